import type { CheckedDense, CheckedSparse } from '../addon/protocol.js';
import { mismatch, SparsepathError } from '../errors.js';
import { CALL_COST, eachIndex, emptyList } from './loops.js';
import { inMemory } from './mapped.js';
import { checkMatrix } from './matrix.js';
import type { MatrixSource } from './matrix-source.js';
import { isRecord } from './schema.js';
import { inSlices, type Sliced, spend } from './slices.js';
import { allocate, badEntry, isList } from './vectors.js';

/** One matrix, or a matrix for each time, with its entries still the caller's. */
export interface TimedRows {
  readonly rows: number;
  readonly cols: number;
  /** For a list of matrices, the first row of each, then the number of rows. */
  readonly firstRows?: Float64Array;
  /** A checked copy of all the rows, by column, with room for more columns after them. */
  load(spareColumns: number): Sliced<Float64Array>;
}

/** Rows that are transposed together stay in the cache. */
const TILE_ROWS = 64;
/** Matrices with this many entries between them take a millisecond or so, as does this many. */
/** Of opening a matrix, or of starting to copy it, beside copying a number. */
const MATRIX_COST = 256;

/** The same error, with the time that it is about. */
function atTime(error: unknown, time: number): unknown {
  if (!(error instanceof SparsepathError)) return error;
  return new SparsepathError(error.code, `At time ${time}, ${error.message}`);
}

function* copyDense(x: CheckedDense, out: Float64Array, stride: number): Sliced<void> {
  const { rows, cols, data } = x;
  const [down, across] = x.order === 'row' ? [cols, 1] : [1, rows];
  yield* inSlices(rows, 2 * cols, (begin, end) => {
    for (let top = begin; top < end; top += TILE_ROWS) {
      const bottom = Math.min(end, top + TILE_ROWS);
      for (let col = 0; col < cols; col += 1) {
        for (let row = top; row < bottom; row += 1) {
          const entry = data[row * down + col * across];
          if (!Number.isFinite(entry)) throw badEntry('x', entry, `row ${row}, column ${col}`);
          out[col * stride + row] = entry;
        }
      }
    }
  });
}

function* copySparse(x: CheckedSparse, out: Float64Array, stride: number): Sliced<void> {
  const { data, indices, indptr } = x;
  const lines = indptr.length - 1;
  yield* inSlices(lines, 1 + (4 * data.length) / lines, (begin, end) => {
    for (let line = begin; line < end; line += 1) {
      for (let at = indptr[line]; at < indptr[line + 1]; at += 1) {
        const [row, col] = x.order === 'row' ? [line, indices[at]] : [indices[at], line];
        out[col * stride + row] += data[at];
        const entry = out[col * stride + row];
        if (!Number.isFinite(entry)) throw badEntry('x', entry, `row ${row}, column ${col}`);
      }
    }
  });
}

function* copyInto(source: MatrixSource, out: Float64Array, stride: number): Sliced<void> {
  if (source.rows === 0) return;
  const x = yield* inMemory(yield* source.load(false));
  yield* 'indptr' in x ? copySparse(x, out, stride) : copyDense(x, out, stride);
}

function isMatrixList(x: unknown): x is readonly unknown[] {
  if (!Array.isArray(x)) return false;
  const first: unknown = x.find((item) => !Array.isArray(item) || item.length > 0);
  return Array.isArray(first) ? isList(first[0]) : isRecord(first);
}

function* openList(list: readonly unknown[]): Sliced<TimedRows> {
  const sources: MatrixSource[] = [];
  const firstRows = allocate(Float64Array, list.length + 1);
  let cols: number | undefined;
  for (let time = 0; time + 1 < firstRows.length; time += 1) {
    yield* spend(MATRIX_COST);
    try {
      const source = checkMatrix(list[time]);
      if (source.rows > 0) cols ??= source.cols;
      if (source.rows > 0 && source.cols !== cols) {
        throw mismatch('INVALID_INPUT', 'x', `have ${cols} columns, as before`, source.cols);
      }
      sources.push(source);
      firstRows[time + 1] = firstRows[time] + source.rows;
    } catch (error) {
      throw atTime(error, time);
    }
  }
  const rows = firstRows[sources.length];
  const width = cols ?? 0;
  function* load(spareColumns: number): Sliced<Float64Array> {
    const out = allocate(Float64Array, rows * (width + spareColumns));
    for (const [time, source] of sources.entries()) {
      try {
        yield* copyInto(source, out.subarray(firstRows[time]), rows);
      } catch (error) {
        throw atTime(error, time);
      }
      yield* spend(2 * MATRIX_COST);
    }
    return out;
  }
  return { rows, cols: width, firstRows, load };
}

/** Checks the shapes of one matrix or of a list of them. */
export function* openTimedRows(x: unknown): Sliced<TimedRows> {
  if (isMatrixList(x)) return yield* openList(x);
  const source = checkMatrix(x);
  const { rows, cols } = source;
  function* load(spareColumns: number): Sliced<Float64Array> {
    const out = allocate(Float64Array, rows * (cols + spareColumns));
    yield* copyInto(source, out, rows);
    return out;
  }
  return { rows, cols, load };
}

/** A list for each time, with an entry for each of its rows, as one list. */
export function* joinTimes(
  name: string,
  lists: unknown,
  firstRows: Float64Array,
): Sliced<unknown[]> {
  const times = firstRows.length - 1;
  if (!Array.isArray(lists) || lists.length !== times) {
    throw mismatch('INVALID_INPUT', name, `hold an array for each of the ${times} times`, lists);
  }
  const joined = yield* emptyList<unknown>(firstRows[times]);
  yield* inSlices(times, 8 + (8 * firstRows[times]) / times, (begin, end) => {
    for (let time = begin; time < end; time += 1) {
      const list: unknown = lists[time];
      const rows = firstRows[time + 1] - firstRows[time];
      if (!isList(list) || list.length !== rows) {
        const requirement = `have ${rows} entries, one for each row of x`;
        const got = isList(list) ? list.length : list;
        throw atTime(mismatch('INVALID_INPUT', name, requirement, got), time);
      }
      for (let row = 0; row < rows; row += 1) {
        const entry = list[row];
        if (typeof entry === 'number' && !Number.isFinite(entry)) {
          throw atTime(badEntry(name, entry, `row ${row}`), time);
        }
        joined[firstRows[time] + row] = entry;
      }
    }
  });
  return joined;
}

/** The time of each row. */
export function* timesOfRows(firstRows: Float64Array): Sliced<Float64Array> {
  const times = allocate(Float64Array, firstRows[firstRows.length - 1]);
  const fill = (time: number): unknown => times.fill(time, firstRows[time], firstRows[time + 1]);
  yield* eachIndex(firstRows.length - 1, fill, 2 * CALL_COST + times.length / firstRows.length);
  return times;
}
