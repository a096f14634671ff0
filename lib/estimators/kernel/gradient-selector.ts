import * as v from 'valibot';
import type { SelectorResult } from '../../addon/selector-protocol.js';
import type { Label } from '../../data/labels.js';
import { integerFrom, isRecord, numberThat, oneOf, optionReader } from '../../data/schema.js';
import { countWeighted } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import {
  SELECTOR_FAMILIES,
  SELECTOR_KERNELS,
  type SelectorFamily,
  type SelectorKernel,
} from '../../model/kernel/selector-model.js';
import { GradientSelectorPath } from '../../model/kernel/selector-path.js';
import { pathEntries } from '../options.js';
import { PathEstimator } from '../path-estimator.js';
import type { PathData, PathPlan, PathTraining } from '../path-plan.js';
import { requireKernelMemory } from './memory.js';
import { unitWarnings } from './selector-units.js';

export interface KernelGradientSelectorOptions {
  /** The logistic loss (default), or max(0, 1 − yη)². */
  readonly family?: SelectorFamily;
  /** `'laplace'` is on the Manhattan distance. Default: `'gaussian'`. */
  readonly kernel?: SelectorKernel;
  /** The kernel's. Default: the square root of the median distance between rows. */
  readonly bandwidth?: number;
  /** That of the Gaussian weights of pairs of rows. Default: by the same rule. */
  readonly pairBandwidth?: number;
  /** Pairs a row only with this many nearest rows, itself included. Default: all. */
  readonly neighbours?: number;
  /**
   * Weighs each column by the inverse size of a pilot classifier's derivative, to a `power`
   * (default: 4, or 1 for `'laplace'`). The pilot's `ridge` is by default tuned. Default: true.
   */
  readonly adaptive?: boolean | { readonly power?: number; readonly ridge?: number };
  /** The weight θ₀ of the ridge penalty on the joint classifier. Default: 1. */
  readonly ridgeWeight?: number;
  /** Of the classifier on the selected columns. Default: the median rule, and a tuned ridge. */
  readonly refit?: { readonly bandwidth?: number; readonly ridge?: number };
  /** Whether each column is divided by its standard deviation. Default: true. */
  readonly standardize?: boolean;
  /** Default: 25. */
  readonly lambdaCount?: number;
  /**
   * The last lambda over the first, at which no column is selected. Default: 0.1 over the median
   * weight of a column, and at least 0.001.
   */
  readonly lambdaMinRatio?: number;
  /** Ends the path before a model has more columns than this. */
  readonly maxGroups?: number;
  /** The largest gap allowed. Default: 1e-7. */
  readonly tolerance?: number;
}

type Defaulted =
  'family' | 'kernel' | 'adaptive' | 'ridgeWeight' | 'standardize' | 'lambdaCount' | 'tolerance';
type Settings = KernelGradientSelectorOptions &
  Required<Pick<KernelGradientSelectorOptions, Defaulted>>;

/** Beyond these, squares of the terms that a number scales would overflow or vanish. */
const LEAST = 1e-50;
const MOST = 1e50;
const IN_RANGE = `be from ${LEAST} to ${MOST}`;
const isInRange = (value: number): boolean => value >= LEAST && value <= MOST;
const scale = numberThat(isInRange, IN_RANGE);

/** An idle column's Gaussian norm is within a factor of 1.5 or so of a true one's. */
const POWERS: Readonly<Record<SelectorKernel, number>> = { gaussian: 4, laplace: 1 };

/** The kernel, the pairs' weights and losses, and the workspace of the eigenvectors or a refit. */
const SQUARES_HELD = 7;
/** The core ends a path before rows × selected² passes this. */
const MOST_CURVATURES = 2 ** 28;

function frozen<const Entries extends v.ObjectEntries>(
  entries: Entries,
  requirement: string,
): v.GenericSchema<unknown, v.InferOutput<v.ObjectSchema<Entries, undefined>>> {
  return v.pipe(
    v.strictObject(entries, requirement),
    v.transform((settings) => Object.freeze(settings)),
  );
}

const ADAPTIVE = 'be true, false or { power, ridge }';
const adaptiveDetails = frozen({ power: v.optional(scale), ridge: v.optional(scale) }, ADAPTIVE);

const readOptions = optionReader('KernelGradientSelector', {
  family: v.optional(oneOf(SELECTOR_FAMILIES), 'binomial'),
  kernel: v.optional(oneOf(SELECTOR_KERNELS), 'gaussian'),
  bandwidth: v.optional(scale),
  pairBandwidth: v.optional(scale),
  neighbours: v.optional(integerFrom(2, 2 ** 31 - 1)),
  adaptive: v.optional(
    v.lazy((value) => (isRecord(value) ? adaptiveDetails : v.boolean(ADAPTIVE))),
    true,
  ),
  ridgeWeight: v.optional(scale, 1),
  refit: v.optional(
    frozen({ bandwidth: v.optional(scale), ridge: v.optional(scale) }, 'be { bandwidth, ridge }'),
  ),
  standardize: v.optional(v.boolean('be true or false'), true),
  lambdaCount: v.optional(pathEntries.lambdaCount.wrapped, 25),
  lambdaMinRatio: v.optional(pathEntries.lambdaMinRatio.wrapped),
  maxGroups: pathEntries.maxGroups,
  tolerance: pathEntries.tolerance,
});

function requireDataSuits({ weights, usesOffset, positions }: PathData): void {
  if (usesOffset) {
    const problem = 'KernelGradientSelector takes no offset, as its loss is over pairs of rows.';
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  const stray = positions.find((lambda) => !isInRange(lambda));
  if (stray !== undefined) throw mismatch('INVALID_OPTION', 'at', IN_RANGE, stray);
  const row = weights.findIndex((weight) => weight > 0 && !isInRange(weight));
  if (row >= 0) {
    const requirement = `be 0, or from ${LEAST} to ${MOST}, as they count rows`;
    throw mismatch('INVALID_INPUT', 'weights', requirement, weights[row], `row ${row}`);
  }
}

function memoryShareOf({ weights, cols }: PathData, models: number): number {
  const rows = countWeighted(weights);
  const selected = Math.min(cols, Math.sqrt(MOST_CURVATURES / rows));
  // The line search holds two Hessians, each with a triangle for every row.
  const hessians = (selected + 1) * (selected + 2);
  const perRow = SQUARES_HELD * rows + 6 * cols + 2 * models * selected + hessians;
  const advice = hessians > rows ? 'Use fewer rows or columns.' : undefined;
  return requireKernelMemory(rows, rows * perRow, advice);
}

function requestFields(settings: Settings, data: PathData): object {
  const { family, adaptive, refit, maxGroups, ...plain } = settings;
  requireDataSuits(data);
  const pilot = typeof adaptive === 'object' ? adaptive : {};
  return {
    ...plain,
    memoryShare: memoryShareOf(data, data.positions.length || settings.lambdaCount),
    loss: family,
    adaptivePower: adaptive ? (pilot.power ?? POWERS[settings.kernel]) : 0,
    pilotRidge: pilot.ridge,
    refitBandwidth: refit?.bandwidth,
    refitRidge: refit?.ridge,
    maxGroups: maxGroups ?? Number.POSITIVE_INFINITY,
  };
}

/** Selects the columns along which a nonlinear classifier has a gradient (Kang and Shin). */
export class KernelGradientSelector extends PathEstimator<
  ArrayLike<Label>,
  GradientSelectorPath,
  Settings
> {
  constructor(options?: KernelGradientSelectorOptions) {
    super(readOptions(options));
  }

  /** @internal */
  protected plan(): PathPlan<'lambda'> {
    const { family, tolerance } = this.options;
    const isLogistic = family === 'binomial';
    return {
      engine: 'gradientSelector',
      method: 'kernel gradient selector',
      family,
      link: isLogistic ? 'logit' : 'identity',
      readsAs: { name: 'squaredHinge' },
      axis: 'lambda',
      certificate: 'duality',
      tolerance,
      metrics: ['deviance', 'misclassification', 'auc', ...(isLogistic ? ['mse' as const] : [])],
      extension: 'Lower lambdaMinRatio',
      fields: (data) => requestFields(this.options, data),
      foldFields: () => ({ maxGroups: Number.POSITIVE_INFINITY }),
    };
  }

  /** @internal */
  pathOf({ legend }: PathTraining, result: SelectorResult): GradientSelectorPath {
    return new GradientSelectorPath(
      result,
      legend,
      this.options,
      unitWarnings(this.options, result),
    );
  }
}
