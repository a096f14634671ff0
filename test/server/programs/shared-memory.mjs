// Fits every estimator while its shared input is overwritten, and prints how each fit ended.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { EVERY_ESTIMATOR } from '../../support/every-estimator.mjs';
import { movedTo } from '../buffers.mjs';
import { printEnding } from '../endings.mjs';

const POISONS = [Number.NaN, Number.POSITIVE_INFINITY, 0];
const [IDLE, WRITING, TOLD_TO_STOP] = [0, 1, 2];

/** Mostly puts back what it found, so that the checks can pass. */
function scribble({ arrays, state, poison }) {
  Atomics.store(state, 0, WRITING);
  Atomics.notify(state, 0);
  while (Atomics.wait(state, 0, WRITING, 0.05) === 'timed-out') {
    const array = arrays[Math.floor(Math.random() * arrays.length)];
    const at = Math.floor(Math.random() * array.length);
    const before = array[at];
    array[at] = poison;
    Atomics.wait(state, 0, WRITING, 0.05);
    if (Math.random() < 0.95) array[at] = before;
  }
}

async function main() {
  const scribbler = new Worker(new URL(import.meta.url));
  await once(scribbler, 'online');
  for (const { name, make, inputs } of EVERY_ESTIMATOR) {
    for (const poison of POISONS) {
      const [given, arrays] = movedTo(inputs(), (bytes) => new SharedArrayBuffer(bytes));
      const state = new Int32Array(new SharedArrayBuffer(4));
      scribbler.postMessage({ arrays, state, poison });
      Atomics.wait(state, 0, IDLE);
      printEnding(`${name} ${poison}`, () => make().fitSync(...given));
      Atomics.store(state, 0, TOLD_TO_STOP);
    }
  }
  await scribbler.terminate();
}

if (isMainThread) await main();
else parentPort.on('message', scribble);
