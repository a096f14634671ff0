import { crossValidate, Graph, GraphFusedLasso, Lasso, smoothArray } from 'sparsepath';
import { describe, expect, test } from 'vitest';
import { range } from '../support/data.ts';
import { EVERY_ESTIMATOR } from '../support/every-estimator.mjs';
import { expectRejection } from '../support/expectations.ts';
import { runModule } from '../support/processes.ts';

const rows = 280_000;
const size = { rows, cols: 1 };
const lastRow = new RegExp(`row ${rows - 1}`);
const regression = EVERY_ESTIMATOR.find(({ name }) => name === 'Lasso').inputs(size);

/** The most entries of watched arrays that `call` reads in one turn of the event loop. */
async function mostReadsInATurn(call) {
  let [reads, most, next] = [0, 0, undefined];
  const turn = () => {
    [most, reads] = [Math.max(most, reads), 0];
    next = setImmediate(turn);
  };
  const watched = (entryAt) =>
    new Proxy(new Array(rows), {
      get(target, key) {
        if (typeof key !== 'string' || !(key[0] <= '9')) return target[key];
        reads += 1;
        return entryAt(Number(key));
      },
    });
  turn();
  await call(watched).finally(() => {
    turn();
    clearImmediate(next);
  });
  return most;
}

/** A fault in the last entry ends the call once all are read, and spares the fit. */
const spoilt = (entryAt) => (row) => (row < rows - 1 ? entryAt(row) : Number.NaN);

function expectSliced(most) {
  expect(most).toBeGreaterThan(0);
  expect(most).toBeLessThan(rows / 2);
}

describe.each(EVERY_ESTIMATOR)('$name', ({ make, inputs }) => {
  test('reads the weights and the response over several turns', async () => {
    const given = inputs(size);
    const y = given.at(-1);
    const most = await mostReadsInATurn(async (watched) => {
      const weights = watched(spoilt(() => 1));
      await expectRejection(make(size).fit(...given, { weights }), 'NOT_FINITE', lastRow);
      if (!(y instanceof Float64Array)) return;
      const response = watched(spoilt((row) => y[row]));
      await expectRejection(make(size).fit(...given.with(-1, response)), 'NOT_FINITE', lastRow);
    });
    expectSliced(most);
  });
});

test.each(['folds', 'groups', 'stratify'])('crossValidate reads %s over several turns', (name) =>
  mostReadsInATurn((watched) => {
    const options = { [name]: watched(spoilt((row) => row % 3)) };
    const choice = crossValidate(new Lasso(), ...regression, options);
    return expectRejection(choice, 'INVALID_OPTION', lastRow);
  }).then(expectSliced),
);

test('smoothArray reads its cells over several turns', () =>
  mostReadsInATurn((watched) => {
    const cells = watched((cell) => (cell < rows - 1 ? 1 : Infinity));
    return expectRejection(smoothArray(cells, [700, 400]), 'NOT_FINITE', /cell \[699, 399\]/);
  }).then(expectSliced));

test('many fits together read no more in a turn than one does', () =>
  mostReadsInATurn((watched) => {
    const fits = range(6).map(() => new Lasso().fit(regression[0], watched(spoilt(() => 1))));
    return Promise.all(fits.map((fit) => expectRejection(fit, 'NOT_FINITE', lastRow)));
  }).then(expectSliced));

test('an abort ends the reading', async () => {
  const stopper = new AbortController();
  let last = 0;
  await mostReadsInATurn((watched) => {
    const y = watched((row) => {
      last = row;
      stopper.abort();
      return row;
    });
    const fit = new Lasso().fit(regression[0], y, { signal: stopper.signal });
    return expectRejection(fit, 'ABORTED', /abort/);
  });
  expectSliced(last);
});

test('folds that are dealt in slices share out every row and every quintile evenly', async () => {
  const [x, y] = regression;
  const estimator = new Lasso({ lambda: 0.1 });
  const { folds } = await crossValidate(estimator, x, y, { folds: 4, stratify: true });
  expect(new Set(folds.flat()).size).toBe(rows);
  const lowest = y.toSorted()[rows / 5];
  for (const held of folds) {
    expect(held.every((row, at) => at === 0 || row > held[at - 1])).toBe(true);
    expect(held.length).toBe(rows / 4);
    expect(held.filter((row) => y[row] < lowest).length).toBe(rows / 20);
  }
});

test('a result that comes back in slices is whole', async () => {
  const [, y] = regression;
  const estimator = new GraphFusedLasso({ edges: Graph.chain(rows), lambda: [1e9, 0] });
  const [fused, free] = await estimator.fit(Int32Array.from(y.keys()), y);
  expect(new Set(fused.clusters).size).toBe(1);
  expect(free.effects.findIndex((effect, node) => !(Math.abs(effect - y[node]) < 1e-9))).toBe(-1);
});

test("busy fits leave Node's only pool thread to files and name lookups", () => {
  const script = `
    import { lookup } from 'node:dns/promises';
    import { readFile } from 'node:fs/promises';
    import { EVERY_ESTIMATOR } from './test/support/every-estimator.mjs';
    const lasso = EVERY_ESTIMATOR.find(({ name }) => name === 'Lasso');
    const endless = lasso.make({}, { lambdaCount: 1e6 });
    const inputs = lasso.inputs({ rows: 200, cols: 3000 });
    const stopper = new AbortController();
    const fits = [];
    const start = (onProgress) =>
      fits.push(endless.fit(...inputs, { threads: 1, signal: stopper.signal, onProgress }));
    await Promise.all([new Promise(start), new Promise(start)]);
    const { name } = JSON.parse(await readFile('package.json', 'utf8'));
    const { address } = await lookup('localhost');
    stopper.abort();
    const endings = (await Promise.allSettled(fits)).map(({ reason }) => reason?.code);
    console.log(JSON.stringify({ name, address, endings }));`;
  const { stdout, stderr } = runModule(script, {
    env: { ...process.env, UV_THREADPOOL_SIZE: '1' },
  });
  expect(stderr).toBe('');
  // A fit that had ended before the calls did could not have been aborted.
  expect(JSON.parse(stdout)).toEqual({
    name: 'sparsepath',
    address: expect.stringMatching(/^(127\.|::1$)/),
    endings: ['ABORTED', 'ABORTED'],
  });
});
