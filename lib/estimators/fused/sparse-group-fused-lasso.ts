import * as v from 'valibot';
import type { FusedData } from '../../addon/fused-protocol.js';
import type { Label } from '../../data/labels.js';
import type { DenseMatrix, Matrix } from '../../data/matrix.js';
import {
  flag,
  integerFrom,
  isRecord,
  nonNegative,
  numberThat,
  oneOf,
  optionReader,
  possiblyEmptyListOf,
} from '../../data/schema.js';
import type { Sliced } from '../../data/slices.js';
import { numbersFrom, repeated } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import type { FusedLegend } from '../../model/fused/path.js';
import { TimeVaryingModel } from '../../model/fused/time-varying-model.js';
import {
  FusedEstimator,
  type FusedOptions,
  type FusedProblem,
  type FusedRun,
  type FusedSettings,
  fusedEntries,
} from './estimator.js';
import { readTimeVarying, type TimeVaryingShape, unpackSegments } from './time-varying-data.js';

export { type Lagged, lagged } from '../../data/lags.js';

export interface SparseGroupFusedLassoOptions extends FusedOptions {
  /** The penalty on the coefficients at each time. Default: 0, and the choice of a model searches it. */
  readonly l1?: number;
  /** The share of `l1` on their absolute values. The rest is on half their squares. Default: 1. */
  readonly l1Ratio?: number;
  /** One for each jump, from time 0 to 1 on. Default: 1. */
  readonly jumpWeights?: ArrayLike<number>;
  /**
   * An intercept that changes with the coefficients and is free of `l1`. `'byRow'` gives the first
   * row of every time one intercept, the second row another, and so on. Default: `false`.
   */
  readonly intercept?: boolean | 'byRow';
  readonly family?: 'gaussian' | 'binomial';
  /** Finds the segments with no `l1`, and then fits a lasso on each. Default: `false`. */
  readonly twoStep?: boolean;
  /**
   * Fits the nonzero coefficients of each segment again with no penalty, after segments of fewer
   * than `minLength` times have joined a neighbour. Default: `false`.
   */
  readonly refit?: boolean | { readonly minLength: number };
}

type Settings = FusedSettings &
  Required<
    Pick<SparseGroupFusedLassoOptions, 'l1Ratio' | 'intercept' | 'family' | 'twoStep' | 'refit'>
  > & {
    readonly jumpWeights?: readonly number[];
  };

type Inputs = [
  x: readonly Matrix[] | Matrix,
  y: readonly ArrayLike<Label>[] | DenseMatrix | ArrayLike<Label>,
];

/** What native/binding/time_varying_task.cpp reads. */
interface TimeVaryingRequest extends FusedData, Pick<Settings, 'family' | 'l1Ratio' | 'twoStep'> {
  readonly x: Float64Array;
  readonly columns: number;
  readonly intercepts: number;
  readonly response: Float64Array;
  readonly outputs: number;
  readonly firstRows: Float64Array;
  readonly jumpWeights: Float64Array;
  readonly refitLength: number;
}

const refitByLength = v.pipe(
  v.strictObject({ minLength: integerFrom(1, 2 ** 31) }),
  v.transform((refit) => Object.freeze(refit)),
);

const readOptions = optionReader('SparseGroupFusedLasso', {
  ...fusedEntries,
  l1: v.optional(nonNegative),
  l1Ratio: v.optional(
    numberThat((share) => share >= 0 && share <= 1, 'be from 0 to 1'),
    1,
  ),
  jumpWeights: v.optional(possiblyEmptyListOf(nonNegative)),
  intercept: v.optional(oneOf([true, false, 'byRow']), false),
  family: v.optional(oneOf(['gaussian', 'binomial']), 'gaussian'),
  twoStep: v.optional(flag, false),
  refit: v.optional(
    v.lazy((value) =>
      isRecord(value) ? refitByLength : v.boolean('be true, false or { minLength }'),
    ),
    false,
  ),
});

function* readJumpWeights(
  given: readonly number[] | undefined,
  times: number,
): Sliced<Float64Array> {
  if (!given) return yield* repeated(1, times - 1);
  if (given.length === times - 1) return yield* numbersFrom(given.length, (at) => given[at]);
  const requirement = `have ${times - 1} entries, one for each jump between the ${times} times`;
  throw mismatch('INVALID_OPTION', 'jumpWeights', requirement, given.length);
}

/** Apart from `read`, so that a path does not keep the data alive. */
function modelMaker(
  shape: TimeVaryingShape,
  length: number,
  classes?: readonly Label[],
): FusedLegend<TimeVaryingModel>['model'] {
  const { outputs } = shape;
  return (fit, { lambda, sparsity: l1 }) =>
    new TimeVaryingModel({ ...unpackSegments(fit, shape), lambda, l1, length, outputs, classes });
}

/**
 * Regression whose sparse coefficients all change at the same few times (Degras 2021). It fits a
 * matrix and a vector for each time, or two matrices with a row for each time.
 */
export class SparseGroupFusedLasso extends FusedEstimator<Inputs, TimeVaryingModel, Settings> {
  constructor(options?: SparseGroupFusedLassoOptions) {
    super(readOptions(options), {
      name: 'SparseGroupFusedLasso',
      inputs: ['x', 'y'],
      sparsity: 'l1',
      criterion: 'hbic',
    });
  }

  /** @internal */
  protected *read(
    inputs: readonly unknown[],
    run: FusedRun,
  ): Sliced<FusedProblem<TimeVaryingModel>> {
    if (run.offset !== undefined) {
      throw new SparsepathError('INVALID_OPTION', 'SparseGroupFusedLasso takes no offset.');
    }
    const { family, l1Ratio, twoStep, refit } = this.options;
    const series = yield* readTimeVarying(inputs, run.weights, this.options);
    const { x, predictors, intercepts, firstRows, weights, response } = series;
    const { outputs, classes } = response;
    const length = firstRows.length - 1;
    const data: TimeVaryingRequest = {
      engine: 'timeVarying',
      ...{ family, l1Ratio, twoStep, x, intercepts, firstRows, weights },
      columns: predictors + intercepts,
      response: response.values,
      outputs: outputs ?? 1,
      jumpWeights: yield* readJumpWeights(this.options.jumpWeights, length),
      refitLength: typeof refit === 'boolean' ? Number(refit) : refit.minLength,
    };
    const hasOutputs = (outputs ?? 1) > 1;
    return {
      data,
      title: `${twoStep ? 'two-step ' : ''}sparse group fused lasso, ${family}${refit ? ', refitted' : ''}`,
      unit: 'segment',
      lambdaMinRatio: 0.01,
      response,
      family: hasOutputs && family === 'gaussian' ? 'multiGaussian' : family,
      predictors: predictors * (outputs ?? 1),
      noFolds:
        hasOutputs && family === 'binomial'
          ? 'A matrix of binomial responses has no held-out score'
          : undefined,
      model: modelMaker({ predictors, intercepts, outputs }, length, classes),
      links: (model, rows) => model.links(series, rows),
    };
  }
}
