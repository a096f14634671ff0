import { setTimeout as sleep } from 'node:timers/promises';
import { KernelRegression } from 'sparsepath';
import { expect, test } from 'vitest';
import { range, sum } from '../support/data.ts';
import { EVERY_ESTIMATOR, SMOOTH_ARRAY } from '../support/every-estimator.mjs';
import { expectClose, expectRejection } from '../support/expectations.ts';

test.each([...EVERY_ESTIMATOR, SMOOTH_ARRAY])(
  '$name can be aborted at its first report, and reports no more',
  async ({ fit }) => {
    const stopper = new AbortController();
    let reports = 0;
    const onProgress = () => {
      reports += 1;
      stopper.abort();
    };
    await expectRejection(fit({}, { signal: stopper.signal, onProgress }), 'ABORTED', /abort/);
    expect(reports).toBe(1);
  },
);

const rows = 1800;
const [x, y] = EVERY_ESTIMATOR[0].inputs({ rows, cols: 6 });

/** Some entries of (K + λI) a, for a Gaussian kernel of bandwidth 1. */
function expectSolved({ coefficients, lambda }) {
  const distance = (a, b) =>
    sum(range(x.cols).map((col) => (x.data[col * rows + a] - x.data[col * rows + b]) ** 2));
  const some = range(20).map((at) => 94 * at);
  const products = some.map(
    (row) =>
      lambda * coefficients[row] +
      sum(coefficients.map((own, other) => own * Math.exp(-distance(row, other) / 2))),
  );
  expectClose(
    products,
    some.map((row) => y[row]),
    1e-9,
  );
}

test('an eigendecomposition is exact in pieces, and an abort leaves most of it undone', async () => {
  const work = () => sum(Object.values(process.cpuUsage()));
  const estimator = new KernelRegression({ bandwidth: 1, lambdaMinRatio: 1e-4 });
  let start = work();
  expectSolved((await estimator.fit(x, y, { threads: 1 })).at(-1));
  const whole = work() - start;

  const stopper = new AbortController();
  start = work();
  const fit = estimator.fit(x, y, { threads: 1, signal: stopper.signal });
  while (work() - start < whole / 6) await sleep(5);
  stopper.abort();
  await expectRejection(fit, 'ABORTED', /abort/);
  expect(work() - start).toBeLessThan(whole / 2);
});

test('a Cholesky factor is exact in pieces', async () => {
  expectSolved((await new KernelRegression({ bandwidth: 1, lambda: 0.1 }).fit(x, y)).at(0));
});
