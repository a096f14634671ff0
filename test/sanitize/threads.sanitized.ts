// Every engine and loss on several threads, with all that fits share or that ends them early.
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { crossValidate, Graph, Lasso, openMatrix, stabilitySelection } from 'sparsepath';
import { describe, expect, test } from 'vitest';
import { loadAddon } from '../../dist/addon/load.js';
import { LAYOUTS, makeData, range, toDense } from '../support/data.ts';
import { EVERY_ESTIMATOR, SMOOTH_ARRAY } from '../support/every-estimator.mjs';
import { allNumbersOf, estimatorOf, expectRejection } from '../support/expectations.ts';
import { npyOf } from '../support/npy.mjs';
import { FAMILIES, familyProblem } from '../support/problems.ts';
import { workspace } from '../support/processes.ts';

const engines = new Set();
const addon = loadAddon();
for (const method of ['run', 'start']) {
  const original = addon[method];
  addon[method] = (request, ...rest) => {
    engines.add(request.engine);
    return original(request, ...rest);
  };
}

const textOf = (result) => JSON.stringify([...result]);

async function expectSameOnThreads(work) {
  const [one, three] = await Promise.all([1, 3].map((threads) => work({ threads })));
  expect(three).toEqual(one);
}

describe.each(EVERY_ESTIMATOR)('$name', ({ name, kind, make, inputs, fit }) => {
  const brief = ['lasso', 'fused', 'clustering'].includes(kind) ? { lambdaCount: 5 } : {};

  test('gives the same bits on three threads', () => {
    const size = { rows: 128, cols: 10 };
    return expectSameOnThreads((run) =>
      make(size, brief)
        .fit(...inputs(size), run)
        .then(textOf),
    );
  });

  test('is aborted', async () => {
    const stopper = new AbortController();
    const run = { threads: 3, signal: stopper.signal, onProgress: () => stopper.abort() };
    await expectRejection(fit({}, run), 'ABORTED', /aborted/);
  });

  // It cannot be cross-validated.
  test.skipIf(name === 'ConvexClustering')('fits folds side by side', () =>
    expectSameOnThreads(async (run) => {
      const size = { rows: 64, nodes: 4 };
      return (
        await crossValidate(make(size, brief), ...inputs(size), { ...run, folds: 3, seed: 1 })
      ).mean;
    }),
  );
});

test('smoothArray gives the same bits on three threads', () =>
  expectSameOnThreads((run) => SMOOTH_ARRAY.fit({ rows: 900 }, run).then(JSON.stringify)));

test.each(FAMILIES.map((family) => [family]))('the family %j, on three threads', (family) => {
  const problem = familyProblem(family, { rows: 300, cols: 12 }, { lambdaCount: 5 });
  return expectSameOnThreads(async (run) =>
    allNumbersOf(await estimatorOf(problem).fit(problem.x, problem.y, run)),
  );
});

const STORES = {
  ...LAYOUTS,
  mapped: (rows) => openMatrix(workspace({ 'x.npy': npyOf(toDense(rows)) }).pathOf('x.npy')),
};

describe.each([
  { rows: 100, cols: 3000, family: 'binomial' },
  { rows: 9000, cols: 10, family: 'gaussian' },
])('$rows rows by $cols columns', (shape) => {
  const { x, y } = makeData({ ...shape, density: 0.5 });
  const estimator = new Lasso({ family: shape.family, lambdaCount: 6, lambdaMinRatio: 0.3 });

  test.each(Object.keys(STORES))('as %s are shared by folds', (store) => {
    const matrix = STORES[store](x);
    return expectSameOnThreads(
      async (run) =>
        (await crossValidate(estimator, matrix, y, { ...run, folds: 3, seed: 1 })).mean,
    );
  });
});

test('subsamples are fitted side by side', () => {
  const { x, y } = makeData({ rows: 60, cols: 30 });
  const options = { falseSelections: 1, seed: 1 };
  return expectSameOnThreads((run) =>
    stabilitySelection(new Lasso(), x, y, { ...options, ...run }).then(JSON.stringify),
  );
});

test('points ever further apart are joined in a chain', () => {
  const points = range(2000).map((at) => [at ** 2, 0]);
  expect(Graph.nearest(points, 1).edgeCount).toBe(1999);
});

test('workers that fit at once can be ended in mid-fit', async () => {
  const source = `
    const { parentPort, workerData: { x, y } } = require('node:worker_threads');
    const estimator = new (require('sparsepath').Lasso)({ lambdaCount: 1e6 });
    estimator.fit(x, y, { threads: 2, onProgress: () => parentPort.postMessage(0) });`;
  const workerData = makeData({ rows: 100, cols: 300 });
  const ends = [0, 1, 2].map(async () => {
    const worker = new Worker(source, { eval: true, execArgv: [], workerData });
    await once(worker, 'message');
    return worker.terminate();
  });
  expect(await Promise.all(ends)).toEqual([1, 1, 1]);
});

test('the tests above have reached every engine', () => {
  const sources = readdirSync('native/binding').map((name) =>
    readFileSync(`native/binding/${name}`, 'utf8'),
  );
  const listed = Array.from(sources.join('').matchAll(/Engine\{"(\w+)"/g), ([, name]) => name);
  expect([...engines].sort()).toEqual(listed.sort());
});
