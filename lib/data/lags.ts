import { mismatch } from '../errors.js';
import { type DenseMatrix, type Float64Matrix, readDense } from './matrix.js';
import { finishNow } from './slices.js';
import { allocate, isList, readNumbers } from './vectors.js';

/** The data of an autoregression. Row i of both is time i + order of the series. */
export interface Lagged {
  /** All channels one time back, then all channels two times back, and so on. */
  readonly x: Float64Matrix;
  readonly y: Float64Matrix;
}

/** Pairs each time of a series, which has a column for each channel, with the `order` before it. */
export function lagged(
  series: ArrayLike<number> | readonly ArrayLike<number>[] | DenseMatrix,
  order = 1,
): Lagged {
  const isSingle = isList(series) && !isList(series[0]);
  const { rows, cols, data } = isSingle
    ? {
        rows: series.length,
        cols: 1,
        data: finishNow(readNumbers('series', series, series.length)),
      }
    : finishNow(readDense('series', series));
  if (!Number.isInteger(order) || order < 1 || order >= rows) {
    const requirement = `be an integer of 1 or more, and less than the ${rows} times of the series`;
    throw mismatch('INVALID_OPTION', 'order', requirement, order);
  }
  const kept = rows - order;
  const shifted = (firstLag: number, lags: number): Float64Matrix => {
    const out = allocate(Float64Array, kept * cols * lags);
    for (let col = 0; col < cols * lags; col += 1) {
      const from = (col % cols) * rows + order - firstLag - Math.floor(col / cols);
      out.set(data.subarray(from, from + kept), col * kept);
    }
    return { rows: kept, cols: cols * lags, data: out, order: 'column' };
  };
  return { x: shifted(1, order), y: shifted(0, 1) };
}
