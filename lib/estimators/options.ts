import * as v from 'valibot';
import type { Control, Progress } from '../addon/run.js';
import type { CheckpointOptions } from '../checkpoint/options.js';
import type { Label } from '../data/labels.js';
import { type Matrix, readDense } from '../data/matrix.js';
import {
  byLabel,
  finite,
  flag,
  integerFrom,
  labelsForEach,
  listOf,
  named,
  nonNegative,
  numberThat,
  oneOf,
  oneOrListOf,
  positive,
} from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import type { Path } from '../model/path.js';
import type { AnyModel } from '../model/unpack.js';
import { type FamilyOption, familyOption, type OffsetOf } from './family.js';
import type { PenaltySettings } from './penalty.js';
import { type RefitOption, refitOption } from './refit-option.js';
import { coefficientsOf, isModel } from './start.js';

type ConcaveName = 'mcp' | 'scad';

/** The options of every estimator of the lasso family. */
export interface PathOptions<Family extends FamilyOption> {
  /** The loss. Default: `'gaussian'`. */
  readonly family?: Family;
  /** The values to fit, all of them, in this order. They replace the default grid. */
  readonly lambda?: number | ArrayLike<number>;
  /** The length of the default grid, which is log-spaced from lambda max down. Default: 100. */
  readonly lambdaCount?: number;
  /** The default grid's end over its start. Default: 0.01 with more columns than rows, else 1e-4. */
  readonly lambdaMinRatio?: number;
  /** Adds ridge / 2 times the sum of squared coefficients, at every lambda. Default: 0. */
  readonly ridge?: number;
  /** Makes each norm level off, so that large coefficients are not shrunk. The fit is then a local optimum. */
  readonly penalty?: ConcaveName | { readonly name: ConcaveName; readonly gamma?: number };
  /** Divides each norm's weight by that norm of a pilot fit, to a power (default: 1). What is 0 there stays 0. */
  readonly adaptive?: { readonly pilot: AnyModel | ArrayLike<number>; readonly power?: number };
  /** Fits each model's columns again without their penalty. */
  readonly refit?: RefitOption;
  /** The least value of all coefficients, or of each column's, in the units of x. At most 0. */
  readonly lower?: number | ArrayLike<number>;
  /** The greatest value, likewise. At least 0. */
  readonly upper?: number | ArrayLike<number>;
  /** Ends the path before a model has more penalised groups than this. Without groups, it counts columns. */
  readonly maxGroups?: number;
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

export interface GroupOptions<Family extends FamilyOption>
  extends Omit<PathOptions<Family>, 'standardize'> {
  /** One label for each column, in any order, or a list of labels for a column in several groups. Default: the design's. */
  readonly groups?: ArrayLike<Label | readonly Label[]>;
  /** The weight of each group's norm, by label. 0 removes it. Default: the root of the group's size. */
  readonly groupWeights?: Readonly<Record<string, number>>;
  /** By label, a positive definite K that makes the group's norm √(βᵀKβ), and its default weight 1. */
  readonly groupKernels?: Readonly<Record<string, Matrix>>;
  /** As for `Lasso`, or `'orthonormal'` to give each group identity covariance. Default: true, but orthonormal for a design's groups if it can be. */
  readonly standardize?: boolean | 'orthonormal';
}

/** What belongs to one run of an estimator. */
export interface FitOptions<Family = FamilyOption> extends Control, CheckpointOptions {
  /** One for each row. A weight of k counts the row k times. */
  readonly weights?: ArrayLike<number>;
  /** One for each row and output, added to the linear predictor. */
  readonly offset?: OffsetOf<Family>;
  /** The values to fit in this run, in place of the estimator's grid. */
  readonly lambda?: number | ArrayLike<number>;
  /** An earlier model to start from, or a path, whose model nearest in lambda is taken. */
  readonly start?: AnyModel | Path<AnyModel>;
  /** Fixes the order of the solver's sweeps, and the folds of cross-validation. Default: 0. */
  readonly seed?: number;
  /** `false` promises that x stays as it is until the fit ends, which saves a copy. */
  readonly copy?: boolean;
}

const gammaAbove = (least: number): v.ObjectEntries => ({
  gamma: v.optional(
    numberThat((gamma) => gamma > least && gamma < Infinity, `be a number above ${least}`),
  ),
});

const pilot = v.pipe(
  v.unknown(),
  v.transform((value) => (isModel(value) ? coefficientsOf(value) : value)),
  listOf(finite, 'be a model, or an array of its coefficients'),
);

const bound = v.optional(oneOrListOf(numberThat((value) => !Number.isNaN(value), 'be a number')));
const scaling = oneOf([true, false, 'orthonormal']);
const lambda = v.optional(oneOrListOf(nonNegative));

export const pathEntries = {
  family: v.optional(familyOption, 'gaussian'),
  lambda,
  lambdaCount: v.optional(integerFrom(1, 1_000_000), 100),
  lambdaMinRatio: v.optional(
    numberThat((ratio) => ratio > 0 && ratio < 1, 'be above 0 and below 1'),
  ),
  ridge: v.optional(nonNegative, 0),
  penalty: v.optional(
    named<NonNullable<PenaltySettings['penalty']>>({ mcp: gammaAbove(1), scad: gammaAbove(2) }),
  ),
  adaptive: v.optional(
    v.pipe(
      v.strictObject({ pilot, power: v.optional(positive, 1) }, 'be { pilot, power }'),
      v.transform((adaptive) => Object.freeze(adaptive)),
    ),
  ),
  refit: v.optional(refitOption),
  lower: bound,
  upper: bound,
  maxGroups: v.optional(integerFrom(1, 2 ** 31)),
  standardize: v.optional(scaling, true),
  intercept: v.optional(flag, true),
  tolerance: v.optional(positive, 1e-7),
};

/** For the estimators whose default depends on where their groups come from. */
export const openScaling = { standardize: v.optional(scaling) };

export const l1Entries = { l1Weights: v.optional(listOf(nonNegative)) };

export const share: v.GenericSchema<number> = numberThat(
  (ratio) => ratio >= 0 && ratio <= 1,
  'be from 0 to 1',
);

export const groupEntries = {
  groups: v.optional(labelsForEach()),
  groupWeights: v.optional(byLabel(nonNegative, 'a weight')),
  groupKernels: v.optional(
    byLabel(
      v.pipe(
        v.unknown(),
        v.transform((kernel) => finishNow(readDense('A kernel in groupKernels', kernel))),
      ),
      'a matrix',
    ),
  ),
};

export const fitEntries = {
  weights: v.optional(v.unknown()),
  offset: v.optional(v.unknown()),
  lambda,
  start: v.optional(v.unknown()),
  seed: v.optional(numberThat(Number.isSafeInteger, 'be an integer'), 0),
  copy: v.optional(flag),
  threads: v.optional(integerFrom(1, 1024)),
  signal: v.optional(v.instance(AbortSignal, 'be an AbortSignal')),
  onProgress: v.optional(
    v.custom<(progress: Progress) => void>((value) => typeof value === 'function', 'be a function'),
  ),
};
