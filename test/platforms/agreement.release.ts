import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { nodeOnArm64, nodeOnOldGlibc, nodeOnX64 } from './systems.ts';

async function fitOn([program, ...args]) {
  // OpenBLAS then picks its kernel as it does for a user, and names it.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
  const { stdout, stderr } = await promisify(execFile)(
    program,
    [...args, 'test/platforms/fit-everything.mjs'],
    { env: { ...env, OPENBLAS_VERBOSE: '2' }, maxBuffer: 2 ** 28, timeout: 800_000 },
  );
  return { ...JSON.parse(stdout), kernel: stderr.match(/^Core: (\w+)/m)?.[1] };
}

/** The default `tolerance` of the estimators, here asked of every number and not only the gap. */
const TOLERANCE = 1e-7;

/** Where two results differ: numbers by more than the tolerance, and anything else at all. */
function differences(actual, expected, place) {
  if (typeof actual === 'number' && typeof expected === 'number') {
    if (Math.abs(actual - expected) <= TOLERANCE * Math.max(1, Math.abs(expected))) return [];
  } else if (actual instanceof Object && expected instanceof Object) {
    // That bound is the square root of a gap, and so of mere rounding.
    const keys = Object.keys({ ...actual, ...expected }).filter((key) => key !== 'fittedError');
    return keys.flatMap((key) => differences(actual[key], expected[key], `${place}.${key}`));
  } else if (actual === expected) {
    return [];
  }
  return [`${place} is ${actual}, not ${expected}`];
}

let here;
beforeAll(async () => {
  here = await fitOn([process.execPath]);
}, 300_000);

const SYSTEMS = [
  ['x86-64 with glibc 2.28 and Node 24', nodeOnOldGlibc, { arch: 'x64', glibc: '2.28' }],
  [
    'x86-64 with no more than SSE3',
    () => nodeOnX64('qemu64'),
    { level: 'baseline', kernel: 'Prescott' },
  ],
  ['arm64', () => nodeOnArm64('neoverse-n1'), { arch: 'arm64', kernel: 'neoversen1' }],
];

test.concurrent.for(SYSTEMS)('every estimator agrees on %s', async ([, command, facts]) => {
  const { results, helpers, ...system } = await fitOn(command());
  expect(system).toMatchObject(facts);
  expect(helpers).toBeGreaterThan(0);
  expect(differences(results, here.results, 'results').slice(0, 20)).toEqual([]);
});
