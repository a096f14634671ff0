import { type ErrorCode, mismatch, SparsepathError } from '../errors.js';
import { isLabel, type Label } from './labels.js';
import { emptyList, fillWith, firstWhere, holdsForAll, listFrom } from './loops.js';
import { inSlices, type Sliced, spend } from './slices.js';

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** An array or typed array with one entry for each row of x. */
export function requireRowList(
  name: string,
  value: unknown,
  rows: number,
  code: ErrorCode = 'INVALID_INPUT',
): ArrayLike<unknown> {
  if (!isList(value)) throw mismatch(code, name, 'be an array or a typed array', value);
  if (value.length !== rows) {
    throw mismatch(code, name, `have ${rows} entries, one for each row of x`, value.length);
  }
  return value;
}

/** The error for an entry that is not a finite number. */
export function badEntry(name: string, value: unknown, place: string): SparsepathError {
  const code = typeof value === 'number' ? 'NOT_FINITE' : 'INVALID_INPUT';
  return mismatch(code, name, 'hold finite numbers', value, place);
}

/** From this many numbers on, asking the system costs little beside filling the array. */
const LARGE_ARRAY = 1 << 17;

let bytesLeft = (): number => Number.POSITIVE_INFINITY;

/** This module also runs in browsers, so what it knows of the process's limits is handed to it. */
export function limitAllocations(limit: () => number): void {
  bytesLeft = limit;
}

export function allocate<Storage>(kind: new (length: number) => Storage, length: number): Storage {
  const entryBytes: number = Reflect.get(kind, 'BYTES_PER_ELEMENT') ?? 8;
  if (length >= LARGE_ARRAY && entryBytes * length > bytesLeft()) {
    throw new SparsepathError(
      'OUT_OF_MEMORY',
      `The process's limit (ulimit -v or -d) leaves no room for ${length} numbers.`,
    );
  }
  try {
    return new kind(length);
  } catch (cause) {
    throw new SparsepathError('OUT_OF_MEMORY', `There is no room for ${length} numbers.`, {
      cause,
    });
  }
}

export function* numbersFrom(
  count: number,
  numberAt: (at: number) => number,
  cost?: number,
): Sliced<Float64Array> {
  return yield* fillWith(allocate(Float64Array, count), numberAt, cost);
}

/** As `Float64Array.from`, which is several times slower. */
export function numbersAt(
  rows: ArrayLike<number>,
  numberOf: (row: number) => number,
): Float64Array {
  const numbers = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at += 1) numbers[at] = numberOf(rows[at]);
  return numbers;
}

export function* repeated(value: number, count: number): Sliced<Float64Array> {
  const numbers = allocate(Float64Array, count);
  yield* inSlices(count, 1, (begin, end) => numbers.fill(value, begin, end));
  return numbers;
}

/** Copies `source` to the start of `target`, and returns that. */
export function* copyTo(target: Float64Array, source: Float64Array): Sliced<Float64Array> {
  yield* inSlices(source.length, 1, (begin, end) => target.set(source.subarray(begin, end), begin));
  return target;
}

export function copyOf(source: Float64Array): Sliced<Float64Array> {
  return copyTo(allocate(Float64Array, source.length), source);
}

/** A checked copy of one finite number per row. Where `weights` has 0, a NaN is read as 0. */
export function* readNumbers(
  name: string,
  value: unknown,
  rows: number,
  weights?: Float64Array,
): Sliced<Float64Array> {
  const list = requireRowList(name, value, rows);
  const numbers = allocate(Float64Array, rows);
  yield* inSlices(rows, 2, (begin, end) => {
    for (let row = begin; row < end; row += 1) {
      const entry = list[row];
      if (typeof entry === 'number' && Number.isFinite(entry)) numbers[row] = entry;
      else if (weights?.[row] !== 0 || !Number.isNaN(entry))
        throw badEntry(name, entry, `row ${row}`);
    }
  });
  return numbers;
}

/** A checked copy of one label per row. Where `weights` has 0, a NaN is read as 0. */
export function* readLabels(
  name: string,
  value: unknown,
  rows: number,
  weights?: Float64Array,
): Sliced<Label[]> {
  const list = requireRowList(name, value, rows);
  return yield* listFrom(rows, (row) => {
    const label = weights?.[row] === 0 && Number.isNaN(list[row]) ? 0 : list[row];
    if (isLabel(label)) return label;
    const code = typeof label === 'number' ? 'NOT_FINITE' : 'INVALID_RESPONSE';
    throw mismatch(code, name, 'hold strings, finite numbers or booleans', label, `row ${row}`);
  });
}

export function* readWeights(value: unknown, rows: number): Sliced<Float64Array> {
  if (value === undefined) return yield* repeated(1, rows);
  const weights = yield* readNumbers('weights', value, rows);
  const negative = yield* firstWhere(rows, (row) => weights[row] < 0);
  if (negative >= 0) {
    throw mismatch(
      'INVALID_INPUT',
      'weights',
      'not be negative',
      weights[negative],
      `row ${negative}`,
    );
  }
  if (yield* holdsForAll(rows, (row) => weights[row] === 0)) {
    throw new SparsepathError(
      'INVALID_INPUT',
      'weights must have a positive entry, but all are 0.',
    );
  }
  return weights;
}

export function countWeighted(weights: ArrayLike<number>): number {
  let count = 0;
  for (let row = 0; row < weights.length; row += 1) if (weights[row] > 0) count += 1;
  return count;
}

/** The rows that take part in a fit. */
export function* weightedRows(weights: ArrayLike<number>): Sliced<number[]> {
  yield* spend(weights.length);
  const rows = yield* emptyList<number>(countWeighted(weights));
  let count = 0;
  yield* inSlices(weights.length, 2, (begin, end) => {
    for (let row = begin; row < end; row += 1) if (weights[row] > 0) rows[count++] = row;
  });
  return rows;
}

export function sumOf(values: Float64Array): number {
  let total = 0;
  for (let at = 0; at < values.length; at += 1) total += values[at];
  return total;
}

export function areWhole(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at += 1) if (!Number.isInteger(values[at])) return false;
  return true;
}
