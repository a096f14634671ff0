import { crossValidate, KernelRegression } from 'sparsepath';
import { describe, expect, test } from 'vitest';
import { range, sum } from '../support/data.ts';
import { expectClose, expectRejection } from '../support/expectations.ts';
import { fit, kernelOf, minus, sample } from './regression-support.ts';

/** The sums of the signs of plain steps, after each of some counts of them. */
function signSums(kernel, y, weights, stepSize, counts) {
  const sums = y.map(() => 0);
  let taken = 0;
  return counts.map((count) => {
    for (; taken < count; taken += 1) {
      const a = Float64Array.from(sums, (own, j) => stepSize * weights[j] * own);
      for (const [i, row] of kernel.entries()) {
        let residual = y[i];
        for (let j = 0; j < a.length; j += 1) residual -= row[j] * a[j];
        sums[i] += Math.sign(residual);
      }
    }
    return [...sums];
  });
}

describe('long runs of sign descent', () => {
  test.each([
    { rows: 40, bandwidth: 3, kernel: 'gaussian' },
    { rows: 90, bandwidth: 1.5, kernel: 'gaussian' },
    { rows: 150, bandwidth: 8, kernel: 'laplace' },
    { rows: 200, bandwidth: 2, kernel: 'cauchy' },
    { rows: 250, bandwidth: 1, kernel: 'gaussian' },
    { rows: 300, bandwidth: 3, kernel: 'matern52' },
  ])('have the sign of every plain step, with %o', ({ rows, ...options }) => {
    const own = sample(rows, rows);
    const weights = own.y.map((_, i) => [1, 0, 2.5, 1, 0.5][i % 5]);
    const [stepSize, counts] = [0.1 / rows, [57, 700, 731, 2500]];
    const at = counts.map((count) => count * stepSize);
    const path = fit({ method: 'signGradient', stepSize, ...options }, own, { weights, at });
    const exact = kernelOf(own.x, own.x, options);
    const kernel = rows > 256 ? exact.map((row) => row.map(Math.fround)) : exact;
    for (const [k, sums] of signSums(kernel, own.y, weights, stepSize, counts).entries()) {
      const expected = sums.map((total, i) => stepSize * weights[i] * total);
      expectClose(path.at(k).coefficients, expected, 1e-12);
    }
  });

  test('leave a residual of exactly 0 at rest', () => {
    const y = range(100).map((i) => (i < 3 ? i / 8 : i));
    const options = { method: 'signGradient', bandwidth: 1e-3, stepSize: 2 ** -10 };
    const path = fit(options, { x: y.map((_, i) => [i]), y }, { at: 1 });
    expect([...path.at(0).coefficients]).toEqual(y.map((own) => Math.min(own, 1)));
  });
});

describe('folds that are fitted together', () => {
  const data = sample(9, 60);
  const { x, y } = data;
  const folds = y.map((_, i) => i % 20);

  test.each([false, true])(
    'score as fits of their own do, if standardize is %s',
    async (standardize) => {
      const options = { method: 'signGradient', bandwidth: 2, intercept: true, standardize };
      const errors = range(20).flatMap((fold) => {
        const weights = folds.map((own) => Number(own !== fold));
        const model = fit(options, data, { weights, at: 3 }).at(0);
        return minus(y, model.predict(x)).filter((_, i) => folds[i] === fold);
      });
      const { mean } = await crossValidate(new KernelRegression(options), x, y, {
        folds,
        at: 3,
        threads: 1,
      });
      expectClose(mean, [sum(errors.map(Math.abs)) / 60], 1e-12);
    },
  );

  test.each(['mae', 'trimmedRmse'])(
    'give the same %s and whole progress on any threads',
    async (metric) => {
      const estimator = new KernelRegression({ method: 'signGradient', bandwidth: 2 });
      const means = [];
      for (const threads of [1, 3, 32]) {
        const reports = [];
        const onProgress = ({ completed, total }) => reports.push(completed / total);
        means.push(
          (await crossValidate(estimator, x, y, { folds, metric, threads, onProgress })).mean,
        );
        expect(reports).toEqual(reports.toSorted((a, b) => a - b));
        expect(reports.at(-1)).toBe(1);
      }
      expect(means.slice(1)).toEqual([means[0], means[0]]);
    },
  );

  test('name the one that fails', async () => {
    // Without the last fold y hardly varies, so the default step is tiny.
    const flat = [0, 1e-12, 2e-12, 1, 2, 3];
    const estimator = new KernelRegression({ method: 'signGradient', bandwidth: 1 });
    const run = { folds: [0, 1, 2, 3, 3, 3], at: 1, threads: 1 };
    await expectRejection(
      crossValidate(estimator, x.slice(0, 6), flat, run),
      'INVALID_OPTION',
      /In fold 3: The time 1 takes over/,
    );
  });
});
