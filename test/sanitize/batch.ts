// Runs several files of tests in one process, since starting one and searching it for leaks is slow.
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { afterAll, describe, expect, inject, test } from 'vitest';
import { loadAddon } from '../../dist/addon/load.js';

const require = createRequire(import.meta.url);

test('the core is the instrumented one', () => {
  const instrumented = join(process.env.SPARSEPATH_PREBUILD, 'build/Release/sparsepath.node');
  expect(loadAddon()).toBe(require(instrumented));
});

for (const file of inject('files')) describe(file, () => import(resolve(file)));

// Vitest ends its processes by a signal, which would skip the search at exit.
afterAll(() => require(process.env.SPARSEPATH_CANARY).searchForLeaks());
