import { expect, test } from 'vitest';
import { checker, nullLoss } from '../support/checker.ts';
import { generator, range, toDense, toSparse } from '../support/data.ts';
import {
  allNumbersOf,
  codesOf,
  expectClose,
  expectOptimal,
  fit,
  TIGHT,
} from '../support/expectations.ts';
import { forProblems } from '../support/problems.ts';

const withOptions = (problem, options) => ({
  ...problem,
  options: { ...problem.options, ...options },
});
const fitTightly = (problem) => fit(withOptions(problem, { tolerance: TIGHT }));

/** Coefficients need not be unique, so two fits are compared by their grids and objectives. */
function expectSameFit(problem, other, convert = (model) => model) {
  const check = checker(problem);
  const [ours, theirs] = [problem, other].map(fitTightly);
  expectClose(theirs.lambda, ours.lambda, 1e-9 * ours.lambda[0]);
  const objectives = (models) =>
    models.map((model, k) => check({ ...model, lambda: ours.lambda[k] }).objective);
  expectClose(
    objectives([...theirs].map(convert)),
    objectives([...ours]),
    1e-10 * nullLoss(problem),
  );
}

test('every model meets the optimality conditions', () => {
  forProblems(400, (problem) => void expectOptimal(problem));
});

test('the gap bounds the distance from the optimum, however loose the fit', () => {
  let inexact = 0;
  forProblems(200, (problem) => {
    const check = checker(problem);
    const unit = nullLoss(problem);
    const tight = fitTightly(problem);
    for (const tolerance of [0.3, 1e-2, 1e-4]) {
      const loose = fit(withOptions(problem, { tolerance, lambda: tight.lambda }));
      for (const [k, model] of [...loose].entries()) {
        const distance = (check(model).objective - check(tight.at(k)).objective) / unit;
        expect(distance).toBeLessThanOrEqual(loose.gap[k] + 1e-13);
        expect(loose.gap[k]).toBeLessThanOrEqual(tolerance);
        if (distance > 1e-6) inexact += 1;
      }
    }
  });
  expect(inexact).toBeGreaterThan(100);
});

test('lambda 0 converges wherever the classes are not separated', () => {
  forProblems(400, (problem) => {
    const path = fit(withOptions(problem, { lambda: [0] }));
    if (!codesOf(path).includes('SEPARATION')) expect(path.converged).toEqual([true]);
  });
});

test('permuting the columns permutes the answer', () => {
  forProblems(100, (problem) => {
    const random = generator(problem.y.length);
    const keys = problem.x[0].map(random.uniform);
    const order = range(keys.length).sort((a, b) => keys[a] - keys[b]);
    const permute = (list) => list && order.map((col) => list[col]);
    const { groups, l1Weights } = problem.options;
    const options = {
      ...(groups && { groups: permute(groups) }),
      ...(l1Weights && { l1Weights: permute(l1Weights) }),
    };
    expectSameFit(
      problem,
      { ...withOptions(problem, options), x: problem.x.map(permute) },
      (model) => ({
        intercept: model.intercept,
        coefficients: keys.map((_, col) => model.coefficients[order.indexOf(col)]),
      }),
    );
  });
});

test('a weight of k equals k copies of the row', () => {
  forProblems(100, (problem) => {
    const weights = problem.run.weights ?? problem.y.map((_, row) => (row + 1) % 4);
    const repeat = (list) => list?.flatMap((entry, row) => range(weights[row]).map(() => entry));
    const copies = {
      ...problem,
      x: repeat(problem.x),
      y: repeat(problem.y),
      run: { offset: repeat(problem.run.offset) },
    };
    expectSameFit({ ...problem, run: { ...problem.run, weights } }, copies);
  });
});

test.each(['csc', 'csr'])('%s equals dense', (format) => {
  forProblems(100, (problem) =>
    expectSameFit(problem, { ...problem, x: toSparse(problem.x, format) }),
  );
});

test('both orders and both precisions give the bits that the same numbers give as rows', () => {
  forProblems(40, (problem) => {
    const x = problem.x.map((row) => row.map(Math.fround));
    const expected = allNumbersOf(fit({ ...problem, x }));
    for (const order of ['column', 'row']) {
      for (const Storage of [Float64Array, Float32Array]) {
        expect(allNumbersOf(fit({ ...problem, x: toDense(x, order, Storage) }))).toEqual(expected);
      }
    }
  });
});

test('one lambda fitted alone equals its place on the path', () => {
  forProblems(100, (problem) => {
    const check = checker(problem);
    const last = fitTightly(problem).at(-1);
    const alone = fitTightly(withOptions(problem, { lambda: [last.lambda] })).at(0);
    expectClose([check(alone).objective], [check(last).objective], 1e-10 * nullLoss(problem));
  });
});
