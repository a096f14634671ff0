// Compiles the addon for the named targets, or for all, into prebuilds/.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { prebuildOf, TARGETS } from './targets.mjs';
import { toolchainOf } from './tools.mjs';

const named = process.argv.slice(2);
// Whatever is missing is told before anything is compiled.
const toolchains = (named.length > 0 ? named : Object.keys(TARGETS)).map(toolchainOf);
// The caller's flags could tie the binary to this machine's processor.
const { CXXFLAGS, LDFLAGS, ...env } = process.env;

for (const { target, file, tool } of toolchains) {
  // As deep as build/cmake, so that ccache can share objects with it.
  const out = `build/${target}`;
  rmSync(out, { recursive: true, force: true });
  execFileSync(process.execPath, ['scripts/compile-addon.mjs', '--out', out], {
    stdio: 'inherit',
    env: { ...env, CMAKE_TOOLCHAIN_FILE: file },
  });
  const prebuild = prebuildOf(target);
  rmSync(dirname(prebuild), { recursive: true, force: true });
  mkdirSync(dirname(prebuild), { recursive: true });
  execFileSync(tool('strip'), ['--strip-all', '-o', prebuild, `${out}/Release/sparsepath.node`]);
}
