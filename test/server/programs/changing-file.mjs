// Fits every estimator while another thread spoils its mapped file, and prints how each fit ended.
//   changing-file.mjs FILE ROUNDS [ROWS] [KIND]
import { once } from 'node:events';
import { closeSync, openSync, truncateSync, utimesSync, writeFileSync, writeSync } from 'node:fs';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { openMatrix } from 'sparsepath';
import { EVERY_ESTIMATOR } from '../../support/every-estimator.mjs';
import { npyHeader, npyOf } from '../../support/npy.mjs';
import { printEnding } from '../endings.mjs';

const [file, rounds, rows = 200, only] = process.argv.slice(2);
const SIZE = { rows: Number(rows), cols: 8 };
const [IDLE, WAITING, DONE] = [0, 1, 2];

function spoil({ path, how, delay, state }) {
  Atomics.store(state, 0, WAITING);
  Atomics.notify(state, 0);
  Atomics.wait(state, 0, WAITING, delay);
  if (how === 'cut') truncateSync(path, 0);
  else {
    const values = Buffer.from(new Float64Array(SIZE.rows + 50).fill(Number(how)).buffer);
    const descriptor = openSync(path, 'r+');
    writeSync(descriptor, values, 0, values.length, npyHeader(SIZE).length + 800);
    closeSync(descriptor);
  }
  Atomics.store(state, 0, DONE);
  Atomics.notify(state, 0);
}

async function main() {
  const spoiler = new Worker(new URL(import.meta.url), { argv: process.argv.slice(2) });
  await once(spoiler, 'online');
  for (const { name, kind, make, inputs } of EVERY_ESTIMATOR) {
    const given = inputs(SIZE);
    const x = given.find((input) => input.order);
    if (!x || (only && kind !== only)) continue;
    const began = performance.now();
    make(SIZE).fitSync(...given);
    const span = performance.now() - began;
    for (const how of ['cut', 'NaN', 'Infinity', '7']) {
      for (let round = 0; round < rounds; round += 1) {
        writeFileSync(file, npyOf(x));
        // Some systems stamp files by a coarse clock.
        utimesSync(file, 0, 0);
        const mapped = given.map((input) => (input === x ? openMatrix(file) : input));
        const state = new Int32Array(new SharedArrayBuffer(4));
        spoiler.postMessage({ path: file, how, delay: (span * (round + 0.5)) / rounds / 2, state });
        Atomics.wait(state, 0, IDLE);
        printEnding(`${name} ${how}`, () => make(SIZE).fitSync(...mapped));
        Atomics.wait(state, 0, WAITING);
      }
    }
  }
  await spoiler.terminate();
}

if (isMainThread) await main();
else parentPort.on('message', spoil);
