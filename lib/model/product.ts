import type {
  CheckedDense,
  CheckedKronecker,
  CheckedMapped,
  CheckedMatrix,
  CheckedSparse,
} from '../addon/protocol.js';
import { linesOf } from '../data/mapped.js';
import { finishNow, inSlices } from '../data/slices.js';
import { allocate, badEntry, isList } from '../data/vectors.js';
import { addKroneckerProduct } from './kronecker-product.js';

// In TypeScript, so that a saved model predicts without native code.

function notFinite(value: number, row: number, col: number): Error {
  return badEntry('x', value, `row ${row}, column ${col}`);
}

/** `data` holds some of the lines, from the line `first` on. */
function multiplyDense(
  { rows, cols, order, data }: CheckedDense,
  beta: Float64Array,
  out: Float64Array,
  first = 0,
): void {
  const byColumn = order === 'column';
  const across = byColumn ? rows : cols;
  for (let line = 0; line * across < data.length; line += 1) {
    for (let place = 0; place < across; place += 1) {
      const value = data[line * across + place];
      const row = byColumn ? place : first + line;
      const col = byColumn ? first + line : place;
      if (!Number.isFinite(value)) throw notFinite(value, row, col);
      out[row] += value * beta[col];
    }
  }
}

/** From a file by column, only the columns with a coefficient are read. */
function multiplyMapped(x: CheckedMapped, beta: Float64Array, out: Float64Array): void {
  const add = (begin: number, end: number): void =>
    multiplyDense({ ...x, data: x.readLines(begin, end) }, beta, out, begin);
  if (x.order === 'row') finishNow(inSlices(...linesOf(x), add));
  else for (let col = 0; col < x.cols; col += 1) if (beta[col] !== 0) add(col, col + 1);
}

function multiplySparse(
  { order, data, indices, indptr }: CheckedSparse,
  beta: Float64Array,
  out: Float64Array,
): void {
  const byColumn = order === 'column';
  for (let line = 0; line + 1 < indptr.length; line += 1) {
    for (let at = indptr[line]; at < indptr[line + 1]; at += 1) {
      const row = byColumn ? indices[at] : line;
      const col = byColumn ? line : indices[at];
      if (!Number.isFinite(data[at])) throw notFinite(data[at], row, col);
      out[row] += data[at] * beta[col];
    }
  }
}

/** out += x beta. Each row adds its terms in column order, whatever the layout. */
export function addProduct(
  x: CheckedMatrix | CheckedKronecker,
  beta: Float64Array,
  out: Float64Array,
): void {
  if ('components' in x) addKroneckerProduct(x, beta, out);
  else if ('indptr' in x) multiplySparse(x, beta, out);
  else if ('file' in x) multiplyMapped(x, beta, out);
  else multiplyDense(x, beta, out);
}

/**
 * x beta + intercept for an array of plain rows, without a copy and in the order of `addProduct`.
 * Anything irregular gives undefined, and is left to the checks of the general route.
 */
export function linksOfRows(
  x: readonly unknown[],
  beta: Float64Array,
  intercept: number,
): Float64Array | undefined {
  const links = allocate(Float64Array, x.length);
  for (let row = 0; row < links.length; row += 1) {
    const line = x[row];
    if (!isList(line) || line.length !== beta.length) return undefined;
    let sum = 0;
    for (let col = 0; col < beta.length; col += 1) {
      const entry = line[col];
      if (typeof entry !== 'number') return undefined;
      sum += entry * beta[col];
    }
    links[row] = sum + intercept;
    // An entry that is not finite spoils the sum, even where its coefficient is 0.
    if (!Number.isFinite(links[row])) return undefined;
  }
  return links;
}
