// Measures what docs/servers.md says of memory and of sharing the threads, as a Markdown table.
//   node --expose-gc bench/limits/server.mjs [FITS]
import { cpus } from 'node:os';
import { Lasso } from 'sparsepath';
import { EVERY_ESTIMATOR } from '../../test/support/every-estimator.mjs';

const FITS = Number(process.argv[2] ?? 10_000);
const AT_ONCE = 8;
const [lasso] = EVERY_ESTIMATOR;
const figure = (value) => Number(value.toPrecision(3));
const print = (...cells) => console.log(`| ${cells.join(' | ')} |`);

async function milliseconds(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function median(work, repeats) {
  const times = [];
  while (times.length < repeats) times.push(await milliseconds(work));
  return times.sort((a, b) => a - b)[repeats >> 1];
}

/** Every estimator in turn. One fit in ten is stopped by its callback. */
async function megabytesAfter(fits) {
  const queue = new Array(fits).keys();
  const stop = new Error('stopped');
  const throwStop = () => {
    throw stop;
  };
  const lane = async () => {
    for (const at of queue) {
      const run = { onProgress: at % 10 === 0 ? throwStop : undefined };
      await EVERY_ESTIMATOR[at % EVERY_ESTIMATOR.length]
        .fit({ rows: 48, cols: 4 }, run)
        .catch((error) => {
          if (error !== stop) throw error;
        });
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, lane));
  globalThis.gc();
  return figure(process.memoryUsage.rss() / 1e6);
}

async function memory() {
  const sizes = [];
  while (sizes.length < 5) sizes.push(await megabytesAfter(FITS / 5));
  print(
    `resident memory after each fifth of ${FITS.toLocaleString('en')} fits`,
    `${sizes.join(', ')} MB`,
  );
}

async function crowd() {
  const given = lasso.inputs({ rows: 300, cols: 3000 });
  const fit = () => new Lasso().fit(...given);
  const together = await median(() => Promise.all(Array.from({ length: 64 }, fit)), 3);
  const inTurn = 64 * (await median(fit, 31));
  print(
    '64 lasso paths at once, against one after another',
    `${figure(together / inTurn)} of the time`,
  );
}

async function overtaking() {
  const alone = await median(() => lasso.fit(), 51);
  const stopper = new AbortController();
  const given = lasso.inputs({ rows: 500, cols: 5000 });
  const begun = () =>
    new Promise((onProgress) => {
      const run = { onProgress, signal: stopper.signal };
      new Lasso({ lambdaCount: 1e6 }).fit(...given, run).catch(() => {});
    });
  await Promise.all(Array.from({ length: AT_ONCE }, begun));
  const behind = await median(() => lasso.fit(), 51);
  stopper.abort();
  print(
    'a small path alone, and beside eight endless ones',
    `${figure(alone)} and ${figure(behind)} ms`,
  );
}

console.log(`${cpus()[0].model}, Node ${process.version}\n`);
print('what', 'measured');
print('---', '---');
for (const measure of [memory, crowd, overtaking]) await measure();
