import * as v from 'valibot';
import type { CheckedDense } from '../../addon/protocol.js';
import { openDense, openRows } from '../../data/dense.js';
import { changedError, isShared, type MatrixSource } from '../../data/matrix-source.js';
import { integerFrom, isRecord } from '../../data/schema.js';
import { inSlices, type Sliced } from '../../data/slices.js';
import { isFloat64Array } from '../../data/typed-arrays.js';
import { allocate, badEntry, isList } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';

export interface CheckedSignal {
  readonly rows: number;
  readonly channels: number;
  /** Whether it came as a list of numbers, and not as a matrix. */
  readonly isVector: boolean;
  /** A column for each channel. */
  readonly values: Float64Array;
}

const side = integerFrom(0, 2 ** 31 - 1);

function requirePoints(rows: number, channels: number): void {
  if (rows > 0 && channels > 0) return;
  throw new SparsepathError(
    'INVALID_INPUT',
    `y must have a point and a channel, but is ${rows} by ${channels}.`,
  );
}

function* readVector(y: ArrayLike<unknown>, copy: boolean): Sliced<CheckedSignal> {
  const rows = y.length;
  requirePoints(rows, 1);
  const values = !copy && isFloat64Array(y) && !isShared(y) ? y : allocate(Float64Array, rows);
  yield* inSlices(rows, 2, (begin, end) => {
    if (y.length !== rows) throw changedError('y');
    for (let row = begin; row < end; row += 1) {
      const entry = y[row];
      if (typeof entry !== 'number' || !Number.isFinite(entry)) {
        throw badEntry('y', entry, `row ${row}`);
      }
      if (values !== y) values[row] = entry;
    }
  });
  return { rows, channels: 1, isVector: true, values };
}

function openChannels(y: unknown): MatrixSource<CheckedDense> {
  if (Array.isArray(y)) return openRows(y, 'y');
  if (isRecord(y) && 'order' in y) {
    const { rows, cols } = y;
    if (!v.is(side, rows)) throw mismatch('INVALID_INPUT', 'y.rows', 'be a count', rows);
    if (!v.is(side, cols)) throw mismatch('INVALID_INPUT', 'y.cols', 'be a count', cols);
    return openDense(y, rows, cols, 'y');
  }
  const forms = 'be an array of numbers, an array of rows, or { rows, cols, data, order }';
  throw mismatch('INVALID_INPUT', 'y', forms, y);
}

/** Without `copy`, a Float64Array that is not shared is read in place. */
export function* readSignal(y: unknown, copy: boolean): Sliced<CheckedSignal> {
  if (isList(y) && !isList(y[0])) return yield* readVector(y, copy);
  const source = openChannels(y);
  const { rows, cols } = source;
  requirePoints(rows, cols);
  const { data, order } = yield* source.load(false);
  const [rowStep, colStep] = order === 'row' ? [cols, 1] : [1, rows];
  const values = allocate(Float64Array, rows * cols);
  yield* inSlices(rows, 4 * cols, (begin, end) => {
    if (data.length !== values.length) throw changedError('y.data');
    for (let row = begin; row < end; row += 1) {
      for (let col = 0; col < cols; col += 1) {
        const entry = data[row * rowStep + col * colStep];
        if (!Number.isFinite(entry)) throw badEntry('y', entry, `row ${row}, column ${col}`);
        values[col * rows + row] = entry;
      }
    }
  });
  return { rows, channels: cols, isVector: false, values };
}
