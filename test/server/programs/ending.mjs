// Ends workers or the process in mid-fit.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Lasso } from 'sparsepath';
import { EVERY_ESTIMATOR } from '../../support/every-estimator.mjs';
import { EVERY_CALL, perform } from '../calls.mjs';

const endless = (options) => new Lasso({ lambdaCount: 1_000_000, ...options });
const wide = () => EVERY_ESTIMATOR[0].inputs({ rows: 200, cols: 3000 });

/** Each starts work, and calls `act` in the midst of it. */
const WORK = {
  /** Half of the calls, so that all of them are under way. */
  async calls(half, act) {
    const own = EVERY_CALL.filter((_, at) => at % 2 === Number(half));
    const begun = (call) =>
      new Promise((onProgress) => {
        const again = () =>
          perform(call, { rows: 300, cols: 10 }, { onProgress, threads: 3 }).then(again);
        again();
      });
    await Promise.all(own.map(begun));
    act();
  },

  /** More fits than may be under way, so that some compute, some pause and some have not begun. */
  crowd(_, act) {
    const given = wide();
    const estimator = new Lasso({ lambdaCount: 20_000 });
    for (let fit = 0; fit < 24; fit += 1) estimator.fit(...given, { onProgress: act });
  },

  fitSync(name, act) {
    const { make, inputs } = EVERY_ESTIMATOR.find((entry) => entry.name === name);
    make().fitSync(...inputs(), { onProgress: act, threads: 3 });
  },

  customFamily(method, act) {
    endless({ family: { name: 'custom', evaluate: act } })[method](...wide());
  },

  /** No callback lets JavaScript run. The worker is ended a little after its message. */
  silent() {
    const given = wide();
    endless().fitSync(...EVERY_ESTIMATOR[0].inputs(), { lambda: 1 });
    parentPort.postMessage(200);
    new Lasso({ lambdaCount: 1_000_000, lambdaMinRatio: 1e-6, tolerance: 1e-14 }).fitSync(...given);
    process.abort();
  },
};

async function busyWorker(work) {
  const worker = new Worker(new URL(import.meta.url), { workerData: work });
  const [delay] = await once(worker, 'message');
  await new Promise((resolve) => setTimeout(resolve, delay));
  return worker;
}

function startWork(work, act) {
  const [name, detail] = work.split(':');
  return WORK[name](detail, act);
}

const ENDINGS = {
  async terminate(works) {
    for (const work of works) await (await busyWorker(work)).terminate();
    // No thread of the budget has been lost.
    console.log((await EVERY_ESTIMATOR[0].fit()).length > 0);
  },

  /** Prints how a fit of this thread ends, which runs from before the worker's end until after it. */
  async terminateBeside([work]) {
    const worker = await busyWorker(work);
    let callsAfter;
    worker.once('exit', () => {
      callsAfter = 0;
    });
    const evaluate = (y, eta) => {
      if (callsAfter === undefined) worker.terminate();
      if (callsAfter !== undefined && ++callsAfter > 2) throw new Error('It went on.');
      const gradient = eta.map((link, row) => link - y[row]);
      return { loss: gradient.map((own) => own ** 2 / 2), gradient, curvature: y.map(() => 1) };
    };
    const own = endless({ family: { name: 'custom', evaluate } }).fit(...wide());
    console.log(await own.catch(({ message }) => message));
  },

  async exitWithWorkers(works) {
    await Promise.all(works.map(busyWorker));
    process.exit(7);
  },

  exit: ([work]) => startWork(work, () => process.exit(7)),

  uncaught: ([work]) =>
    startWork(work, () =>
      setImmediate(() => {
        throw new Error('nobody catches this');
      }),
    ),
};

if (isMainThread) {
  await ENDINGS[process.argv[2]](process.argv.slice(3));
} else {
  startWork(workerData, () => {
    parentPort.postMessage(0);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  });
}
