import { ElasticNet, GroupLasso, Lasso } from 'sparsepath';
import { describe, expect, test } from 'vitest';
import { columnsOf, dot, makeData, range, sum, toDense, toSparse } from '../support/data.ts';
import {
  allNumbersOf,
  codesOf,
  expectClose,
  expectError,
  expectOptimal,
  fit,
  numbersOf,
  TIGHT,
} from '../support/expectations.ts';

describe.each(['gaussian', 'binomial'])('%s', (family) => {
  const { x, y, groups } = makeData({ family, rows: 80 });
  const problemOf = (options, rest = {}) => ({
    estimator: 'GroupLasso',
    options: { family, groups, lambdaCount: 6, lambdaMinRatio: 0.01, tolerance: TIGHT, ...options },
    x,
    y,
    ...rest,
  });

  test.each([true, false, 'orthonormal'])(
    'constant columns get exactly 0, with standardize %s',
    (standardize) => {
      const padded = x.map((row) => [0.1, ...row, 7, 0]);
      const problem = problemOf(
        { standardize, groups: [0, ...groups, 'flat', 'flat'] },
        { x: padded },
      );
      for (const form of [padded, toSparse(padded)]) {
        const path = expectOptimal(problem, form);
        for (const { coefficients } of path)
          expect([0, 10, 11].map((col) => coefficients[col])).toEqual([0, 0, 0]);
        expect(path.at(-1).coefficients[1]).not.toBe(0);
      }
    },
  );

  test('with no intercept, a constant column is a predictor and stays unscaled', () => {
    const padded = x.map((row) => [...row, 5]);
    const options = { groups: [...groups, 'flat'], intercept: false };
    const free = fit(
      problemOf({ ...options, groupWeights: { flat: 0 }, lambda: [0.05] }, { x: padded }),
    ).at(0);
    const usual = fit(problemOf({ lambda: [0.05] })).at(0);
    expectClose(free.coefficients, [...usual.coefficients, usual.intercept / 5], 1e-5);
    expect(expectOptimal(problemOf(options, { x: padded })).at(-1).coefficients[9]).not.toBe(0);
  });

  test('group labels may come in any order', () => {
    const labels = [3, 1, 3, 2, 1, 2, 2, 3, 1];
    const order = range(9).sort((a, b) => labels[a] - labels[b]);
    const arrange = (list) => order.map((col) => list[col]);
    const mixed = expectOptimal(problemOf({ groups: labels }));
    const sorted = fit(problemOf({ groups: arrange(labels) }, { x: x.map(arrange) }));
    for (const k of range(6))
      expectClose(arrange(mixed.at(k).coefficients), sorted.at(k).coefficients, 1e-5);
  });

  test.each([true, false, 'orthonormal'])(
    'a rank-deficient group and one wider than n, with standardize %s',
    (standardize) => {
      const dummies = x.map((row, i) => [
        ...row,
        ...range(4).map((level) => Number(i % 4 === level)),
      ]);
      const all = [...groups, 'f', 'f', 'f', 'f'];
      expectOptimal(problemOf({ standardize, groups: all }, { x: dummies }));
      expectOptimal(
        problemOf({ standardize, groups: all, groupWeights: { f: 0 } }, { x: dummies }),
      );
      const wide = makeData({ family, rows: 20, cols: 64, size: 32 });
      expectOptimal(problemOf({ standardize, groups: wide.groups }, { x: wide.x, y: wide.y }));
    },
  );

  test('weights of 0, 1, 2 and 3 equal deleting and repeating rows', () => {
    const weights = y.map((_, row) => row % 4);
    const repeat = (list) => list.flatMap((entry, row) => range(weights[row]).map(() => entry));
    const wild = x.map((row, i) => (weights[i] > 0 ? row : row.map((value) => 1e6 * value)));
    const weighted = fit(problemOf({}, { x: wild, run: { weights } }));
    const repeated = fit(problemOf({}, { x: repeat(x), y: repeat(y) }));
    expectClose(weighted.lambda, repeated.lambda, 1e-13);
    expectClose(allNumbersOf(weighted), allNumbersOf(repeated), 1e-5);
  });

  test('an unpenalised group is fitted first, and one other enters just below lambda max', () => {
    const options = { groupWeights: { 2: 0 }, tolerance: 1e-7 };
    const start = fit(problemOf(options)).at(0);
    const alone = fit(
      problemOf({ groups: [0, 0, 0], lambda: [0] }, { x: x.map((row) => row.slice(6)) }),
    ).at(0);
    expect([...start.coefficients.slice(0, 6)]).toEqual([0, 0, 0, 0, 0, 0]);
    expectClose([start.intercept, ...start.coefficients.slice(6)], numbersOf(alone), 1e-9);
    const below = fit(problemOf({ ...options, lambda: [start.lambda * (1 - 1e-6)] })).at(0);
    expect(below.coefficients.slice(0, 6).filter((value) => value !== 0)).toHaveLength(3);
  });

  test('lambda max is exact for an elastic net with a free column, whose fit depends on lambda', () => {
    const options = { family, l1Weights: [0, 1, 1, 1, 1, 1, 1, 1, 1] };
    const [largest] = new ElasticNet(options).fitSync(x, y).lambda;
    const path = new ElasticNet({ ...options, lambda: [largest, largest * (1 - 1e-6)] }).fitSync(
      x,
      y,
    );
    expect(
      [...path].map((model) => model.coefficients.filter((value) => value !== 0).length),
    ).toEqual([1, 2]);
  });

  test('pure ridge starts where an L1 share of 0.001 would', () => {
    const [ridge, near] = [0, 0.001].map((l1Ratio) =>
      new ElasticNet({ family, l1Ratio }).fitSync(x, y),
    );
    expectClose(ridge.lambda, near.lambda, 1e-14 * near.lambda[0]);
  });

  test('no penalty at all gives the unpenalised fit, as converged', () => {
    const atZero = expectOptimal(problemOf({ lambda: [0] }));
    const weightless = expectOptimal(problemOf({ groupWeights: { 0: 0, 1: 0, 2: 0 } }));
    expectClose(allNumbersOf(weightless), allNumbersOf(atZero), 1e-10);
    expect([weightless.stopReason, ...codesOf(weightless)]).toEqual([
      'nothingToSelect',
      'NOTHING_TO_SELECT',
    ]);
  });

  test('sparse x with an intercept and standardisation equals dense x', () => {
    const thin = makeData({ family, rows: 80, density: 0.3 });
    const [dense, sparse] = [thin.x, toSparse(thin.x)].map((form) =>
      fit(problemOf({}, { x: form, y: thin.y })),
    );
    expectClose(allNumbersOf(sparse), allNumbersOf(dense), 1e-5);
  });

  test('with no intercept, columns are scaled but not centred', () => {
    const model = expectOptimal(problemOf({ intercept: false })).at(-1);
    expect([...model.predict([range(9).fill(0)], { type: 'link' })]).toEqual([0]);
  });

  test.each([toDense, toSparse])(
    'columns like 1e9 + noise beside ones like 1e-9 fit as tame ones do (%#)',
    (toMatrix) => {
      const tame = x.map((row) => row.map((value) => 1e9 + value - 1e9));
      const wild = tame.map((row) =>
        row.map((value, col) => (col % 2 ? 1e-9 * value : 1e9 + value)),
      );
      const [expected, actual] = [tame, wild].map((rows) =>
        fit(problemOf({}, { x: toMatrix(rows) })),
      );
      expect(actual.converged).not.toContain(false);
      expectClose(actual.lambda, expected.lambda, 1e-12);
      for (const k of range(6)) {
        expectClose(
          actual.at(k).coefficients.map((value, col) => (col % 2 ? 1e-9 * value : value)),
          expected.at(k).coefficients,
          1e-5,
        );
      }
    },
  );

  test('typed arrays are read from their own offset', () => {
    const within = (values) =>
      Float64Array.from([Number.NaN, ...values, Number.NaN]).subarray(1, -1);
    const dense = toDense(x);
    const viewed = fit(problemOf({}, { x: { ...dense, data: within(dense.data) }, y: within(y) }));
    expect(allNumbersOf(viewed)).toEqual(allNumbersOf(fit(problemOf({}))));
  });

  test('given values of lambda keep their order and their repeats', () => {
    const lambda = [0.01, 1e6, 0.1, 0.01, 0];
    expect([...expectOptimal(problemOf({ lambda })).lambda]).toEqual(lambda);
  });

  test('a tolerance that rounding cannot meet is reported', () => {
    const path = fit(problemOf({ tolerance: 1e-30 }));
    expect(path.converged.at(-1)).toBe(false);
    expect(path.gap.at(-1)).toBeLessThan(1e-13);
    expect(codesOf(path)).toEqual(['NOT_CONVERGED']);
  });
});

test('one column, one group and one lambda give the closed form', () => {
  const { x, y } = makeData({ cols: 1 });
  const centre = (values) => values.map((value) => value - sum(values) / values.length);
  const column = centre(columnsOf(x)[0]);
  const deviation = Math.sqrt(dot(column, column) / 40);
  const correlation = dot(column, y) / 40 / deviation;
  const slope = correlation / 2 / deviation;
  const path = new GroupLasso({ groups: ['only'], lambda: [Math.abs(correlation) / 2] }).fitSync(
    x,
    y,
  );
  expect([path.length, path.lambda.length, path.gap.length, path.converged.length]).toEqual([
    1, 1, 1, 1,
  ]);
  expectClose(numbersOf(path.at(0)), [(sum(y) - slope * sum(x.flat())) / 40, slope], 1e-13);
});

test('the default grid ends at 1e-4 of its start, or at 0.01 with more columns than rows', () => {
  for (const [cols, ratio] of [
    [9, 1e-4],
    [41, 0.01],
  ]) {
    const { x, y } = makeData({ cols });
    const { lambda } = new Lasso().fitSync(x, y);
    expectClose(
      lambda.map((value) => value / lambda[0]),
      range(100).map((k) => ratio ** (k / 99)),
      1e-14,
    );
  }
});

test('a constant response gives the intercept alone, or is refused as one class', () => {
  const { x } = makeData();
  for (const lambda of [undefined, [1, 0]]) {
    const path = new Lasso({ lambda }).fitSync(x, range(40).fill(0.1));
    expect(path.converged).not.toContain(false);
    expect(path.gap.at(-1)).toBe(0);
    expect(numbersOf(path.at(-1))).toEqual([0.1, ...range(9).fill(0)]);
  }
  expectError(
    () => new Lasso({ family: 'binomial' }).fitSync(x, range(40).fill('no')),
    'INVALID_RESPONSE',
    /every row has "no"/,
  );
});

test('separated classes give finite numbers, and a shortened default path says why', () => {
  const { x } = makeData();
  const y = x.map((row) => Number(row[0] > 0.5));
  const path = new Lasso({ family: 'binomial', lambdaMinRatio: 1e-8 }).fitSync(x, y);
  expect(path.length).toBeLessThan(100);
  expect([path.stopReason, ...codesOf(path)]).toEqual(['separation', 'SEPARATION']);
  const given = new Lasso({ family: 'binomial', lambda: [0.1, 1e-9, 0] }).fitSync(x, y);
  expect([given.length, given.stopReason, ...codesOf(given)]).toEqual([
    3,
    'completed',
    'SEPARATION',
  ]);
  const free = new Lasso({ family: 'binomial', l1Weights: [0, ...range(8).fill(1)] }).fitSync(x, y);
  expect(codesOf(free)).toContain('SEPARATION');
  expect([path, given, free].flatMap(allNumbersOf).every(Number.isFinite)).toBe(true);
});

test('a free column that separates only some rows does not stop the rest from converging', () => {
  const { x, y, groups } = makeData({ family: 'binomial' });
  const flagged = x.map((row, i) => [...row, Number(y[i] === 1 && i % 4 === 1)]);
  const options = {
    family: 'binomial',
    groups: [...groups, 'flag'],
    groupWeights: { flag: 0 },
    lambdaMinRatio: 0.01,
  };
  const path = expectOptimal({ estimator: 'GroupLasso', options, x: flagged, y });
  expect([path.length, ...codesOf(path)]).toEqual([100, 'SEPARATION']);
  const { coefficients } = path.at(-1);
  expect(coefficients[9]).toBeGreaterThan(20);
  expect(coefficients[9]).toBeLessThan(1000);
});

test('binomial labels sort by value or code point, and proportions equal weighted pairs of rows', () => {
  const { x, y } = makeData({ family: 'binomial' });
  const estimator = new Lasso({ family: 'binomial', lambda: [0.02], tolerance: TIGHT });
  const expected = numbersOf(estimator.fitSync(x, y).at(0));
  for (const classes of [
    [-1, 1],
    [9, 10],
    ['Z', 'a'],
    ['\uffff', '\u{1f600}'],
    [false, true],
  ]) {
    const model = estimator
      .fitSync(
        x,
        y.map((value) => classes[value]),
      )
      .at(0);
    expect([model.classes, numbersOf(model)]).toEqual([classes, expected]);
  }
  const shares = y.map((value, row) => (value + (row % 3) + 0.5) / 4);
  const weights = [...shares, ...shares.map((share) => 1 - share)];
  const pairs = estimator.fitSync(
    [...x, ...x],
    range(80).map((row) => Number(row < 40)),
    { weights },
  );
  expectClose(allNumbersOf(estimator.fitSync(x, shares)), allNumbersOf(pairs), 1e-6);
});
