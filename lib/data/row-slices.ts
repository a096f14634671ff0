import type { DenseMatrix, Matrix } from './matrix.js';
import { inSlices, type Sliced, spend } from './slices.js';

type Sized = Matrix & { readonly rows: number };

function rowsOf({ rows, cols, data, order }: DenseMatrix, begin: number, end: number): DenseMatrix {
  const count = end - begin;
  if (order === 'row')
    return { rows: count, cols, order, data: data.subarray(begin * cols, end * cols) };
  const own = new Float64Array(count * cols);
  for (let col = 0; col < cols; col += 1) {
    own.set(data.subarray(col * rows + begin, col * rows + end), col * count);
  }
  return { rows: count, cols, order, data: own };
}

/** Calls `work` on runs of the rows of a dense matrix, or on the whole of any other. */
export function* inRowSlices(
  x: Sized,
  rowCost: number,
  work: (part: Sized, first: number) => void,
): Sliced<void> {
  if ('format' in x || !('data' in x)) {
    yield* spend(x.rows * rowCost);
    work(x, 0);
    return;
  }
  yield* inSlices(x.rows, rowCost, (begin, end) => work(rowsOf(x, begin, end), begin));
}
