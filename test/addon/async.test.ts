import { GroupLasso, Lasso } from 'sparsepath';
import { expect, test } from 'vitest';
import { makeData, range, toDense } from '../support/data.ts';
import { allNumbersOf, expectError, expectRejection } from '../support/expectations.ts';
import { runModule } from '../support/processes.ts';

const { x, y, groups } = makeData({ rows: 200, cols: 3000 });
const estimator = new GroupLasso({ groups, lambdaCount: 12, lambdaMinRatio: 0.3 });
const expected = allNumbersOf(estimator.fitSync(x, y));
/** It runs for minutes unless it is stopped. */
const endless = new Lasso({ lambdaCount: 1_000_000 });
const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

test('fit equals fitSync, reports each model, and leaves its input as it was', async () => {
  const matrix = toDense(x);
  const reports = [];
  const path = await estimator.fit(matrix, y, {
    copy: false,
    onProgress: (progress) => reports.push(progress),
  });
  expect(allNumbersOf(path)).toEqual(expected);
  expect(reports).toEqual(range(12).map((k) => ({ completed: k + 1, total: 12 })));
  expect(matrix).toEqual(toDense(x));
});

test('more fits than cores each give the answer that they give alone', async () => {
  const matrix = toDense(x, 'row');
  const paths = await Promise.all(range(12).map(() => estimator.fit(matrix, y)));
  for (const path of paths) expect(allNumbersOf(path)).toEqual(expected);
});

test('shared memory is accepted', async () => {
  const matrix = toDense(x);
  const data = new Float64Array(new SharedArrayBuffer(matrix.data.byteLength));
  data.set(matrix.data);
  expect(allNumbersOf(await estimator.fit({ ...matrix, data }, y))).toEqual(expected);
});

test('the event loop turns during a fit, so a timer can abort it', async () => {
  const controller = new AbortController();
  const onProgress = ({ completed }) =>
    completed === 1 && setTimeout(() => controller.abort('enough'));
  const error = await endless
    .fit(x, y, { signal: controller.signal, onProgress })
    .catch((failure) => failure);
  expect([error.name, error.code, error.cause]).toEqual(['AbortError', 'ABORTED', 'enough']);
});

test('an abort reaches fits that have not begun, and those that wait for a core', async () => {
  await expectRejection(endless.fit(x, y, { signal: AbortSignal.abort() }), 'ABORTED', /aborted/);
  expectError(() => endless.fitSync(x, y, { signal: AbortSignal.abort() }), 'ABORTED', /aborted/);
  const controller = new AbortController();
  const matrix = toDense(x);
  const fits = range(8).map(() =>
    endless.fit(matrix, y, { signal: controller.signal, copy: false }),
  );
  setTimeout(() => controller.abort(), 20);
  await Promise.all(fits.map((pending) => expectRejection(pending, 'ABORTED', /aborted/)));
  expect(allNumbersOf(await estimator.fit(x, y))).toEqual(expected);
});

test('a progress callback that throws stops the fit with its own error', async () => {
  const failure = new RangeError('mine');
  const onProgress = () => {
    throw failure;
  };
  await expect(endless.fit(x, y, { onProgress })).rejects.toBe(failure);
  expect(() => endless.fitSync(x, y, { onProgress })).toThrow(failure);
});

test.each(['fit', 'fitSync'])(
  '%s is not disturbed when its input is detached in mid-fit',
  async (method) => {
    const matrix = toDense(x);
    const path = await estimator[method](matrix, y, {
      onProgress: ({ completed }) => completed === 1 && detach(matrix.data),
    });
    expect(matrix.data).toHaveLength(0);
    expect(allNumbersOf(path)).toEqual(expected);
  },
);

test('input that is detached while it is being copied is an error', async () => {
  const matrix = toDense(x);
  const pending = estimator.fit(matrix, y);
  detach(matrix.data);
  await expectRejection(pending, 'INVALID_INPUT', /x.data was resized or detached/);
});

const ENDLESS_FIT = `
  const x = Array.from({ length: 300 }, () => Array.from({ length: 900 }, Math.random));
  const endless = (onProgress) => new Lasso({ lambdaCount: 1e6 }).fit(x, x.map(Math.random), { onProgress });`;

test('the process can exit in mid-fit', () => {
  const { status, stderr } = runModule(
    `import { Lasso } from 'sparsepath'; ${ENDLESS_FIT} endless(() => process.exit(7));`,
  );
  expect([status, stderr]).toEqual([7, '']);
});

test('a worker thread can be ended in mid-fit', () => {
  const inWorker = `const { Lasso } = require('sparsepath'); ${ENDLESS_FIT}
    endless(() => require('node:worker_threads').parentPort.postMessage(0));`;
  const { status, stdout, stderr } = runModule(`
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    for (let round = 0; round < 5; round += 1) {
      const worker = new Worker(${JSON.stringify(inWorker)}, { eval: true, execArgv: [] });
      await once(worker, 'message');
      await worker.terminate();
    }
    console.log('ended');`);
  expect([status, stdout, stderr]).toEqual([0, 'ended\n', '']);
});
