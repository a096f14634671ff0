import {
  closeSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  truncateSync,
  writeSync,
} from 'node:fs';
import { gzipSync } from 'node:zlib';
import { crossValidate, GroupLasso, Lasso, loadModel, openMatrix } from 'sparsepath';
import { describe, expect, test } from 'vitest';
import { EVERY_ESTIMATOR } from '../support/every-estimator.mjs';
import { allNumbersOf, expectError, expectRejection } from '../support/expectations.ts';
import { byRow, npyHeader, npyOf } from '../support/npy.mjs';
import { runModule, workspace } from '../support/processes.ts';

const regression = (size) => EVERY_ESTIMATOR[0].inputs(size);
const fileOf = (bytes) => workspace({ 'x.npy': bytes }).pathOf('x.npy');
const mapped = (x, options) => openMatrix(fileOf(npyOf(x)), options);
const single = (x) => ({ ...x, data: new Float32Array(x.data) });
const short = new Lasso({ lambdaCount: 8, lambdaMinRatio: 0.2 });
const CHANGED = /x\.npy: the file was cut short or changed after it was opened/;

describe.each([
  ['float64 by column', (x) => x],
  ['float32 by column', single],
  ['float64 by row', byRow],
  ['float32 by row', (x) => byRow(single(x))],
])('a file of %s', (_, arrange) => {
  test.each([
    [1100, 70],
    [70, 4100],
  ])('gives the bits of the matrix in memory, at %i by %i', async (rows, cols) => {
    const [made, y] = regression({ rows, cols });
    const x = arrange(made);
    const file = mapped(x);
    expect(file).toMatchObject({ format: 'mapped', rows, cols, order: x.order });
    const path = await short.fit(file, y);
    expect(allNumbersOf(path)).toEqual(allNumbersOf(short.fitSync(x, y)));
    expect(path.at(-1).predict(file)).toEqual(path.at(-1).predict(x));
  });

  test('names the place of a NaN', () => {
    const [x, y] = regression({ rows: 40, cols: 5 });
    const model = short.fitSync(x, y).at(-1);
    x.data[40 + 7] = Number.NaN;
    const file = mapped(arrange(x));
    expectError(() => short.fitSync(file, y), 'NOT_FINITE', /NaN at row 7, column 1/);
    expectError(() => model.predict(file), 'NOT_FINITE', /NaN at row 7, column 1/);
  });

  test('serves as some of its columns', () => {
    const [x, y] = regression({ rows: 40, cols: 9 });
    const columns = [7, 0, 2];
    const data = Float64Array.from(
      columns.flatMap((col) => [...x.data.subarray(40 * col, 40 * col + 40)]),
    );
    const held = arrange({ ...x, cols: 3, data });
    x.data[40 * 5] = Number.NaN;
    const part = mapped(arrange(x)).withColumns(columns);
    const path = short.fitSync(part, y);
    expect(allNumbersOf(path)).toEqual(allNumbersOf(short.fitSync(held, y)));
    expect(path.at(-1).predict(part)).toEqual(path.at(-1).predict(held));
  });
});

const takingMatrices = EVERY_ESTIMATOR.filter(({ inputs }) => inputs().some((one) => one.order));

test.each(takingMatrices)('$name cross-validates a file as the matrix', async (entry) => {
  const estimator = entry.make();
  const inputs = entry.inputs();
  const files = inputs.map((input) => (input.order ? mapped(input) : input));
  const outcome = async (given) =>
    entry.name === 'ConvexClustering'
      ? (await estimator.fit(...given)).at(5)
      : (await crossValidate(estimator, ...given, { folds: 3 })).best;
  expect(JSON.stringify(await outcome(files))).toBe(JSON.stringify(await outcome(inputs)));
});

test('a file by row is copied to the scratch folder, and leaves nothing there', async () => {
  const [x, y] = regression({ rows: 300, cols: 40 });
  const scratch = workspace({}).pathOf('.');
  let during;
  const onProgress = () => {
    during = readFileSync('/proc/self/maps', 'utf8');
  };
  const path = short.fitSync(mapped(byRow(x), { scratch }), y, { onProgress });
  expect(allNumbersOf(path)).toEqual(allNumbersOf(short.fitSync(x, y)));
  expect(during).toContain(`${scratch}/sparsepath-`);
  expect(readFileSync('/proc/self/maps', 'utf8')).not.toContain(scratch);
  expect(readdirSync(scratch)).toEqual([]);
  const nowhere = mapped(byRow(x), { scratch: `${scratch}/absent` });
  await expectRejection(short.fit(nowhere, y), 'INVALID_FILE', /absent: cannot hold a copy of x/);
});

test('columns past 2^32 cells are fitted and predicted from', () => {
  const [rows, cols] = [2 ** 12, 2 ** 20 + 3];
  const [made, y] = regression({ rows, cols: 3 });
  const x = single(made);
  // The rest of the file is a hole, which takes no room.
  const header = npyHeader({ rows, cols, order: 'column' }, '<f4');
  const file = fileOf(header);
  const descriptor = openSync(file, 'r+');
  writeSync(descriptor, x.data, 0, x.data.byteLength, header.length + 4 * rows * (cols - 3));
  closeSync(descriptor);
  const model = short
    .fitSync(openMatrix(file).withColumns([cols - 3, cols - 2, cols - 1]), y)
    .at(-1);
  expect(model.coefficients).toEqual(short.fitSync(x, y).at(-1).coefficients);
  const coefficients = [...new Array(cols - 3).fill(0), ...model.coefficients];
  const wide = loadModel({ ...model.toJSON(), coefficients });
  expect(wide.predict(openMatrix(file))).toEqual(model.predict(x));
});

describe('a file that is cut short', () => {
  const [x, y] = regression({ rows: 2000, cols: 300 });

  test('is refused when it is opened', () => {
    const file = fileOf(npyOf(x).subarray(0, 5000));
    expectError(() => openMatrix(file), 'INVALID_FILE', /cut short: it has 5000 of 4800128 bytes/);
  });

  test('after it was opened is refused by fits and predictions', async () => {
    const file = fileOf(npyOf(x));
    const opened = openMatrix(file);
    const model = short.fitSync(opened, y).at(-1);
    truncateSync(file, 5000);
    await expectRejection(short.fit(opened, y), 'INVALID_FILE', CHANGED);
    expectError(() => model.predict(opened), 'INVALID_FILE', CHANGED);
  });

  test.each(['fit', 'fitSync'])('during %s is an error, and no bus error', async (method) => {
    const file = fileOf(npyOf(x));
    const estimator = new GroupLasso({
      family: 'binomial',
      groups: x.data.slice(0, 300).map((_, col) => col >> 1),
    });
    const options = { threads: 2, onProgress: () => truncateSync(file, 128) };
    const opened = openMatrix(file);
    const fit = async () =>
      estimator[method](
        opened,
        y.map((value) => Number(value > 0)),
        options,
      );
    await expectRejection(fit(), 'INVALID_FILE', CHANGED);
    if (method === 'fitSync') expect(opened.lost[0]).toBe(1);
  });
});

test('a bus error from elsewhere still ends the process', () => {
  const file = fileOf(npyOf(regression({ rows: 4, cols: 2 })[0]));
  const { signal, stdout } = runModule(`
    import { Lasso, openMatrix } from 'sparsepath';
    console.log(new Lasso({ lambdaCount: 3 }).fitSync(openMatrix(${JSON.stringify(file)}), [1, 2, 4, 3]).length);
    setImmediate(() => process.kill(process.pid, 'SIGBUS'));
    setTimeout(() => console.log('alive'), 5000);`);
  expect([stdout, signal]).toEqual(['3\n', 'SIGBUS']);
});

test('a file that was replaced by one of the same size is refused', () => {
  const [x, y] = regression({ rows: 10, cols: 2 });
  const { pathOf } = workspace({ 'x.npy': npyOf(x), 'other.npy': npyOf(byRow(x)) });
  const opened = openMatrix(pathOf('x.npy'));
  renameSync(pathOf('other.npy'), pathOf('x.npy'));
  expectError(() => short.fitSync(opened, y), 'INVALID_FILE', CHANGED);
});

test('what cannot be mapped is refused with the reason', () => {
  const [x, y] = regression({ rows: 10, cols: 2 });
  for (const [file, message] of [
    ['test/reference/files/i4.npy', /dtype is "<i4".*Use readMatrix/],
    ['test/reference/files/big-f8.npy', /dtype is ">f8"/],
    ['test/reference/files/cube.npy', /one or two sides/],
    ['test/reference/files', /not a regular file/],
    ['absent.npy', /absent\.npy: cannot be read \(no such file/],
    [fileOf(gzipSync(npyOf(x))), /it is gzipped/],
    [fileOf(''), /not an \.npy file/],
    [fileOf(Buffer.concat([npyOf(x), Buffer.alloc(8)])), /more values than the shape/],
  ]) {
    expectError(() => openMatrix(file), 'INVALID_FILE', message);
  }
  const clone = structuredClone(mapped(x));
  expectError(() => short.fitSync(clone, y), 'INVALID_INPUT', /Call openMatrix in the thread/);
});
