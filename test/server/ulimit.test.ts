// A sanitizer reserves far more address space than these limits allow.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { runModule, runNode } from '../support/processes.ts';

const PROGRAM = 'test/server/programs/short-of-memory.mjs';
const REFUSALS = ['OUT_OF_MEMORY', 'ADDON_UNAVAILABLE'];
const unlimited = JSON.parse(runNode([PROGRAM]).stdout);

/** Each fit gives the bits that it gives without a limit, or is refused. Returns how many were. */
function refusalsIn({ status, stdout, stderr }, limit) {
  expect([status, stderr], limit).toEqual([0, '']);
  const outcomes = JSON.parse(stdout);
  const isRefusal = (outcome) => REFUSALS.includes(outcome);
  expect(outcomes, limit).toEqual(
    outcomes.map((own, at) => (isRefusal(own) ? own : unlimited[at])),
  );
  return outcomes.filter(isRefusal).length;
}

test.each([
  ['as', [24, 64, 100, 130, 170, 220, 280, 350, 450, 3000]],
  ['data', [40, 120, 260, 3000]],
])('under any limit on %s, fits succeed or say that memory is short', (resource, rooms) => {
  expect(unlimited).toEqual(unlimited.map(() => expect.stringMatching(/^[0-9a-f]{40}$/)));
  const refusals = rooms.map((room) =>
    refusalsIn(runNode([PROGRAM, resource, String(room)]), `${room} MiB of room`),
  );
  expect(refusals[0]).toBeGreaterThan(unlimited.length - 2);
  expect(refusals.some((count) => count > 0 && count < unlimited.length - 2)).toBe(true);
  expect(refusals.at(-1)).toBe(0);
});

test('the copy of an input leaves V8 room to go on', () => {
  const { stdout, stderr } = runModule(`
    import { execFileSync } from 'node:child_process';
    import { readFileSync } from 'node:fs';
    import { Lasso } from 'sparsepath';
    const x = { rows: 1000, cols: 4000, order: 'column', data: new Float64Array(4e6) };
    const y = Float64Array.from({ length: 1000 }, Math.random);
    const used = 1024 * readFileSync('/proc/self/status', 'utf8').match(/VmSize:\\s*(\\d+)/)[1];
    execFileSync('prlimit', ['--pid=' + process.pid, '--as=' + (used + x.data.byteLength + 2 ** 24)]);
    await new Lasso().fit(x, y).catch(({ code, message }) => console.log(code, message));`);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/^OUT_OF_MEMORY .*ulimit -v.* 4000000 numbers/);
});

test('a stack that cannot be had is an error that names the limit, and fitSync does without', () => {
  const source = `import { EVERY_ESTIMATOR } from './test/support/every-estimator.mjs';
    const [{ make, inputs, fit }] = EVERY_ESTIMATOR;
    const size = { rows: 100, cols: 3000 };
    const { execFileSync } = await import('node:child_process');
    const { readFileSync } = await import('node:fs');
    const used = 1024 * readFileSync('/proc/self/status', 'utf8').match(/VmSize:\\s*(\\d+)/)[1];
    execFileSync('prlimit', ['--pid=' + process.pid, '--as=' + (used + 600 * 2 ** 20)]);
    await fit().catch(({ code, message }) => console.log(code, message));
    console.log(make(size, { lambdaCount: 3 }).fitSync(...inputs(size), { threads: 4 }).length);`;
  const words = [`--stack=${2 ** 30}`, process.execPath, '--input-type=module', '--eval', source];
  expect(spawnSync('prlimit', words, { encoding: 'utf8', timeout: 100_000 }).stdout).toMatch(
    /^OUT_OF_MEMORY .*ulimit -v.*\n3\n$/,
  );
});
