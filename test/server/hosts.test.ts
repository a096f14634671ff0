// Applications and test runners change what the package finds around it.
import { expect, test } from 'vitest';
import { runNode } from '../support/processes.ts';

test('workers with the same random seed each fit their own matrix', () => {
  const inWorker = `const { parentPort, workerData: [slope, gate] } = require('node:worker_threads');
    const y = [1, 2, 3, 5];
    // The first fit holds its matrix until the second has read its own.
    const onProgress = () => (Atomics.add(gate, 0, 1) ? Atomics.notify(gate, 0) : Atomics.wait(gate, 0, 1));
    const lasso = new (require('sparsepath').Lasso)({ lambda: 0 });
    const path = lasso.fitSync(y.map((own) => [own / slope]), y, { onProgress });
    parentPort.postMessage(path.at(0).coefficients[0].toFixed(6));`;
  const script = `const gate = new Int32Array(new SharedArrayBuffer(4));
    const slopes = [2, -4].map((slope) => new Promise((resolve) =>
      new (require('node:worker_threads').Worker)(${JSON.stringify(inWorker)}, {
        eval: true, workerData: [slope, gate] }).on('message', resolve)));
    Promise.all(slopes).then((all) => console.log(...all));`;
  const { stdout, stderr } = runNode(['--random-seed=1', '--eval', script]);
  expect([stdout, stderr]).toEqual(['2.000000 -4.000000\n', '']);
});

test.each([
  ['is removed', 'delete globalThis.setImmediate', ''],
  ['is faked before the import', 'globalThis.setImmediate = () => {}', ''],
  ['is faked after the import', '', "require('node:test').mock.timers.enable()"],
])('large inputs are read where setImmediate %s', (_, before, after) => {
  const script = `${before};
    const { Lasso } = require('sparsepath');
    ${after};
    const data = Float64Array.from({ length: 300_000 }, (_, row) => row % 7);
    const x = { rows: data.length, cols: 1, data, order: 'column' };
    new Lasso({ lambda: 0 }).fit(x, data.map((own) => 3 * own))
      .then((path) => console.log(path.at(0).coefficients[0].toFixed(6)));`;
  const { stdout, stderr } = runNode(['--no-warnings', '--eval', script]);
  expect([stdout, stderr]).toEqual(['3.000000\n', '']);
});
