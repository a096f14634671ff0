import { Lasso } from 'sparsepath';
import { expect, test } from 'vitest';
import { makeData, toDense } from '../support/data.ts';
import { expectError, expectRejection } from '../support/expectations.ts';
import { npyOf } from '../support/npy.mjs';
import { workspace } from '../support/processes.ts';
import { callOnRanks, runModuleOnRanks, runRanks } from './support.ts';

const { x, y, groups } = makeData({ rows: 30, cols: 12 });
const base = { estimator: 'Lasso', options: { lambdaCount: 3 }, x, y };
const withNaN = (col) => x.map((row, at) => (at === 7 ? row.with(col, Number.NaN) : row));

test('a failure or a difference on one rank fails the call on all, and the next call works', () => {
  const { pathOf } = workspace({
    'first.npy': npyOf(toDense(withNaN(1))),
    'last.npy': npyOf(toDense(withNaN(10))),
  });
  const onLast = (change, shared) => ({ ...base, ...shared, byRank: { 2: change } });
  const folds = { call: 'crossValidate', run: { folds: 3 } };
  const grouped = { estimator: 'GroupLasso', options: { groups } };
  const nan = /^Rank 2: x must hold finite numbers, but got NaN at row 7, column 10\./;
  const cases = [
    [{ ...base, x: pathOf('last.npy') }, 'NOT_FINITE', nan],
    [{ ...base, x: withNaN(10), ...folds }, 'NOT_FINITE', nan],
    [onLast({ y: y.slice(1) }), 'INVALID_INPUT', /^Rank 2: y must/],
    [onLast({ run: { sead: 1 } }), 'UNKNOWN_OPTION', /^Rank 2: fit has no option "sead"/],
    [
      onLast({ x: x.map((row) => row.slice(1)) }),
      'INVALID_INPUT',
      /^Ranks 0 and 2 differ in the shape of x \(30 by 12 and 30 by 11\)/,
    ],
    [onLast({ y: y.toReversed() }), 'INVALID_INPUT', /differ in y\./],
    [onLast({ options: { lambdaCount: 4 } }), 'INVALID_INPUT', /lambdaCount \(3 and 4\)/],
    [onLast({ options: { groups: groups.with(0, 1) } }, grouped), 'INVALID_INPUT', /in groups\./],
    [onLast({ run: { folds: 2 } }, folds), 'INVALID_INPUT', /differ in the folds or the metric/],
    [
      { ...base, estimator: 'ElasticNet', options: { l1Ratio: 0 } },
      'INVALID_OPTION',
      /l1Ratio 0 cannot go with split columns/,
    ],
    // The first point's fit would meet the NaN.
    [
      {
        ...base,
        ...folds,
        estimator: 'ElasticNet',
        x: pathOf('last.npy'),
        run: { grid: { l1Ratio: [1, 0] } },
      },
      'INVALID_OPTION',
      /l1Ratio 0 cannot go with split columns/,
    ],
    [{ ...base, run: { checkpoint: pathOf('saved') } }, 'INVALID_OPTION', /checkpoint cannot go/],
  ];
  // Only a rank that read another's columns would meet this NaN.
  const unread = onLast({ x: pathOf('first.npy') });
  const ranks = callOnRanks(3, [...cases.map(([call]) => call), unread, base]);
  for (const [at, [, code, message]] of cases.entries()) {
    expect(ranks[0][at].message).toMatch(message);
    expect(ranks.map((own) => own[at].code)).toEqual([code, code, code]);
  }
  expect(ranks[2].at(-1).converged).toEqual([true, true, true]);
  expect(ranks[2].at(-2)).toEqual(ranks[2].at(-1));
});

const PRELUDE = `import { joinMpi, kronecker, Lasso } from 'sparsepath';
  const [x, y] = ${JSON.stringify([x, y])};
  const { rank } = joinMpi();
  const fit = (run, options) => new Lasso(options).fit(x, y, { mpi: true, ...run });
  const tell = (name) => ({ code, message }) => console.log(name + ' ' + rank + ' ' + code + ' ' + message);`;

test('aborts, callbacks that throw and a rank that leaves reach the others', () => {
  const { stdout, status } = runModuleOnRanks(
    2,
    `${PRELUDE}
    const stopper = new AbortController();
    // The other rank is late, so the abort finds this one waiting.
    if (rank === 1) setTimeout(() => stopper.abort(), 20);
    else await new Promise((resolve) => setTimeout(resolve, 200));
    await fit({ signal: stopper.signal }, { lambdaCount: 1e5 }).catch(tell('abort'));
    await fit({ onProgress() { throw new Error('no room'); } }, { lambdaCount: 1e5 }).catch(tell('callback'));
    await new Lasso().fit(kronecker([x]), y, { mpi: true }).catch(tell('kronecker'));
    let calls = 0;
    const both = await Promise.all([2, 3].map((lambdaCount) => fit({ onProgress: () => calls++ }, { lambdaCount })));
    console.log('queued ' + [rank, calls, ...both.map((path) => path.length)]);
    if (rank === 0) await fit().catch(tell('left'));`,
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/^abort 0 ABORTED Rank 1: /m);
  expect(stdout).toMatch(/^abort 1 ABORTED /m);
  expect(stdout).toMatch(/^callback 1 MPI_FAILED Rank 0: no room$/m);
  expect(stdout).toMatch(/^kronecker 0 INVALID_OPTION .*A Kronecker product cannot go with split/m);
  expect(stdout).toMatch(/^queued 0,5,2,3$/m);
  expect(stdout).toMatch(/^queued 1,0,2,3$/m);
  expect(stdout).toMatch(/^left 0 MPI_FAILED Rank 1 has ended/m);
});

test.each([
  ['throws', 'throw new Error("disk on fire")', /Rank 1 failed: Error: disk on fire/],
  ['exits', 'process.exit(0)', /Rank 1 ended in the middle of a call/],
  ['is killed', 'process.kill(process.pid, "SIGKILL")', /signal 9/],
])('a rank that %s in mid-fit ends the job', (_, ending, message) => {
  const { stdout, stderr, status } = runModuleOnRanks(
    2,
    `${PRELUDE}
    if (rank === 1) setTimeout(() => { ${ending}; }, 200);
    await fit({}, { lambdaCount: 1e6 });`,
  );
  expect(status).not.toBe(0);
  expect(stdout + stderr).toMatch(message);
});

test('a rank that never starts MPI does not leave the others waiting', () => {
  const programs = [
    ['--eval', 'require("sparsepath").joinMpi()'],
    ['--eval', 'process.exit(3)'],
  ];
  const { stderr, status } = runRanks(2, programs, { env: { SPARSEPATH_MPI_START_SECONDS: '1' } });
  expect(status).not.toBe(0);
  expect(stderr).toMatch(/Some rank has not started MPI after 1 s/);
});

test('options that cannot work are refused before MPI starts', async () => {
  const lasso = new Lasso();
  expectError(() => lasso.fitSync(x, y, { mpi: true }), 'INVALID_OPTION', /fitSync cannot go/);
  await expectRejection(lasso.fit(x, y, { spread: 'columns' }), 'INVALID_OPTION', /needs mpi/);
  const folds = { mpi: true, spread: 'folds' };
  await expectRejection(lasso.fit(x, y, folds), 'INVALID_OPTION', /fit, which has no folds/);
});
