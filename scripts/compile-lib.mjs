// Compiles lib/ to CommonJS. The ES module re-exports it, so both share one copy of each class.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { build } from 'rolldown';
import { keepLicenses } from './package-licenses.mjs';

const require = createRequire(import.meta.url);
rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--emitDeclarationOnly'], {
  stdio: 'inherit',
});

/** valibot is slow to load whole, and little of it is used. The others cannot be required. */
const BUNDLED = ['valibot', 'delaunator', 'robust-predicates'];

/** Other packages stay outside, and so does whatever `require` loads at first use. */
const keepApart = {
  name: 'keep-apart',
  resolveId(id, importer, { kind }) {
    if (!importer || isAbsolute(id) || BUNDLED.includes(id)) return null;
    if (!id.startsWith('.')) return { id, external: true };
    return kind === 'require-call'
      ? { id: resolve(dirname(importer), id), external: 'relative' }
      : null;
  },
};

// Node takes half a millisecond to load a file, so all that the index imports goes into one.
// Each module keeps its own file, which re-exports from there.
const sources = readdirSync('lib', { recursive: true }).filter((name) => name.endsWith('.ts'));
await build({
  input: Object.fromEntries(sources.map((name) => [name.slice(0, -3), resolve('lib', name)])),
  platform: 'node',
  plugins: [keepApart, keepLicenses],
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    esModule: true,
    comments: false,
    // As deep as lib/addon/load.ts, which finds the package's root from its own folder.
    chunkFileNames: 'bundled/[name].js',
    codeSplitting: { groups: [{ name: 'core', test: (id) => id === resolve('lib/index.ts') }] },
  },
});

for (const entry of ['dist/index', 'dist/model/index']) {
  const names = Object.keys(require(`../${entry}.js`)).join(', ');
  writeFileSync(`${entry}.mjs`, `export { ${names} } from './index.js';\n`);
  writeFileSync(`${entry}.d.mts`, "export * from './index.js';\n");
}
chmodSync('dist/cli/main.js', 0o755);

// Outside Node, sparsepath/model is one file that imports nothing.
const { output } = await build({
  input: 'lib/model/index.ts',
  platform: 'browser',
  plugins: [keepLicenses],
  external: /^node:/,
  treeshake: { moduleSideEffects: false },
  output: { file: 'dist/model.mjs', format: 'esm', comments: false },
});
if (output[0].imports.length > 0) {
  throw new Error(`sparsepath/model must not import ${output[0].imports.join(', ')}.`);
}
