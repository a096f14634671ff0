import { firstWhere } from '../../data/loops.js';
import type { ResponseReader } from '../../data/responses.js';
import { possiblyCensored, type Survival } from '../../data/survival.js';
import { mismatch } from '../../errors.js';
import { normalCumulativeHazard, normalLogDensity } from '../normal.js';
import { type MonotoneSpline, Transformation } from './spline.js';

/** Numbers, or values that are known only to exceed `time` where `status` is 0. */
export type CensoredResponse = ArrayLike<number> | Pick<Survival, 'time' | 'status'>;

export const FAMILY = 'transformation';

export function responseReader(scale: MonotoneSpline['scale']): ResponseReader {
  return function* (y, weights, family) {
    const response = yield* possiblyCensored(y, weights, family);
    const { values } = response;
    if (scale !== 'log') return response;
    const row = yield* firstWhere(weights.length, (at) => weights[at] > 0 && values[at] <= 0);
    if (row < 0) return response;
    const name = values.length > weights.length ? 'y.time' : 'y';
    const requirement = 'be positive for scale: "log"';
    throw mismatch('INVALID_RESPONSE', name, requirement, values[row], `row ${row}`);
  };
}

/** `values` holds the rows' values, and then their statuses if they have any. */
export function isEvent(values: Float64Array, rows: number, row: number): boolean {
  return values[rows + row] !== 0;
}

/** −2 log-likelihood of each row. */
export function deviancesOf(
  spline: MonotoneSpline,
  links: Float64Array,
  values: Float64Array,
): Float64Array {
  const alpha = new Transformation(spline);
  return links.map((link, row) => {
    const residual = alpha.at(values[row]) - link;
    return isEvent(values, links.length, row)
      ? -2 * (normalLogDensity(residual) + Math.log(alpha.slopeAt(values[row])))
      : 2 * normalCumulativeHazard(residual);
  });
}
