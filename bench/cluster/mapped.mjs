// Fits a mapped .npy file of over 2^31 cells, and checks the last model against the file's bytes.
//   node bench/cluster/mapped.mjs [--rows 2000] [--cols 1100000] [--bytes 4] [--order column] [--folder /scratch]
import {
  closeSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Lasso, openMatrix } from 'sparsepath';
import { npyHeader } from '../../test/support/npy.mjs';

const defaults = { rows: '2000', cols: '1100000', bytes: '4', order: 'column', folder: tmpdir() };
const { values } = parseArgs({
  options: Object.fromEntries(
    Object.entries(defaults).map(([name, value]) => [name, { type: 'string', default: value }]),
  ),
});
const [rows, cols, bytes] = [values.rows, values.cols, values.bytes].map(Number);
const { order } = values;
const Storage = bytes === 4 ? Float32Array : Float64Array;
const ACTIVE = Array.from({ length: 10 }, (_, at) => Math.floor(((at + 1) * cols) / 10) - 1);
const [lines, across] = order === 'column' ? [cols, rows] : [rows, cols];
const header = npyHeader({ rows, cols, order }, `<f${bytes}`);

/** Uniform from -1 to 1, by a hash of the place, so that both orders hold the same matrix. */
function entry(row, col) {
  let bits = Math.imul(col + 1, 0x9e3779b1) ^ Math.imul(row + 1, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return ((bits ^ (bits >>> 16)) >> 8) / 2 ** 23;
}

/** Calls `work` on blocks of whole lines, as they lie in the file. */
function eachBlock(file, flags, work) {
  const descriptor = openSync(file, flags);
  const step = Math.ceil(2 ** 20 / across);
  const storage = new Storage(step * across);
  for (let first = 0; first < lines; first += step) {
    const block = storage.subarray(0, Math.min(step, lines - first) * across);
    const place = [descriptor, block, 0, block.byteLength, header.length + first * across * bytes];
    work(block, first, place);
  }
  if (flags === 'w') writeSync(descriptor, header, 0, header.length, 0);
  closeSync(descriptor);
}

function write(block, first, place) {
  for (let line = first, at = 0; at < block.length; line += 1) {
    for (let inner = 0; inner < across; inner += 1, at += 1) {
      block[at] = order === 'column' ? entry(inner, line) : entry(line, inner);
    }
  }
  writeSync(...place);
}

/** The largest departure from the lasso's optimality conditions, as a share of lambda. */
function violation(file, { coefficients, lambda }, residual) {
  const gradient = new Float64Array(cols);
  eachBlock(file, 'r', (block, first, place) => {
    readSync(...place);
    for (let line = first, at = 0; at < block.length; line += 1) {
      for (let inner = 0; inner < across; inner += 1, at += 1) {
        if (order === 'column') gradient[line] += block[at] * residual[inner];
        else gradient[inner] += block[at] * residual[line];
      }
    }
  });
  return gradient.reduce((worst, sum, col) => {
    const [pull, sign] = [sum / rows / lambda, Math.sign(coefficients[col])];
    return Math.max(worst, sign === 0 ? Math.abs(pull) - 1 : Math.abs(pull - sign));
  }, 0);
}

const ownMemory = () =>
  1024 * /RssAnon:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
const gigabytes = (size) => `${(size / 1e9).toFixed(1)} GB`;

const folder = mkdtempSync(join(values.folder, 'sparsepath-bench-'));
try {
  const file = join(folder, 'x.npy');
  eachBlock(file, 'w', write);
  const y = new Float64Array(rows).map((_, row) =>
    ACTIVE.reduce((sum, col) => sum + entry(row, col), entry(row, cols)),
  );
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(peak, ownMemory());
  }, 20);
  const began = performance.now();
  const x = openMatrix(file);
  const path = await new Lasso({ standardize: false, lambdaMinRatio: 0.07 }).fit(x, y);
  const seconds = (performance.now() - began) / 1000;
  clearInterval(sampler);

  const last = path.at(-1);
  const residual = last.predict(x).map((fitted, row) => y[row] - fitted);
  const worst = violation(file, last, residual);
  const found = ACTIVE.filter((col) => last.coefficients[col] > 0.5).length;
  console.table({
    cells: `${rows} by ${cols}, ${((rows * cols) / 2 ** 31).toFixed(2)} times 2^31`,
    file: `${gigabytes(rows * cols * bytes)} by ${order}, with ${gigabytes(totalmem())} of memory`,
    fit: `${path.length} lambdas in ${seconds.toFixed(1)} s`,
    'own memory': gigabytes(peak),
    selected: `${last.coefficients.filter(Boolean).length}, with ${found} of the 10 true columns`,
    'largest gap': Math.max(...path.gap).toExponential(1),
    violation: worst.toExponential(1),
  });
  if (found < ACTIVE.length || worst > 1e-3 || path.converged.includes(false)) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
