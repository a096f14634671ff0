// Compiles lib/ to CommonJS. The ES module re-exports it, so both share one copy of each class.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc')], { stdio: 'inherit' });

const names = Object.keys(require('../dist/index.js')).join(', ');
writeFileSync('dist/index.mjs', `export { ${names} } from './index.js';\n`);
writeFileSync('dist/index.d.mts', "export * from './index.js';\n");
chmodSync('dist/cli/main.js', 0o755);
