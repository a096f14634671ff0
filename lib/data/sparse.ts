import type { CheckedSparse } from '../addon/protocol.js';
import { mismatch } from '../errors.js';
import { type MatrixSource, nextMatrixId, secure } from './matrix-source.js';
import { inSlices, type Sliced } from './slices.js';
import { isFloat64Array, isInt32Array } from './typed-arrays.js';
import { allocate, badEntry, isList } from './vectors.js';

function requireList(name: string, value: unknown): ArrayLike<unknown> {
  if (!isList(value)) throw mismatch('INVALID_INPUT', name, 'be an array or a typed array', value);
  return value;
}

function isWithin(indices: Int32Array, most: number): boolean {
  // A number outside the range sets the sign bit of itself or of `most` less it.
  let signs = 0;
  for (let at = 0; at < indices.length; at += 1) signs |= indices[at] | (most - indices[at]);
  return signs >= 0;
}

/** Copies integers from 0 to `most`. The copy is what native code trusts. */
function* copyIndices<Copy extends Int32Array | Float64Array>(
  name: string,
  source: ArrayLike<unknown>,
  most: number,
  copy: Copy,
): Sliced<Copy> {
  yield* inSlices(copy.length, 1, (begin, end) => {
    if (isInt32Array(source) && source.length === copy.length && isInt32Array(copy)) {
      copy.set(source.subarray(begin, end), begin);
      if (isWithin(copy.subarray(begin, end), most)) return;
    }
    for (let at = begin; at < end; at += 1) {
      const entry = source[at];
      const index = typeof entry === 'bigint' ? Number(entry) : entry;
      if (typeof index !== 'number' || !Number.isInteger(index) || index < 0 || index > most) {
        throw mismatch(
          'INVALID_INPUT',
          name,
          `hold integers from 0 to ${most}`,
          entry,
          `position ${at}`,
        );
      }
      copy[at] = index;
    }
  });
  return copy;
}

function requireAscending(indptr: Float64Array, entries: number): void {
  const last = indptr.length - 1;
  if (indptr[0] !== 0) throw mismatch('INVALID_INPUT', 'x.indptr', 'start with 0', indptr[0]);
  if (indptr[last] !== entries) {
    throw mismatch(
      'INVALID_INPUT',
      'x.indptr',
      `end with ${entries}, the length of x.data`,
      indptr[last],
    );
  }
  for (let at = 1; at <= last; at += 1) {
    if (indptr[at] >= indptr[at - 1]) continue;
    throw mismatch(
      'INVALID_INPUT',
      'x.indptr',
      `not fall from ${indptr[at - 1]}`,
      indptr[at],
      `position ${at}`,
    );
  }
}

function* loadValues(
  data: ArrayLike<unknown>,
  entries: number,
  copy: boolean,
): Sliced<Float64Array> {
  if (isFloat64Array(data)) return yield* secure<Float64Array>(data, Float64Array, entries, copy);
  const values = allocate(Float64Array, entries);
  yield* inSlices(entries, 1, (begin, end) => {
    for (let at = begin; at < end; at += 1) {
      const entry = data[at];
      if (typeof entry !== 'number') throw badEntry('x.data', entry, `position ${at}`);
      values[at] = entry;
    }
  });
  return values;
}

export function openSparse(x: Record<string, unknown>, rows: number, cols: number): MatrixSource {
  const { format } = x;
  if (format !== 'csc' && format !== 'csr')
    throw mismatch('INVALID_INPUT', 'x.format', 'be "csc" or "csr"', format);
  const [order, lines, across] =
    format === 'csc' ? (['column', cols, rows] as const) : (['row', rows, cols] as const);
  const data = requireList('x.data', x.data);
  const indices = requireList('x.indices', x.indices);
  const indptr = requireList('x.indptr', x.indptr);
  const entries = data.length;
  if (indices.length !== entries) {
    throw mismatch(
      'INVALID_INPUT',
      'x.indices',
      `have ${entries} entries, as x.data has`,
      indices.length,
    );
  }
  if (indptr.length !== lines + 1) {
    const requirement = `have ${lines + 1} entries, one more than there are ${order}s`;
    throw mismatch('INVALID_INPUT', 'x.indptr', requirement, indptr.length);
  }
  return {
    rows,
    cols,
    *load(copy: boolean): Sliced<CheckedSparse> {
      const starts = yield* copyIndices(
        'x.indptr',
        indptr,
        entries,
        allocate(Float64Array, lines + 1),
      );
      requireAscending(starts, entries);
      const places = yield* copyIndices(
        'x.indices',
        indices,
        across - 1,
        allocate(Int32Array, entries),
      );
      const values = yield* loadValues(data, entries, copy);
      return {
        id: nextMatrixId(),
        rows,
        cols,
        order,
        data: values,
        indices: places,
        indptr: starts,
      };
    },
  };
}
