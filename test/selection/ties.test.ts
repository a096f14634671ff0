import { crossValidate, Lasso } from 'sparsepath';
import { expect, test } from 'vitest';
import { makeData, range } from '../support/data.ts';

test('among equal counts of errors the largest lambda wins, however their means round', async () => {
  const lasso = new Lasso({ family: 'binomial', lambdaCount: 30, lambdaMinRatio: 0.01 });
  const { x, y } = makeData({ rows: 70, cols: 6, family: 'binomial' });
  let roundedApart = 0;
  for (const seed of range(40)) {
    const cv = await crossValidate(lasso, x, y, { metric: 'misclassification', seed });
    const counts = Array.from(cv.mean, (share) => Math.round(70 * share));
    const first = counts.indexOf(Math.min(...counts));
    expect(cv.bestIndex).toBe(first);
    if (cv.mean[first] > Math.min(...cv.mean)) roundedApart += 1;
  }
  expect(roundedApart).toBeGreaterThan(0);
});
