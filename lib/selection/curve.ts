import type { SeparableResult } from '../addon/protocol.js';
import { sumOver } from '../data/loops.js';
import { inSlices, type Sliced } from '../data/slices.js';
import type { Fold } from './folds.js';

/** One fold's scores along the path, and the weight of its rows. */
export interface FoldScores extends Fold {
  readonly weight: number;
  readonly scores: Float64Array;
}

export interface Curve {
  readonly mean: Float64Array;
  readonly standardError: Float64Array;
}

export interface Choice {
  readonly bestIndex: number;
  readonly oneStandardErrorIndex: number;
}

/** Gives each fold the share of its rows in the weight of all these folds. */
export function* weighScores(
  folds: readonly Omit<FoldScores, 'weight'>[],
  weights: Float64Array,
): Sliced<FoldScores[]> {
  // The weights themselves may sum to an overflow.
  let largest = 0;
  yield* inSlices(weights.length, 1, (begin, end) => {
    for (let row = begin; row < end; row += 1) largest = Math.max(largest, weights[row]);
  });
  const sums: number[] = [];
  for (const { rows } of folds)
    sums.push(yield* sumOver(rows.length, (at) => weights[rows[at]] / largest));
  const total = sums.reduce((a, b) => a + b);
  return folds.map(({ label, rows, scores }, at) => ({
    label,
    rows,
    scores,
    weight: sums[at] / total,
  }));
}

/** The same for the folds of each repeat, which follow one another. */
export function* weighRepeats(
  repeats: readonly (readonly Fold[])[],
  results: readonly Omit<FoldScores, 'weight'>[],
  weights: Float64Array,
): Sliced<FoldScores[][]> {
  const parts = [];
  for (const [at, { length }] of repeats.entries()) {
    parts.push(yield* weighScores(results.slice(at * length, (at + 1) * length), weights));
  }
  return parts;
}

export function averageFolds(folds: readonly FoldScores[]): Curve {
  const total = folds.reduce((sum, { weight }) => sum + weight, 0);
  const average = (value: (scores: Float64Array) => number): number =>
    folds.reduce((sum, { weight, scores }) => sum + (weight / total) * value(scores), 0);
  const mean = folds[0].scores
    .map((_, k) => average((scores) => scores[k]))
    // Only overflows give NaN, and only in the metrics for which lower is better.
    .map((value) => (Number.isNaN(value) ? Number.POSITIVE_INFINITY : value));
  const standardError = mean.map((centre, k) => {
    if (!Number.isFinite(centre)) return Number.POSITIVE_INFINITY;
    // In units of the mean, squares of scores that are squares themselves stay in range.
    const unit = Math.abs(centre) || 1;
    return (
      unit * Math.sqrt(average((scores) => ((scores[k] - centre) / unit) ** 2) / (folds.length - 1))
    );
  });
  return { mean, standardError };
}

/** Repeats add no rows, so the standard error is the root mean square of theirs, and no less. */
export function averageRepeats(repeats: readonly (readonly FoldScores[])[]): Curve {
  const curves = repeats.map(averageFolds);
  const root = Math.sqrt(curves.length);
  return {
    mean: curves[0].mean.map((_, k) =>
      curves.reduce((sum, { mean }) => sum + mean[k] / curves.length, 0),
    ),
    standardError: curves[0].mean.map((_, k) =>
      Math.hypot(...curves.map(({ standardError }) => standardError[k] / root)),
    ),
  };
}

/** The positions of a path's models that are not stand-ins, from the largest lambda down. */
export function fittedPositions({
  lambda,
  reached,
}: Pick<SeparableResult, 'lambda' | 'reached'>): number[] {
  return [...lambda.keys()].filter((k) => reached[k] === 1).sort((a, b) => lambda[b] - lambda[a]);
}

/** Equal counts of errors, spread otherwise over the folds, give means that round apart. */
const TIE_SHARE = 64 * Number.EPSILON;

/** The models of `order` run from the simplest on, and among equal scores the simpler wins. */
export function chooseAmong(
  order: readonly number[],
  { mean, standardError }: Curve,
  sign: number,
): Choice {
  const lowest = order.reduce((best, k) => (sign * mean[k] < sign * mean[best] ? k : best));
  const rounding = TIE_SHARE * Math.abs(mean[lowest]);
  const bestIndex = order.find((k) => Math.abs(mean[k] - mean[lowest]) < rounding) ?? lowest;
  const limit = sign * mean[bestIndex] + standardError[bestIndex];
  return {
    bestIndex,
    oneStandardErrorIndex: order.find((k) => sign * mean[k] <= limit) ?? bestIndex,
  };
}

/** `sign` is −1 if higher scores are better. The path must have a model that is not a stand-in. */
export function choose(
  path: Pick<SeparableResult, 'lambda' | 'reached'>,
  curve: Curve,
  sign: number,
): Choice {
  return chooseAmong(fittedPositions(path), curve, sign);
}
