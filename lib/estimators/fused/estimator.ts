import * as v from 'valibot';
import type { FusedData, FusedRequest, FusedResult, Tuning } from '../../addon/fused-protocol.js';
import type { Control } from '../../addon/run.js';
import { fitFused } from '../../checkpoint/fits.js';
import { type CheckpointOptions, checkpointEntries } from '../../checkpoint/options.js';
import { takeGently, takeNow } from '../../checkpoint/steps.js';
import type { Response } from '../../data/responses.js';
import { integerFrom, optionReader } from '../../data/schema.js';
import { finishGently, finishNow, type Sliced } from '../../data/slices.js';
import { SparsepathError } from '../../errors.js';
import type { FamilyName } from '../../model/families.js';
import type { AnyFusedModel } from '../../model/fused/load.js';
import { type FusedLegend, FusedPath } from '../../model/fused/path.js';
import { prepare } from '../estimator.js';
import { fitEntries, pathEntries } from '../options.js';

/** The options of every estimator with a fused penalty. */
export interface FusedOptions {
  /** The values of the fusion penalty to fit, all of them, in this order. They replace the default grid. */
  readonly lambda?: number | ArrayLike<number>;
  /** The length of the default grid, which is log-spaced from lambda max down. */
  readonly lambdaCount?: number;
  /** The default grid's end over its start. */
  readonly lambdaMinRatio?: number;
  /** Ends the path before a model has more clusters or segments than this. */
  readonly maxClusters?: number;
  /** The largest gap that counts as converged. Default: 1e-7. */
  readonly tolerance?: number;
}

/** What belongs to one run of such an estimator. */
export interface FusedFitOptions extends Control, CheckpointOptions {
  /** One for each row. A weight of k counts the row k times. */
  readonly weights?: ArrayLike<number>;
  /** One for each row, added to the linear predictor. */
  readonly offset?: ArrayLike<number>;
  /** The values to fit in this run, in place of the estimator's grid. */
  readonly lambda?: number | ArrayLike<number>;
  /** Fixes the folds of cross-validation, and the starts of a fit that draws any. Default: 0. */
  readonly seed?: number;
  /** `false` promises that the data stay as they are until the fit ends, which may save a copy. */
  readonly copy?: boolean;
}

/** Those options once they are checked. */
export interface FusedSettings {
  readonly lambda?: number | readonly number[];
  readonly lambdaCount: number;
  readonly lambdaMinRatio?: number;
  readonly maxClusters?: number;
  readonly tolerance: number;
  readonly l1?: number;
  readonly groupLambda?: number;
}

export const fusedEntries = {
  lambda: pathEntries.lambda,
  lambdaCount: pathEntries.lambdaCount,
  lambdaMinRatio: pathEntries.lambdaMinRatio,
  maxClusters: v.optional(integerFrom(1, 2 ** 31)),
  tolerance: pathEntries.tolerance,
};

const { start: _start, ...runEntries } = fitEntries;
export const fusedFitEntries = runEntries;
const readFitOptions = optionReader('fit', { ...fusedFitEntries, ...checkpointEntries });

/** What sets one estimator apart. */
export interface FusedTraits {
  readonly name: string;
  /** The arguments of `fit` before its options. */
  readonly inputs: readonly string[];
  /** The option that holds its second penalty, if it has one. */
  readonly sparsity?: 'l1' | 'groupLambda';
  /** The other options that `grid` may vary, each with the schema of a value. */
  readonly tuned?: Readonly<Record<string, v.GenericSchema<unknown, number>>>;
  /** The default of `informationCriteria`. */
  readonly criterion: 'bic' | 'ebic' | 'hbic' | 'mbic' | 'egcv';
}

/** The unchecked data of a run. An estimator with no use for an offset must refuse one. */
export interface FusedRun {
  readonly weights?: unknown;
  readonly offset?: unknown;
  /** Whether the caller might change or detach its arrays during the fit. */
  readonly copy: boolean;
}

/** What an estimator may use to propose values for its tuned options. */
export interface Probe {
  /** Its `tuning` holds the options that are settled. */
  readonly request: FusedRequest;
  /** The names of the others. */
  readonly open: readonly string[];
  /** Fits all rows. `changes` replace fields of the request, such as `lambda` or `lambdaCount`. */
  fit(tuning: Tuning, changes?: Partial<FusedRequest>): Promise<FusedResult>;
  /** The best score on such a path, by the criterion or the folds. Lower is better. */
  score(tuning: Tuning, changes?: Partial<FusedRequest>): Promise<number>;
}

/** Checked data, and what paths and the choice of a model need to know of them. */
export interface FusedProblem<Fitted extends AnyFusedModel> extends FusedLegend<Fitted> {
  /** With the fields of its engine. */
  readonly data: FusedData;
  /** The default of the option. */
  readonly lambdaMinRatio: number;
  /** A column for each output, and a row for each weight. */
  readonly response: Response;
  /** `'multiGaussian'` if there are several outputs. */
  readonly family: FamilyName;
  /** The p of log p in EBIC, HBIC and the modified BIC. Default: the number of rows. */
  readonly predictors?: number;
  /** Why the rows cannot be held out, if they cannot. */
  readonly noFolds?: string;
  /** Whether the loss is a mean. If it is a sum, a fold's penalties shrink with its rows. */
  readonly averagesLoss?: boolean;
  /** The tuned options that shrink so too. */
  readonly foldPenalties?: readonly string[];
  /** A code for each row. By default, drawn folds spread the rows of each code evenly. */
  readonly strata?: Int32Array;
  /** The values to try for the tuned options that were left out. Without it, they stay out. */
  search?(probe: Probe): Promise<readonly Tuning[]>;
  /** The linear predictors of some rows, which ascend, by output, with offsets and on the family's default link. */
  links(model: Fitted, rows: readonly number[]): Float64Array;
}

/** @internal A fit that is ready to run. */
export interface FusedTraining<Fitted extends AnyFusedModel> {
  readonly request: FusedRequest;
  readonly problem: FusedProblem<Fitted>;
}

/** A checked, immutable set of options for a fused penalty. `Inputs` are the data that it fits. */
export abstract class FusedEstimator<
  Inputs extends readonly unknown[],
  Fitted extends AnyFusedModel,
  Settings extends FusedSettings = FusedSettings,
> {
  readonly options: Settings;
  readonly #traits: FusedTraits;

  protected constructor(options: Settings, traits: FusedTraits) {
    this.options = options;
    Object.defineProperty(this, 'options', { writable: false, configurable: false });
    this.#traits = traits;
  }

  /** @internal */
  get traits(): FusedTraits {
    return this.#traits;
  }

  /** Fits the path off the event loop. */
  async fit(...given: [...Inputs, options?: FusedFitOptions]): Promise<FusedPath<Fitted>> {
    const run = readFitOptions(optionsAmong(given, this.#traits));
    const work = this[prepare](given, { ...run, copy: run.copy ?? true });
    const { request, problem } = await finishGently(work, run.signal);
    const result = await takeGently(fitFused(this, { request, problem }, run), run.signal);
    return new FusedPath(request, result, problem);
  }

  /** Fits the path and blocks until it is done. */
  fitSync(...given: [...Inputs, options?: FusedFitOptions]): FusedPath<Fitted> {
    const run = readFitOptions(optionsAmong(given, this.#traits));
    // Only a callback can touch the data while the fit runs.
    const copy = run.copy ?? run.onProgress !== undefined;
    const { request, problem } = finishNow(this[prepare](given, { ...run, copy }));
    return new FusedPath(request, takeNow(fitFused(this, { request, problem }, run)), problem);
  }

  /** @internal */
  *[prepare](
    inputs: readonly unknown[],
    run: FusedRun & Pick<FusedSettings, 'lambda'> & { readonly seed: number },
  ): Sliced<FusedTraining<Fitted>> {
    const { lambda, lambdaCount, lambdaMinRatio, maxClusters, tolerance } = this.options;
    const { sparsity, tuned = {} } = this.#traits;
    const settled = Object.entries(this.options).filter(
      ([name, value]) => Object.hasOwn(tuned, name) && typeof value === 'number',
    );
    const problem = yield* this.read(inputs, run);
    const request: FusedRequest = {
      ...problem.data,
      lambda: new Float64Array(([] as number[]).concat(run.lambda ?? lambda ?? [])),
      lambdaCount,
      lambdaMinRatio: lambdaMinRatio ?? problem.lambdaMinRatio,
      sparsity: (sparsity && this.options[sparsity]) ?? 0,
      tuning: Object.fromEntries(settled),
      seed: run.seed,
      maxClusters: maxClusters ?? Number.POSITIVE_INFINITY,
      tolerance,
    };
    return { request, problem };
  }

  /** @internal */
  protected abstract read(inputs: readonly unknown[], run: FusedRun): Sliced<FusedProblem<Fitted>>;
}

/** The argument that follows the data. */
export function optionsAmong(given: readonly unknown[], { name, inputs }: FusedTraits): unknown {
  if (given.slice(inputs.length + 1).every((extra) => extra === undefined)) {
    return given[inputs.length];
  }
  throw new SparsepathError(
    'INVALID_INPUT',
    `${name} takes (${inputs.join(', ')}, options), but got ${given.length} arguments.`,
  );
}
