// Fits every estimator while its shared input is overwritten, and prints how each fit ended.
//   node shared-memory.mjs ROWS COLS [ROUNDS] [NAMES]
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { SparsepathError } from 'sparsepath';
import { EVERY_ESTIMATOR } from '../../support/every-estimator.mjs';
import { movedTo } from '../buffers.mjs';

const POISONS = [Number.NaN, Number.POSITIVE_INFINITY, 1e300, 0, -7];
const [IDLE, WRITING, TOLD_TO_STOP] = [0, 1, 2];

/** Mostly puts back what it found, so that the checks pass and the solver meets the poison. */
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

function endingOf(fit) {
  try {
    fit();
    return 'fitted';
  } catch (error) {
    if (error instanceof SparsepathError) return error.code;
    throw error;
  }
}

async function main([rows, cols, rounds = 1, names]) {
  const scribbler = new Worker(new URL(import.meta.url));
  await once(scribbler, 'online');
  for (const { name, make, inputs } of EVERY_ESTIMATOR) {
    if (names && !names.split(',').includes(name)) continue;
    for (let seed = 1; seed <= rounds; seed += 1) {
      const size = { rows: Number(rows), cols: Number(cols), seed };
      const attempt = (how, act) => {
        const [given, arrays] = movedTo(inputs(size), (bytes) => new SharedArrayBuffer(bytes));
        writeSync(1, `${name} ${how} `);
        writeSync(
          1,
          `${act((run) => endingOf(() => make(size).fitSync(...given, run)), arrays)}\n`,
        );
      };
      for (const poison of POISONS) {
        for (const part of [0.01, 1]) {
          attempt(`${poison} in ${part}`, (fit, arrays) => {
            const spoil = () => {
              for (const array of arrays) array.fill(poison, 0, Math.ceil(part * array.length));
            };
            return fit({ onProgress: spoil });
          });
        }
        attempt(`${poison} at any time`, (fit, arrays) => {
          const state = new Int32Array(new SharedArrayBuffer(4));
          scribbler.postMessage({ arrays: arrays.slice(0, 2), state, poison });
          Atomics.wait(state, 0, IDLE);
          const ending = fit({});
          Atomics.store(state, 0, TOLD_TO_STOP);
          return ending;
        });
      }
    }
  }
  await scribbler.terminate();
}

if (isMainThread) await main(process.argv.slice(2));
else parentPort.on('message', scribble);
