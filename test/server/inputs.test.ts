import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { Graph, GraphFusedLasso, Lasso, SparsepathError } from 'sparsepath';
import { describe, expect, test, vi } from 'vitest';
import { EVERY_ESTIMATOR } from '../support/every-estimator.mjs';
import { runNode, workspace } from '../support/processes.ts';
import { mapArrays, movedTo } from './buffers.mjs';
import { EVERY_CALL } from './calls.mjs';

const addon = createRequire(import.meta.url)('node-gyp-build')(process.cwd());
const ROWS = 48;
const SIZE = { rows: ROWS, cols: 4 };
const resizable = (bytes) => new ArrayBuffer(bytes, { maxByteLength: bytes });
const fixed = (bytes) => new ArrayBuffer(bytes);
const shared = (bytes) => new SharedArrayBuffer(bytes);
const overwrite = (array) => array.fill(array instanceof Int32Array ? -1e9 : Number.NaN);

/** Shrinking unmaps the pages, so native code that still read them would crash. */
const HARMS = {
  overwritten: [fixed, overwrite],
  detached: [
    fixed,
    ({ buffer }) => new Uint8Array(structuredClone(buffer, { transfer: [buffer] })).fill(255),
  ],
  overwrittenInSharedMemory: [shared, overwrite],
  shrunk: [resizable, ({ buffer }) => buffer.resize(0)],
};

const ROW_DATA = {
  weights: Float64Array.from({ length: ROWS }, (_, row) => 1 + (row % 2)),
  offset: Float64Array.from({ length: ROWS }, (_, row) => (row % 3) / 10),
};

/** Those of the weights and the offset that the call takes. */
async function rowDataFor({ inputs, start }) {
  const taken = {};
  for (const [name, values] of Object.entries(ROW_DATA)) {
    const outcome = await start(inputs(SIZE), SIZE, { [name]: values }).catch((error) => error);
    if (!(outcome instanceof SparsepathError)) taken[name] = values;
  }
  return taken;
}

const [{ data }, y] = EVERY_ESTIMATOR[0].inputs(SIZE);
const counting = (length, valueAt) => Int32Array.from({ length }, (_, at) => valueAt(at));
const OTHER_FORMS = [
  {
    name: 'a sparse matrix',
    inputs: () => [
      {
        ...{ format: 'csc', rows: ROWS, cols: SIZE.cols, data },
        indices: counting(data.length, (at) => at % ROWS),
        indptr: counting(SIZE.cols + 1, (col) => col * ROWS),
      },
      y,
    ],
    start: (given, _, run) => new Lasso().fit(...given, run),
  },
  {
    name: 'edges',
    inputs: () => [
      Array.from({ length: 7 }, (_, at) => Int32Array.of(at, at + 1)),
      new Float64Array(7).fill(2),
      counting(ROWS, (row) => row % 8),
      y,
    ],
    start: ([pairs, weights, ...given], _, run) =>
      new GraphFusedLasso({ edges: new Graph(pairs, { weights }) }).fit(...given, run),
  },
  {
    name: 'a table',
    inputs: () => [{ shop: counting(ROWS, (row) => row % 8), size: data.slice(0, ROWS) }, y],
    start: (given, _, run) =>
      EVERY_ESTIMATOR.find(({ name }) => name === 'Scope')
        .make({}, { factors: ['shop'] })
        .fit(...given, run),
  },
];

/** Calls fit(arguments, run, harm) on fresh buffers, for each harm. */
async function harmedFits(original, fit) {
  const outcomes = [];
  for (const [bufferOf, spoil] of Object.values(HARMS)) {
    const [[given, run], arrays] = movedTo(original, bufferOf);
    const harm = () => arrays.splice(0).forEach(spoil);
    outcomes.push(await fit(given, run, harm));
    expect(arrays).toEqual([]);
  }
  return outcomes;
}

describe.each([...EVERY_CALL, ...OTHER_FORMS])('$name', (call) => {
  test('is not disturbed by what happens to its buffers once it has begun', async () => {
    const original = [call.inputs(SIZE), await rowDataFor(call)];
    const expected = JSON.stringify(await call.start(original[0], SIZE, original[1]));
    const fits = await harmedFits(original, (given, run, onProgress) =>
      call.start(given, SIZE, { ...run, onProgress }),
    );
    const estimator = EVERY_ESTIMATOR.find(({ name }) => name === call.name)?.make(SIZE);
    if (estimator) {
      const inSync = (given, run, onProgress) =>
        estimator.fitSync(...given, { ...run, onProgress });
      fits.push(...(await harmedFits(original, inSync)));
    }
    for (const fit of fits) expect(JSON.stringify(fit)).toBe(expected);

    // Before the first report, it may instead refuse.
    const early = await harmedFits(original, async (given, run, harm) => {
      const pending = call.start(given, SIZE, run).catch((error) => error);
      harm();
      return pending;
    });
    for (const outcome of early) {
      if (!(outcome instanceof SparsepathError)) expect(JSON.stringify(outcome)).toBe(expected);
    }
  });

  test('fails with what its progress callback throws, and calls it no more', async () => {
    for (const thrown of [new RangeError('mine'), undefined]) {
      let calls = 0;
      const onProgress = () => {
        calls += 1;
        throw thrown;
      };
      await expect(call.start(call.inputs(SIZE), SIZE, { onProgress })).rejects.toBe(thrown);
      const callsAtEnd = calls;
      await setImmediate();
      expect(calls).toBe(callsAtEnd);
    }
  });
});

// The kernel estimators read as the stagewise ones do, and refuse this many rows.
test.each(EVERY_ESTIMATOR.filter(({ kind }) => kind !== 'kernel'))(
  '$name refuses or bears buffers that are harmed between the slices of its reading',
  async ({ make, inputs }) => {
    const size = { rows: 80_000, cols: 4 };
    const outcomes = await harmedFits([inputs(size), {}], async (given, _, harm) => {
      const stopper = new AbortController();
      const pending = make(size)
        .fit(...given, { signal: stopper.signal })
        .catch((error) => error);
      harm();
      for (let turn = 0; turn < 20; turn += 1) await setImmediate();
      stopper.abort();
      return pending;
    });
    const failures = outcomes.filter((outcome) => outcome instanceof Error);
    expect(failures.filter((error) => !(error instanceof SparsepathError))).toEqual([]);
  },
);

test.each(EVERY_ESTIMATOR)(
  'fitSync of $name throws what its callback throws',
  ({ make, inputs }) => {
    const mine = new RangeError('mine');
    const onProgress = () => {
      throw mine;
    };
    expect(() => make().fitSync(...inputs(), { onProgress })).toThrow(mine);
  },
);

test.each(EVERY_ESTIMATOR)(
  'fitSync of $name copies shared memory, callback or not',
  ({ make, inputs }) => {
    const [given] = movedTo(inputs(), shared);
    const run = vi.spyOn(addon, 'run');
    make().fitSync(...given);
    const buffers = [];
    mapArrays(run.mock.calls, ({ buffer }) => buffers.push(buffer));
    run.mockRestore();
    expect(buffers.length).toBeGreaterThan(0);
    expect(buffers.filter((buffer) => buffer instanceof SharedArrayBuffer)).toEqual([]);
  },
);

test('shared memory that is overwritten in mid-fit gives a fit or an error of ours', () => {
  const { status, stdout, stderr } = runNode(['test/server/programs/shared-memory.mjs']);
  const lines = stdout.trim().split('\n');
  expect([status, stderr], lines.at(-1)).toEqual([0, '']);
  expect(new Set(lines.map((line) => line.split(' ')[0])).size).toBe(EVERY_ESTIMATOR.length);
});

test('a mapped file that is cut or overwritten in mid-fit is an error, for every estimator', () => {
  const file = workspace({}).pathOf('x.npy');
  const { status, stdout, stderr } = runNode(['test/server/programs/changing-file.mjs', file, '2']);
  const lines = stdout.trim().split('\n');
  expect([status, stderr], lines.at(-1)).toEqual([0, '']);
  // A fit may be over before the change.
  const endings = lines.map((line) => line.split(' ')[2]).filter((ending) => ending !== 'fitted');
  expect(new Set(endings)).toEqual(new Set(['INVALID_FILE']));
});
