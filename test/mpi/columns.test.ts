import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checker, nullLoss } from '../support/checker.ts';
import { generator, LAYOUTS, makeData, norm, range, sum, toDense } from '../support/data.ts';
import { entriesOf, expectClose, fit, TIGHT, TIGHT_GRADIENT } from '../support/expectations.ts';
import { byRow, npyOf } from '../support/npy.mjs';
import { FAMILIES, familyProblem, isConvex, problems, withOptions } from '../support/problems.ts';
import { workspace } from '../support/processes.ts';
import { outcomeOf } from './calls.mjs';
import { callOnRanks, runModuleOnRanks } from './support.ts';

/** The outcomes of rank 0, which the others must have to the bit. */
function sharedOutcomes(count, calls) {
  const [first, ...others] = callOnRanks(count, calls);
  for (const own of others) expect(own).toEqual(first);
  expect(first.filter((outcome) => 'message' in outcome)).toEqual([]);
  return first;
}

/** Both gaps bound the distance to one optimum, so the objectives differ by the larger at most. */
function expectAsAlone(problem, split) {
  const alone = fit(problem);
  expect(split.converged).toEqual(alone.converged);
  expectClose(split.lambda, alone.lambda, 1e-9 * alone.lambda[0]);
  const [check, unit] = [checker(problem), nullLoss(problem)];
  for (const [k, model] of split.models.entries()) {
    const own = check(model).objective;
    const other = check({ ...alone.at(k), lambda: model.lambda }).objective;
    const rounding = 1e-12 * (Math.abs(own) + unit);
    expect(own - other).toBeLessThanOrEqual(split.gap[k] * unit + rounding);
    expect(other - own).toBeLessThanOrEqual(alone.gap[k] * unit + rounding);
  }
}

const isRidge = ({ estimator, options }) => estimator.endsWith('Net') && options.l1Ratio === 0;

test('every family, with scattered groups and weights, is optimal on four ranks', () => {
  const shape = { rows: 40, cols: 21 };
  const groups = range(shape.cols).map((col) => `g${col % 7}`);
  const options = { groups, lambdaCount: 3, lambdaMinRatio: 0.2, tolerance: TIGHT };
  const run = { weights: range(shape.rows).map((row) => 1 + (row % 3)) };
  const cases = FAMILIES.map((family) => ({ ...familyProblem(family, shape, options), run }));
  for (const [at, path] of sharedOutcomes(4, cases).entries()) {
    expect(path.converged).toEqual(fit(cases[at]).converged);
    expect(path.models[2].groups.length).toBeGreaterThan(0);
    const check = checker(cases[at]);
    for (const model of path.models) expect(check(model).violation).toBeLessThan(TIGHT_GRADIENT);
  }
});

test('seeded problems of every estimator, option and layout give the one-process answer', () => {
  const { PROPERTY_SEED = 2026, PROPERTY_RUNS = 40 } = process.env;
  const cases = fc
    .sample(
      problems.filter((problem) => !isRidge(problem)),
      { seed: Number(PROPERTY_SEED), numRuns: Number(PROPERTY_RUNS) },
    )
    .map((problem) => (isConvex(problem) ? problem : withOptions(problem, { tolerance: 1e-9 })));
  const calls = cases.map((problem) => ({ ...problem, x: LAYOUTS[problem.layout](problem.x) }));
  for (const [at, path] of sharedOutcomes(2, calls).entries()) {
    if (isConvex(cases[at])) {
      expectAsAlone(cases[at], path);
      continue;
    }
    // Local optima may differ.
    const check = checker(cases[at]);
    for (const model of path.models.filter((_, k) => path.converged[k])) {
      expect(check(model).violation).toBeLessThan(TIGHT_GRADIENT);
    }
  }
});

test('two and four ranks screen wide files, in either order, as one process does', () => {
  // Each rank has enough entries for a sketch. Orthonormal groups take the forecast in its place.
  const [rows, cols] = [64, 16_400];
  const random = generator(1);
  const data = Float64Array.from({ length: rows * cols }, () => Math.fround(random.normal()));
  const x = { rows, cols, data, order: 'column' };
  const signal = (row) => sum([9, 5000, 9000, 16_399].map((col) => data[col * rows + row]));
  const y = range(rows).map((row) => signal(row) + random.normal() / 2);
  const { pathOf } = workspace({
    'column.npy': npyOf(x),
    'row.npy': npyOf(byRow({ ...x, data: Float32Array.from(data) })),
  });
  const grid = { lambdaCount: 10, lambdaMinRatio: 0.1, tolerance: 1e-10 };
  const groups = range(cols).map((col) => col % 4100);
  const cases = [
    ['column.npy', 'Lasso', grid],
    ['row.npy', 'SparseGroupLasso', { ...grid, groups }],
    ['column.npy', 'GroupLasso', { ...grid, groups, standardize: 'orthonormal' }],
  ].map(([file, estimator, options]) => ({ estimator, options, x: pathOf(file), y }));
  const fitted = ({ intercept, coefficients }) => {
    const used = range(cols).filter((col) => coefficients[col] !== 0);
    return y.map(
      (_, row) => intercept + sum(used.map((col) => data[col * rows + row] * coefficients[col])),
    );
  };
  const jobs = [2, 4].map((count) => sharedOutcomes(count, cases));
  for (const [at, problem] of cases.entries()) {
    const alone = fit({ ...problem, x });
    for (const { converged, lambda, models, fittedError } of jobs.map((own) => own[at])) {
      expect(converged).not.toContain(false);
      expectClose(lambda, alone.lambda, 1e-12);
      for (const [k, model] of models.entries()) {
        // Each gap bounds the distance of the fitted values from the optimum's.
        const other = fitted(alone.at(k));
        const distance = norm(fitted(model).map((own, row) => own - other[row])) / Math.sqrt(rows);
        expect(distance).toBeLessThanOrEqual(fittedError[k] + alone.fittedError[k] + 1e-12);
      }
    }
  }
});

test('copies of a file by row go to the disk if those of one machine are too large together', () => {
  const { x, y } = makeData({ rows: 30, cols: 12 });
  const { pathOf } = workspace({ 'x.npy': npyOf(byRow(toDense(x))) });
  const { status, stdout } = runModuleOnRanks(
    2,
    `const os = (await import('node:os')).default;
    const { joinMpi, Lasso, openMatrix } = await import('sparsepath');
    const { rank } = joinMpi();
    process.env.TMPDIR = ${JSON.stringify(pathOf('absent'))};
    // Each rank's half of x takes a sixth of the memory.
    os.totalmem = () => 3 * 30 * 12 * 8;
    for (const name of ['shared', 'own' + rank]) {
      os.hostname = () => name;
      const x = openMatrix(${JSON.stringify(pathOf('x.npy'))});
      const fit = new Lasso({ lambdaCount: 3 }).fit(x, ${JSON.stringify(y)}, { mpi: true });
      const end = await fit.then(() => 'in memory', ({ message }) => message);
      if (rank === 0) console.log(name, end);
    }`,
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/^shared .*absent: cannot hold a copy of x.*\nown0 in memory\n$/);
});

function expectAlike(actual, expected) {
  if (typeof expected === 'number') return expectClose([actual], [expected], 1e-5);
  if (typeof expected !== 'object') return expect(actual).toBe(expected);
  if (ArrayBuffer.isView(entriesOf(expected))) {
    return expectClose(entriesOf(actual), entriesOf(expected), 1e-5);
  }
  expect(Object.keys(actual)).toEqual(Object.keys(expected));
  for (const name of Object.keys(expected)) expectAlike(actual[name], expected[name]);
}

test('choosing, refits, starts and odd groupings work, also with more ranks than groups', async () => {
  const { x, y, groups } = makeData({ rows: 50, cols: 12 });
  const cox = makeData({ rows: 50, cols: 12, family: 'cox' }).y;
  const grid = { lambdaCount: 4, lambdaMinRatio: 0.1, tolerance: 1e-13 };
  const base = { estimator: 'GroupLasso', options: { ...grid, groups }, x, y };
  const net = { ...base, estimator: 'ElasticNet', options: grid };
  const calls = [
    withOptions(base, { groups: groups.map((group) => group % 2) }),
    withOptions(base, { groups: groups.map(() => 'all') }),
    withOptions(base, { groups: groups.map((group, col) => (col % 5 ? group : [group, 'more'])) }),
    withOptions(base, { groupWeights: { 3: 0 }, maxGroups: 1 }),
    withOptions(base, { lambda: [0.5, 0] }),
    withOptions(base, { refit: 'mle' }),
    { ...base, x: x.map((row) => row.map((value, col) => (col < 3 || col > 8 ? 1 : value))) },
    { ...net, call: 'crossValidate', run: { folds: 3, threads: 2, grid: { l1Ratio: [0.5, 1] } } },
    { ...withOptions(base, { family: 'cox' }), y: cox, call: 'crossValidate', run: { folds: 2 } },
    { ...base, call: 'crossValidate', run: { validation: makeValidation() } },
    { ...base, call: 'informationCriteria' },
    { ...net, call: 'stabilitySelection', run: { subsamples: 2, size: 3 } },
    { ...base, call: 'refit' },
    { ...net, call: 'restart' },
  ];
  for (const [at, outcome] of sharedOutcomes(4, calls).entries()) {
    expectAlike(outcome, await outcomeOf(calls[at]));
  }
});

function makeValidation() {
  const { x, y } = makeData({ rows: 30, cols: 12, seed: 2 });
  return { x, y };
}
