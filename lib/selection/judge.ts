import type { HeldOut, SeparableRequest, SeparableResult } from '../addon/protocol.js';
import type { Control } from '../addon/run.js';
import type { KeptLassoPath } from '../checkpoint/lasso-path.js';
import type { Label } from '../data/labels.js';
import type { Sliced } from '../data/slices.js';
import { numbersFrom } from '../data/vectors.js';
import type { Curve, FoldScores } from './curve.js';
import type { HeldOutLinks } from './held-out.js';
import type { Splits } from './splits.js';

/** How a path did on rows that it had not seen. */
export interface Verdict {
  readonly curve: Curve;
  /** The scores behind the curve, for each repeat. */
  readonly parts: readonly (readonly FoldScores[])[];
  /** The gaps of the fits that were made for it. */
  readonly fits: readonly { readonly label: Label; readonly gap: Float64Array }[];
  readonly links?: HeldOutLinks;
}

/** What a fold takes from the path on all rows. */
export type FullPath = Pick<SeparableResult, 'lambda' | 'reached' | 'covariance'>;

/** Fits the fold at this position, over all repeats. */
export type FoldFitter = (at: number, lane: Control) => Promise<SeparableResult>;

/** Scores paths, each on the same rows: by folds, or by a validation set. */
export interface Judge extends Splits {
  /** How many paths it fits for each that it judges. */
  readonly fits: number;
  /** With `kept`, the folds are saved. */
  foldFitter(request: SeparableRequest, full: FullPath, kept?: KeptLassoPath): FoldFitter;
  judge(
    request: SeparableRequest,
    full: SeparableResult,
    control: Control,
    fitFold: FoldFitter,
  ): Promise<Verdict>;
}

export type Scoring = Pick<HeldOut, 'metric' | 'keepsLinks'>;

export function* heldOut(
  rows: readonly number[],
  weights: Float64Array,
  scoring: Scoring,
): Sliced<HeldOut> {
  const own = yield* numbersFrom(rows.length, (at) => weights[rows[at]]);
  return { rows: yield* numbersFrom(rows.length, (at) => rows[at]), weights: own, ...scoring };
}
