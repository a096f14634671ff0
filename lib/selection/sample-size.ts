import * as v from 'valibot';
import { numberThat } from '../data/schema.js';
import { sumOf } from '../data/vectors.js';
import { SparsepathError } from '../errors.js';
import { brief } from '../model/warnings.js';

export const sampleSizeEntry = v.optional(
  numberThat((size) => size > 1 && size < Infinity, 'be a number above 1'),
);

/** The sum of the weights, and the n of a criterion. */
export function sampleSizeOf(
  weights: Float64Array,
  given?: number,
): { total: number; sampleSize: number } {
  const total = sumOf(weights);
  if (weights.length === 1 && total === 1) {
    throw new SparsepathError('INVALID_INPUT', 'The criteria need two rows or more, but got one.');
  }
  // Rounding must not take weights that sum to 1 past the test.
  if (total === Infinity || (given === undefined && total < 1.5)) {
    throw new SparsepathError(
      'INVALID_OPTION',
      `The criteria take the weights as counts of rows, but they sum to ${brief(total)}. ` +
        'Rescale them, or give sampleSize.',
    );
  }
  return { total, sampleSize: given ?? total };
}
