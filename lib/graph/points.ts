import { type Matrix, readDense } from '../data/matrix.js';
import { finishNow } from '../data/slices.js';
import { allocate } from '../data/vectors.js';
import { SparsepathError } from '../errors.js';

/** A row of coordinates for each point. */
export type Points = Exclude<Matrix, { readonly format: unknown }>;

export interface Cloud {
  readonly count: number;
  readonly dimensions: number;
  /** One point after another. */
  readonly coordinates: Float64Array;
}

/** A checked copy, scaled by a power of two, which changes no digit, so that squares stay in range. */
export function readCloud(points: unknown): Cloud {
  const { rows: count, cols: dimensions, data } = finishNow(readDense('points', points));
  if (count === 0 || dimensions === 0) {
    throw new SparsepathError(
      'INVALID_INPUT',
      `points must have rows and columns, but is ${count} by ${dimensions}.`,
    );
  }
  const largest = data.reduce((most, value) => Math.max(most, Math.abs(value)), 2 ** -1000);
  const scale = 2 ** -Math.ceil(Math.log2(largest));
  const coordinates = allocate(Float64Array, data.length);
  for (let axis = 0; axis < dimensions; axis += 1) {
    for (let point = 0; point < count; point += 1) {
      coordinates[point * dimensions + axis] = scale * data[axis * count + point];
    }
  }
  return { count, dimensions, coordinates };
}

/** The coordinates of some of the points. */
export function pick({ dimensions, coordinates }: Cloud, points: ArrayLike<number>): Float64Array {
  return allocate(Float64Array, points.length * dimensions).map(
    (_, at) => coordinates[points[Math.floor(at / dimensions)] * dimensions + (at % dimensions)],
  );
}
