import type { CheckedMatrix } from '../../addon/protocol.js';
import { inMemory } from '../../data/mapped.js';
import type { Float64Matrix } from '../../data/matrix.js';
import { finishNow } from '../../data/slices.js';
import { allocate, badEntry } from '../../data/vectors.js';

// In TypeScript, so that a saved model predicts without native code.

export const KERNEL_NAMES = ['gaussian', 'laplace', 'matern32', 'matern52', 'cauchy'] as const;
export type KernelName = (typeof KERNEL_NAMES)[number];

/** Further than this many bandwidths, the kernels that decay exponentially are 0. */
const FAR = 1000;

function matern(t: number, quadratic: number): number {
  return t > FAR ? 0 : (1 + t * (1 + t * quadratic)) * Math.exp(-t);
}

/** Each as a function of u², where u is the distance in bandwidths. */
const SHAPES: Record<KernelName, (squared: number) => number> = {
  gaussian: (squared) => Math.exp(-squared / 2),
  laplace: (squared) => Math.exp(-Math.sqrt(squared)),
  matern32: (squared) => matern(Math.sqrt(3 * squared), 0),
  matern52: (squared) => matern(Math.sqrt(5 * squared), 1 / 3),
  cauchy: (squared) => 1 / (1 + squared),
};

/** The function Σ coefficients[i] k(x, point i). */
export interface KernelExpansion {
  readonly kernel: KernelName;
  readonly bandwidth: number;
  /** Euclidean by default. */
  readonly distance?: 'euclidean' | 'manhattan';
  /** By row, in the units of x. */
  readonly points: Float64Matrix;
  readonly coefficients: Float64Array;
  /** What the differences in each column are divided by, 1 by default. 0 leaves a column out. */
  readonly scales?: Float64Array;
}

/** A dense copy by row, whose entries are finite. */
export function pointsOf(given: CheckedMatrix): Float64Matrix & { readonly order: 'row' } {
  const x = finishNow(inMemory(given));
  const { rows, cols } = x;
  const data = allocate(Float64Array, rows * cols);
  const byColumn = x.order === 'column';
  const [lines, across] = byColumn ? [cols, rows] : [rows, cols];
  const add = (line: number, place: number, value: number): void => {
    const row = byColumn ? place : line;
    const col = byColumn ? line : place;
    if (!Number.isFinite(value)) throw badEntry('x', value, `row ${row}, column ${col}`);
    data[row * cols + col] += value;
  };
  for (let line = 0; line < lines; line += 1) {
    if ('indptr' in x) {
      for (let at = x.indptr[line]; at < x.indptr[line + 1]; at += 1) {
        add(line, x.indices[at], x.data[at]);
      }
    } else {
      for (let place = 0; place < across; place += 1)
        add(line, place, x.data[line * across + place]);
    }
  }
  return { rows, cols, data, order: 'row' };
}

/** Adds the expansion's value at each row of x, which has as many columns as its points. */
export function addExpansion(
  expansion: KernelExpansion,
  x: CheckedMatrix,
  out: Float64Array,
): void {
  const { bandwidth, points, coefficients, scales } = expansion;
  const shape = SHAPES[expansion.kernel];
  const manhattan = expansion.distance === 'manhattan';
  const { rows, cols, data } = pointsOf(x);
  const inverses = Float64Array.from({ length: cols }, (_, col) =>
    scales?.[col] === 0 ? 0 : 1 / ((scales?.[col] ?? 1) * bandwidth),
  );
  for (let row = 0; row < rows; row += 1) {
    let sum = 0;
    for (let point = 0; point < points.rows; point += 1) {
      if (coefficients[point] === 0) continue;
      let total = 0;
      for (let col = 0; col < cols; col += 1) {
        const step = (data[row * cols + col] - points.data[point * cols + col]) * inverses[col];
        total += manhattan ? Math.abs(step) : step * step;
      }
      sum += coefficients[point] * shape(manhattan ? total * total : total);
    }
    out[row] += sum;
  }
}
