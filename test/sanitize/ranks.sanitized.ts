// Columns and folds divided between two ranks, each with threads of its own.
import { expect, test } from 'vitest';
import { outcomeOf } from '../mpi/calls.mjs';
import { callOnRanks } from '../mpi/support.ts';
import { makeData, toDense } from '../support/data.ts';
import { expectClose } from '../support/expectations.ts';
import { npyOf } from '../support/npy.mjs';
import { workspace } from '../support/processes.ts';

test('two ranks give the answers of one process', async () => {
  const { x, y, groups } = makeData({ rows: 50, cols: 300, family: 'binomial' });
  const file = workspace({ 'x.npy': npyOf(toDense(x)) }).pathOf('x.npy');
  const options = { family: 'binomial', lambdaCount: 5, lambdaMinRatio: 0.3, tolerance: 1e-12 };
  const call = 'crossValidate';
  const run = { threads: 2, folds: 3, seed: 1 };
  const calls = [
    { call, estimator: 'Lasso', options, x: file, y, run },
    { call, estimator: 'SparseGroupLasso', options: { ...options, groups }, x, y, run },
  ];
  const overFolds = { ...calls[0], run: { ...run, spread: 'folds' } };
  const [first, second] = callOnRanks(2, [...calls, overFolds]);
  expect(second).toEqual(first);
  for (const [at, own] of [...calls, calls[0]].entries()) {
    expectClose(first[at].mean, (await outcomeOf(own)).mean, 1e-5);
  }
});
