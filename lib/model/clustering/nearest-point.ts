import type { Float64Matrix } from '../../data/matrix.js';

function widestAxis({ cols, data }: Float64Matrix): number {
  let [widest, widestSpan] = [0, 0];
  for (let col = 0; col < cols; col += 1) {
    let [low, high] = [data[col], data[col]];
    for (let at = col; at < data.length; at += cols) {
      low = Math.min(low, data[at]);
      high = Math.max(high, data[at]);
    }
    if (high - low > widestSpan) [widest, widestSpan] = [col, high - low];
  }
  return widest;
}

/**
 * For each query, the row of the nearest point, or the first of tied ones. Both are by row.
 * Points are tried outwards along their widest axis, until that alone puts them too far.
 */
export function nearestPoints(points: Float64Matrix, queries: Float64Array): Int32Array {
  const { rows, cols, data } = points;
  const axis = widestAxis(points);
  const along = (row: number): number => data[row * cols + axis];
  const order = new Int32Array(rows).map((_, row) => row).sort((a, b) => along(a) - along(b));
  return new Int32Array(queries.length / cols).map((_, query) => {
    const first = query * cols;
    const position = queries[first + axis];
    let start = 0;
    for (let end = rows; start < end; ) {
      const middle = (start + end) >>> 1;
      if (along(order[middle]) < position) start = middle + 1;
      else end = middle;
    }
    let [best, least] = [0, Number.POSITIVE_INFINITY];
    const isWorthTrying = (rank: number): boolean =>
      rank >= 0 && rank < rows && (along(order[rank]) - position) ** 2 <= least;
    const tryRow = (row: number): void => {
      let squares = 0;
      for (let col = 0; col < cols && squares <= least; col += 1) {
        squares += (data[row * cols + col] - queries[first + col]) ** 2;
      }
      if (squares < least || (squares === least && row < best)) [best, least] = [row, squares];
    };
    for (let [below, above] = [start - 1, start]; ; [below, above] = [below - 1, above + 1]) {
      const [down, up] = [isWorthTrying(below), isWorthTrying(above)];
      if (!down && !up) return best;
      if (down) tryRow(order[below]);
      if (up) tryRow(order[above]);
    }
  });
}
