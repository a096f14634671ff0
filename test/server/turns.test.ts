import { expect, test } from 'vitest';
import { runModule } from '../support/processes.ts';
import { EVERY_CALL, perform } from './calls.mjs';

test('64 fits at once give the bits that each gives alone', async () => {
  const jobs = Array.from({ length: 64 }, (_, seed) => (run) => {
    const call = EVERY_CALL[seed % EVERY_CALL.length];
    return perform(call, { rows: 200, cols: 10, seed }, run).then(JSON.stringify);
  });
  const together = await Promise.all(jobs.map((job) => job()));
  expect(new Set(together).size).toBe(64);
  for (const [at, job] of jobs.entries()) expect(await job({ threads: 1 })).toBe(together[at]);
});

/** With a budget of one thread, a fit that kept it while it waited would stop all others. */
function onOneThread(source) {
  const { stdout, stderr, status } = runModule(
    `import { crossValidate, Lasso } from 'sparsepath';
    import { EVERY_ESTIMATOR } from './test/support/every-estimator.mjs';
    const [x, y] = EVERY_ESTIMATOR[0].inputs();
    const wide = EVERY_ESTIMATOR[0].inputs({ rows: 200, cols: 3000 });
    const short = new Lasso({ lambdaCount: 4 });
    const expected = JSON.stringify(short.fitSync(x, y));
    const check = (path) => console.log(JSON.stringify(path) === expected);
    const custom = (act) => new Lasso({ lambdaCount: 3, family: { name: 'custom', convex: true,
      evaluate(y, eta) {
        act();
        const gradient = eta.map((link, row) => link - y[row]);
        return { loss: gradient.map((own) => own ** 2 / 2), gradient, curvature: y.map(() => 1) };
      } } });
    const stopper = new AbortController();
    const endless = () => new Promise((onProgress) => new Lasso({ lambdaCount: 1e6 })
      .fit(...wide, { onProgress, signal: stopper.signal }).catch(({ code }) => console.log(code)));
    ${source}`,
    { env: { ...process.env, OMP_NUM_THREADS: '1' } },
  );
  expect([status, stderr]).toEqual([0, '']);
  return stdout.trim().split('\n');
}

test('fit, fitSync and a custom family all overtake fits that hold the budget', () => {
  expect(
    onOneThread(`
      await Promise.all([endless(), endless(), endless()]);
      check(await short.fit(x, y));
      check(short.fitSync(x, y));
      console.log((await custom(() => {}).fit(x, y)).length);
      stopper.abort();`),
  ).toEqual(['true', 'true', '3', 'ABORTED', 'ABORTED', 'ABORTED']);
});

test.each(['fit', 'fitSync'])('the callbacks of %s can fit too', (method) => {
  const lines = onOneThread(`
    const nested = () => {
      check(short.fitSync(x, y));
      short.fit(x, y).then(check);
    };
    await custom(nested).${method}(x, y, { onProgress: nested });`);
  expect(lines.length).toBeGreaterThan(12);
  expect(new Set(lines)).toEqual(new Set(['true']));
});

test.each(['fit', 'fitSync'])('a callback of %s can wait for a fit in a worker', (method) => {
  const inWorker = `const { workerData: [x, y, flag] } = require('node:worker_threads');
    Atomics.wait(flag, 0, 0);
    flag[1] = new (require('sparsepath').Lasso)({ lambdaCount: 4 }).fitSync(x, y).length;
    Atomics.notify(flag, 1);`;
  expect(
    onOneThread(`
      const { Worker } = await import('node:worker_threads');
      const flag = new Int32Array(new SharedArrayBuffer(8));
      new Worker(${JSON.stringify(inWorker)}, { eval: true, execArgv: [], workerData: [x, y, flag] });
      await custom(() => {
        flag[0] = 1;
        Atomics.notify(flag, 0);
        Atomics.wait(flag, 1, 0);
      }).${method}(x, y);
      console.log(flag[1]);`),
  ).toEqual(['4']);
});

test('folds that wait for a paused fold to rearrange their matrix let it go on', () => {
  const [together, alone] = onOneThread(`
    const [tall, response] = EVERY_ESTIMATOR[0].inputs({ rows: 200, cols: 40_000 });
    const validate = async (threads) => {
      const estimator = new Lasso({ lambdaCount: 2, lambdaMinRatio: 0.9 });
      const { path } = await crossValidate(estimator, { ...tall, order: 'row' }, response, { folds: 3, threads });
      console.log(JSON.stringify([...path.gap, ...path.lambda]));
    };
    await Promise.all([endless(), endless()]);
    await validate(2);
    stopper.abort();
    await validate(1);`).filter((line) => line !== 'ABORTED');
  expect(together).toBe(alone);
});
