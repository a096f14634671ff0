import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { problemsOf } from '../../scripts/release/inspect.mjs';
import { prebuildOf, TARGETS } from '../../scripts/release/targets.mjs';
import { runNode, workspace } from '../support/processes.ts';
import { oldLoader } from './systems.ts';

test('the tarball has both binaries, the licences that its notice names, and no script', () => {
  const { pathOf } = workspace({});
  const { stdout, stderr } = runNode(['scripts/pack.mjs', pathOf('.')]);
  expect(stderr).toBe('');
  execFileSync('tar', ['-xzf', stdout.trim()], { cwd: pathOf('.') });
  const files = readdirSync(pathOf('package'), { recursive: true });
  const read = (name) => readFileSync(pathOf(`package/${name}`), 'utf8');

  expect(files.filter((name) => name.endsWith('.node')).sort()).toEqual(
    Object.keys(TARGETS).map(prebuildOf).sort(),
  );
  expect(JSON.parse(read('package.json'))).not.toHaveProperty('scripts');
  // npm would take this file for an install script.
  expect(files).not.toContain('binding.gyp');

  const licences = files.filter((name) => name.includes('licenses/'));
  const named = read('NOTICE.md').match(/(dist\/)?licenses\/[\w-]+\.txt/g);
  expect(licences.sort()).toEqual([...new Set(named)].sort());
  expect(read('licenses/openblas.txt')).toContain('The OpenBLAS Project');
  expect(read('licenses/lapack.txt')).toContain('University of Tennessee');
  expect(read('licenses/eigen.txt')).toContain('Mozilla Public License Version 2.0');
  expect(read('licenses/gcc-runtime-exception.txt')).toContain('GCC RUNTIME LIBRARY EXCEPTION');
});

test('the loader of glibc 2.28 for arm64 binds all but the calls to Node', () => {
  const trace = ['LD_TRACE_LOADED_OBJECTS', 'LD_WARN', 'LD_BIND_NOW'].flatMap((name) => [
    '-E',
    `${name}=1`,
  ]);
  const { stdout, stderr } = spawnSync(
    'qemu-aarch64',
    [...trace, ...oldLoader('linux-arm64'), prebuildOf('linux-arm64')],
    { encoding: 'utf8' },
  );
  expect(stdout).toMatch(/libc\.so\.6 => .*sysroot/);
  expect(stdout).not.toContain('not found');
  expect(stderr).toContain('undefined symbol: napi_');
  expect(stderr.replace(/^undefined symbol: (napi|node_api)_.*\n/gm, '')).toBe('');
});

test('the inspection finds each fault of a carelessly built library', () => {
  const { pathOf } = workspace({
    'careless.cpp': `#include <thread>
      extern "C" void nowhere();
      extern "C" void stray() { std::thread(nowhere).join(); pthread_join(0, nullptr); }`,
  });
  const flags = ['-shared', '-fPIC', '-Wl,-rpath,/opt/site', '-Wl,-z,execstack'];
  execFileSync('g++', [...flags, 'careless.cpp', '-o', 'careless.node'], { cwd: pathOf('.') });
  expect(problemsOf(pathOf('careless.node'), 'linux-arm64')).toEqual(
    [
      /^is built for .*X86-64/,
      /^needs the versions .*GLIBC_2\.34/,
      /^needs the libraries .*libstdc\+\+/,
      /^looks for libraries in \/opt\/site/,
      /^leaves undefined nowhere$/,
      /^exports .*stray/,
      /^does not export napi_register_module_v1/,
      /^has segments aligned to only 4096/,
      /^asks for an executable stack/,
      /^can be unloaded/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('without micromamba, a release says so before it compiles anything', () => {
  const { pathOf } = workspace({});
  const env = { PATH: pathOf('.'), XDG_CACHE_HOME: pathOf('.') };
  const { status, stderr } = runNode(['scripts/release/build.mjs'], { env });
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: micromamba is not on the PATH/);
});
