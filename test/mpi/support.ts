import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { expect } from 'vitest';
import { range } from '../support/data.ts';
import { workspace } from '../support/processes.ts';
import { runRanks } from './launch.mjs';

export { runRanks };

export const COMMAND = resolve('dist/cli/main.js');

/** Runs the source of a module, which can import the package by name, as `count` ranks. */
export const runModuleOnRanks = (count, source, options) =>
  runRanks(count, ['--input-type=module', '--eval', source], options);

/** Has one job make all the calls, as calls.mjs takes them. Gives the outcomes by rank and call. */
export function callOnRanks(count, calls) {
  const sendable = calls.map(({ options, ...call }) => {
    const { family } = options ?? {};
    const own = family?.evaluate && { family: { ...family, evaluate: String(family.evaluate) } };
    return { ...call, options: { ...options, ...own } };
  });
  const { pathOf } = workspace({ calls: serialize(sendable) });
  const { status, stderr } = runRanks(count, [resolve('test/mpi/make-calls.mjs'), pathOf('calls')]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return range(count).map((rank) => deserialize(readFileSync(pathOf(`calls.${rank}`))));
}
