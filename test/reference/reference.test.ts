import { crossValidate, Lasso } from 'sparsepath';
import { expect, test } from 'vitest';
import { checker } from '../support/checker.ts';
import { expectClose, fit, numbersOf } from '../support/expectations.ts';
// Written by scripts/reference-values.R.
import values from './values.json';

const { x, responses, weights, folds, lambda } = values;

test.each(values.fits)('$estimator, $options.family, agrees with $source', (reference) => {
  const problem = {
    estimator: reference.estimator,
    options: { ...reference.options, lambda, tolerance: 1e-14 },
    x,
    y: responses[reference.options.family],
    run: Object.fromEntries(reference.run.map((name) => [name, values[name]])),
  };
  const check = checker(problem);
  for (const [k, model] of [...fit(problem)].entries()) {
    const theirs = {
      lambda: lambda[k],
      intercept: reference.intercepts[k],
      coefficients: reference.coefficients[k],
    };
    expectClose(numbersOf(model), numbersOf(theirs), 1e-6);
    expect([...model.coefficients].map(Math.sign)).toEqual(theirs.coefficients.map(Math.sign));
    expect(check(theirs).violation).toBeLessThan(1e-6);
  }
});

test.each(values.curves)(
  'cross-validated $metric, $family, agrees with $source',
  async (reference) => {
    const { family, metric, weighted } = reference;
    const estimator = new Lasso({ family, lambda, tolerance: 1e-13 });
    const cv = await crossValidate(estimator, x, responses[family], {
      folds,
      metric,
      weights: weighted ? weights : undefined,
    });
    expectClose(cv.mean, reference.mean, 1e-7);
    expectClose(cv.standardError, reference.standardError, 1e-7);
    expect([cv.best.lambda, cv.oneStandardError.lambda]).toEqual([
      reference.best,
      reference.oneStandardError,
    ]);
  },
);
