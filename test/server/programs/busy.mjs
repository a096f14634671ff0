// Keeps many fits going in one of several ways, and says "busy" once they are under way.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { EVERY_ESTIMATOR } from '../../support/every-estimator.mjs';
import { EVERY_CALL, perform } from '../calls.mjs';

const require = createRequire(import.meta.url);
const [way, threads] = process.argv.slice(2);
const run = { threads: Number(threads) || undefined };
const wide = () => EVERY_ESTIMATOR[0].inputs({ rows: 200, cols: 3000 });
const endless = ({ Lasso }) => new Lasso({ lambdaCount: 1_000_000 });

function freshCopy() {
  for (const file of Object.keys(require.cache)) {
    if (/\/(dist|entry)\//.test(file)) delete require.cache[file];
  }
  return require('sparsepath');
}

const begun = (library) =>
  new Promise((onProgress) => endless(library).fit(...wide(), { ...run, onProgress }));

const WAYS = {
  alone() {
    const { make, inputs } = EVERY_ESTIMATOR.find(({ name }) => name === 'KernelGradientSelector');
    const size = { rows: 400, cols: 20 };
    const estimator = make(size, { lambdaCount: 1000 });
    return new Promise((onProgress) => estimator.fit(...inputs(size), { ...run, onProgress }));
  },

  crowd: () =>
    new Promise((onProgress) => {
      for (let at = 0; at < 64; at += 1) {
        const call = EVERY_CALL[at % EVERY_CALL.length];
        const again = () =>
          perform(call, { rows: 800, cols: 20 }, { ...run, onProgress }).then(again);
        again();
      }
    }),

  /** fitSync in three workers, and fit in three copies of the module. */
  scattered() {
    const workers = [1, 2, 3].map(() => new Worker(new URL(import.meta.url), { argv: [way] }));
    const copies = [1, 2, 3].map(freshCopy);
    if (copies[0].Lasso === copies[1].Lasso) throw new Error('The copies are one module.');
    return Promise.all([...workers.map((own) => once(own, 'message')), ...copies.map(begun)]);
  },
};

if (isMainThread) {
  await WAYS[way]();
  console.log('busy');
} else {
  // Under this name, the thread is counted with those of the core.
  writeFileSync('/proc/thread-self/comm', 'sparsepath');
  const onProgress = ({ completed }) => completed === 1 && parentPort.postMessage('begun');
  endless(require('sparsepath')).fitSync(...wide(), { onProgress });
}
