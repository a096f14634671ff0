import { CALL_COST, eachIndex } from '../../data/loops.js';
import type { Sliced } from '../../data/slices.js';
import { allocate } from '../../data/vectors.js';
import { bSpline } from '../../design/splines.js';

/** One dimension of an array, with its B-splines. */
export interface SplineAxis {
  readonly name: string;
  /** Where its cells lie, ascending. The splines reach from the first to the last. */
  readonly coordinates: readonly number[];
  /** The inner knots. */
  readonly knots: readonly number[];
  readonly degree: number;
}

/** Splines at some places. A row has `width` entries in `values`, from its column `first` on. */
export interface Band {
  readonly rows: number;
  readonly cols: number;
  readonly width: number;
  readonly first: Int32Array;
  readonly values: Float64Array;
}

export const productOf = (sides: readonly number[]): number => sides.reduce((a, b) => a * b, 1);

export const basisSizeOf = ({ knots, degree }: SplineAxis): number => knots.length + degree + 1;

export function rangeOf({ coordinates }: SplineAxis): [least: number, most: number] {
  return [coordinates[0], coordinates[coordinates.length - 1]];
}

export function bandAt(axis: SplineAxis, places: ArrayLike<number>): Band {
  const [rows, width] = [places.length, axis.degree + 1];
  const splinesAt = bSpline(axis.knots, rangeOf(axis), axis.degree, 0);
  const [first, values] = [allocate(Int32Array, rows), allocate(Float64Array, rows * width)];
  for (let row = 0; row < rows; row += 1) {
    const entries = splinesAt(places[row]);
    first[row] = entries.columns[0];
    values.set(entries.values, row * width);
  }
  return { rows, cols: basisSizeOf(axis), width, first, values };
}

/** Multiplies each dimension of an array by its band, or by the transpose. */
function* multiplyModes(
  bands: readonly Band[],
  array: Float64Array,
  isTransposed: boolean,
): Sliced<Float64Array> {
  const sidesOf = ({ rows, cols }: Band): number[] => (isTransposed ? [rows, cols] : [cols, rows]);
  const sides = bands.map((band) => sidesOf(band)[0]);
  const growth = (mode: number): number => sidesOf(bands[mode])[1] / sides[mode];
  // Those that shrink go first, so that no partial product is larger than both ends.
  const modes = [...bands.keys()].sort((a, b) => growth(a) - growth(b));
  let product = array;
  for (const mode of modes) {
    const source = product;
    const { rows, width, first, values } = bands[mode];
    const [before, after] = sidesOf(bands[mode]);
    const [inner, outer] = [productOf(sides.slice(0, mode)), productOf(sides.slice(mode + 1))];
    const target = allocate(Float64Array, inner * after * outer);
    const addLine = (line: number): void => {
      const [slab, row] = [Math.floor(line / rows), line % rows];
      for (let k = 0; k < width; k += 1) {
        const [col, value] = [first[row] + k, values[row * width + k]];
        const from = inner * (slab * before + (isTransposed ? row : col));
        const to = inner * (slab * after + (isTransposed ? col : row));
        for (let at = 0; at < inner; at += 1) target[to + at] += value * source[from + at];
      }
    };
    yield* eachIndex(outer * rows, addLine, CALL_COST + width * (inner + 2));
    sides[mode] = after;
    product = target;
  }
  return product;
}

/** X θ, where X is the Kronecker product of the bands. */
export function* toCells(bands: readonly Band[], coefficients: Float64Array): Sliced<Float64Array> {
  return yield* multiplyModes(bands, coefficients, false);
}

/** Xᵀ u. */
export function* toCoefficients(bands: readonly Band[], cells: Float64Array): Sliced<Float64Array> {
  return yield* multiplyModes(bands, cells, true);
}

/** X θ, where a row of X is the Kronecker product of that row of each band. */
export function toPoints(bands: readonly Band[], coefficients: Float64Array): Float64Array {
  const sumFrom = (mode: number, row: number, slab: number): number => {
    if (mode < 0) return coefficients[slab];
    const { cols, width, first, values } = bands[mode];
    let sum = 0;
    for (let k = 0; k < width; k += 1) {
      sum += values[row * width + k] * sumFrom(mode - 1, row, slab * cols + first[row] + k);
    }
    return sum;
  };
  return new Float64Array(bands[0].rows).map((_, row) => sumFrom(bands.length - 1, row, 0));
}
