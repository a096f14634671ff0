import { KernelGradientSelector } from 'sparsepath';
import { expect, test } from 'vitest';
import { generator, range } from '../support/data.ts';
import { expectClose } from '../support/expectations.ts';
import { saddle } from './selector-reference.ts';

const { x, y } = saddle(40, 5, 2);
const fit = (options, rows = x, labels = y) =>
  new KernelGradientSelector({ lambdaCount: 3, ...options }).fitSync(rows, labels, { threads: 1 });
const endRatio = ({ lambda }) => lambda.at(-1) / lambda[0];

test.each([
  ['gaussian', 4],
  ['laplace', 1],
])('the weights of a %s pilot have the power %d', (kernel, power) => {
  const plain = fit({ kernel, adaptive: { power: 1 } }).columnWeights;
  const expected = plain.map((weight) => weight ** power);
  expectClose(fit({ kernel }).columnWeights, expected, 1e-9);
});

test('the grid ends at 0.1 over the median weight of the columns that vary', () => {
  const path = fit(
    {},
    x.map((row) => [...row, 1, 1]),
  );
  const median = path.columnWeights.slice(0, 5).sort()[2];
  expect(median).toBeGreaterThan(1.5);
  expect(endRatio(path)).toBeCloseTo(0.1 / median, 12);
});

test.each([
  [{ adaptive: false }, 0.1],
  [{ adaptive: { power: 200 } }, 0.001],
  [{ lambdaMinRatio: 0.3 }, 0.3],
])('with %j the grid ends at %d of its start', (options, ratio) => {
  expect(endRatio(fit(options))).toBeCloseTo(ratio, 12);
});

test('a product beside a linear term enters before the idle columns', () => {
  const exactRuns = (options) =>
    range(3).filter((seed) => {
      const { normal } = generator(seed + 1);
      const rows = range(400).map(() => range(8).map(() => normal()));
      const labels = rows.map(([a, b, c]) => a + b * c > 0);
      const path = fit({ lambdaCount: 25, maxGroups: 3, ...options }, rows, labels);
      return [...path].some(({ selected }) => selected.join() === '0,1,2');
    }).length;
  const byDefault = exactRuns({});
  expect(byDefault).toBe(3);
  expect(byDefault).toBeGreaterThan(exactRuns({ adaptive: { power: 1 } }));
});
