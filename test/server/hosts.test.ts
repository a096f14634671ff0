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
