import * as v from 'valibot';
import type { Control, Progress } from '../addon/run.js';
import { isLabel, type Label } from '../data/labels.js';
import {
  flag,
  integerFrom,
  isRecord,
  listOf,
  nonNegative,
  numberThat,
  oneOf,
} from '../data/schema.js';
import { FAMILY_NAMES, type FamilyName } from '../model/families.js';

/** The options of every estimator of the lasso family. */
export interface PathOptions {
  /** The loss. Default: `'gaussian'`. */
  readonly family?: FamilyName | { readonly name: FamilyName };
  /** The values to fit, all of them, in this order. They replace the default grid. */
  readonly lambda?: ArrayLike<number>;
  /** The length of the default grid, which is log-spaced from lambda max down. Default: 100. */
  readonly lambdaCount?: number;
  /** The default grid's end over its start. Default: 0.01 with more columns than rows, else 1e-4. */
  readonly lambdaMinRatio?: number;
  /** Adds ridge / 2 times the sum of squared coefficients, at every lambda. Default: 0. */
  readonly ridge?: number;
  /** Whether the penalty acts on columns of unit variance. Default: true. */
  readonly standardize?: boolean;
  /** Whether to fit an intercept, which is never penalised. Default: true. */
  readonly intercept?: boolean;
  /** The largest gap that counts as converged. Default: 1e-7. */
  readonly tolerance?: number;
}

export interface L1Options {
  /** The weight of each column's L1 term, used as given. Default: 1. */
  readonly l1Weights?: ArrayLike<number>;
}

export interface GroupOptions extends Omit<PathOptions, 'standardize'> {
  /** One label for each column, in any order. */
  readonly groups: ArrayLike<Label>;
  /** The weight of each group's norm, by label. 0 removes it. Default: the root of the group's size. */
  readonly groupWeights?: Readonly<Record<string, number>>;
  /** As for `Lasso`, or `'orthonormal'` to give each group identity covariance. Default: true. */
  readonly standardize?: boolean | 'orthonormal';
}

/** What belongs to one run of an estimator. */
export interface FitOptions extends Control {
  /** One for each row. A weight of k counts the row k times. */
  readonly weights?: ArrayLike<number>;
  /** One for each row, added to the linear predictor. */
  readonly offset?: ArrayLike<number>;
  /** Fixes the order of the solver's sweeps, and the folds of cross-validation. Default: 0. */
  readonly seed?: number;
  /** `false` promises that x stays as it is until the fit ends, which saves a copy. */
  readonly copy?: boolean;
}

const familyName = oneOf(FAMILY_NAMES);
const family = v.lazy((value) =>
  isRecord(value)
    ? v.pipe(
        v.strictObject({ name: familyName }),
        v.transform(({ name }) => name),
      )
    : familyName,
);

export const pathEntries = {
  family: v.optional(family, 'gaussian'),
  lambda: v.optional(listOf(nonNegative)),
  lambdaCount: v.optional(integerFrom(1, 1_000_000), 100),
  lambdaMinRatio: v.optional(
    numberThat((ratio) => ratio > 0 && ratio < 1, 'be above 0 and below 1'),
  ),
  ridge: v.optional(nonNegative, 0),
  standardize: v.optional(oneOf([true, false, 'orthonormal']), true),
  intercept: v.optional(flag, true),
  tolerance: v.optional(
    numberThat((gap) => gap > 0 && Number.isFinite(gap), 'be a positive number'),
    1e-7,
  ),
};

export const l1Entries = { l1Weights: v.optional(listOf(nonNegative)) };

export const share: v.GenericSchema<number> = numberThat(
  (ratio) => ratio >= 0 && ratio <= 1,
  'be from 0 to 1',
);

export const groupEntries = {
  groups: listOf(v.custom<Label>(isLabel, 'be a string or a finite number')),
  // valibot's records skip keys such as "constructor", which are good labels. Maps keep them.
  groupWeights: v.optional(
    v.pipe(
      v.custom<Record<string, unknown>>(isRecord, 'be an object with a weight for each label'),
      v.transform((weights) => new Map(Object.entries(weights))),
      v.map(v.string(), nonNegative),
      v.transform((weights) => Object.freeze(Object.fromEntries(weights))),
    ),
  ),
};

export const fitEntries = {
  weights: v.optional(v.unknown()),
  offset: v.optional(v.unknown()),
  seed: v.optional(numberThat(Number.isSafeInteger, 'be an integer'), 0),
  copy: v.optional(flag),
  threads: v.optional(integerFrom(1, 1024)),
  signal: v.optional(v.instance(AbortSignal, 'be an AbortSignal')),
  onProgress: v.optional(
    v.custom<(progress: Progress) => void>((value) => typeof value === 'function', 'be a function'),
  ),
};
