#!/usr/bin/env node
// Compiles the addon.
//
//   compile-addon.mjs [--variant NAME | --out FOLDER] [--configure-only] [-D VARIABLE=VALUE]...
//
// Without a variant it stands in for node-gyp under prebuildify, which takes the addon from
// build/Release. A variant goes to build/NAME/build/Release, where node-gyp-build finds it if
// SPARSEPATH_PREBUILD names the folder build/NAME. With --out it is left in FOLDER/Release.
// Each -D goes to CMake.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { delimiter } from 'node:path';
import { parseArgs } from 'node:util';
import { libraryPrefixes } from './native-libraries.mjs';

const { variant, define, ...given } = parseArgs({
  options: {
    variant: { type: 'string' },
    out: { type: 'string' },
    'configure-only': { type: 'boolean' },
    define: { type: 'string', short: 'D', multiple: true, default: [] },
  },
  // prebuildify passes the options of node-gyp.
  strict: false,
}).values;
const out = given.out ?? (variant ? `build/${variant}/build` : 'build/cmake');
const env = {
  ...process.env,
  CMAKE_PREFIX_PATH: libraryPrefixes().join(delimiter),
  // If ccache is in use, copies of the project in other folders share its objects.
  CCACHE_BASEDIR: process.cwd(),
};

function cmakeJs(...args) {
  const program = createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js');
  // On Windows cmake-js would ask for Visual Studio, whose compiler cannot build the core.
  if (process.platform === 'win32') args.push('--generator', 'Ninja');
  execFileSync(process.execPath, [program, ...args, '--out', out, '--log-level', 'warn'], {
    stdio: 'inherit',
    env,
  });
}

// Configured every time, or a changed setting would go unnoticed.
const settings = [`SPARSEPATH_UNITY=${env.SPARSEPATH_UNITY || 'ON'}`, ...define];
cmakeJs('configure', ...settings.map((setting) => `--CD${setting}`));
if (given['configure-only']) process.exit();
cmakeJs('build', '--parallel', env.CMAKE_BUILD_PARALLEL_LEVEL || String(availableParallelism()));
if (!variant && !given.out) {
  mkdirSync('build/Release', { recursive: true });
  copyFileSync(`${out}/Release/sparsepath.node`, 'build/Release/sparsepath.node');
}
