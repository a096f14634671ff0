// Runs tests on a core that is built with a sanitizer, after `npm run build:lib`.
//
//   run.mjs address|thread [--build-only] [test/FOLDER[/FILE]]...
//
// `address` brings UBSan, the assertions of libstdc++ and a search for leaks with it.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { requireCanaries } from './canaries.mjs';
import { environmentOf, folderOf, mpiBuildOf, SANITIZERS, takeReports } from './runtime.mjs';
import { batchesOf, WORKLOADS } from './workloads.mjs';

const { values, positionals } = parseArgs({
  options: { 'build-only': { type: 'boolean' } },
  allowPositionals: true,
});
const [sanitizer, ...named] = positionals;
if (!SANITIZERS.includes(sanitizer)) throw new Error(`Name ${SANITIZERS.join(' or ')}.`);

function build() {
  const settings = ['--variant', sanitizer, '-D', `SPARSEPATH_SANITIZER=${sanitizer}`];
  // The runtime that is preloaded must be that of the compiler.
  const { CMAKE_TOOLCHAIN_FILE, ...env } = process.env;
  execFileSync(process.execPath, ['scripts/compile-addon.mjs', ...settings], {
    stdio: 'inherit',
    env: { ...env, CXX: 'g++', SPARSEPATH_UNITY: 'ON' },
  });
}

function buildMpiAddon() {
  execFileSync(process.execPath, ['--eval', "require('./dist/mpi/build.js').buildMpiAddon()"], {
    stdio: 'inherit',
    env: { ...process.env, ...mpiBuildOf(sanitizer) },
  });
}

function test() {
  buildMpiAddon();
  const logs = join(folderOf(sanitizer), 'logs');
  rmSync(logs, { recursive: true, force: true });
  mkdirSync(logs);
  const env = environmentOf(sanitizer, logs);
  requireCanaries(sanitizer, env, logs);

  const batches = batchesOf(named.length > 0 ? named : WORKLOADS[sanitizer]);
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '-c', 'test/sanitize/vitest.config.mts'];
  const { status } = spawnSync(process.execPath, vitest, {
    stdio: 'inherit',
    env: { ...process.env, SANITIZED_RUN: JSON.stringify({ env, batches }) },
  });
  const reports = takeReports(logs);
  console.log(`${reports.join('')}\nReports of the ${sanitizer} sanitizer: ${reports.length}`);
  if (status !== 0 || reports.length > 0) process.exitCode = 1;
}

build();
if (!values['build-only']) test();
