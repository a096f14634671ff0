import type { SeparableRequest } from '../addon/protocol.js';
import { fitLasso } from '../checkpoint/fits.js';
import { checkpointEntries } from '../checkpoint/options.js';
import { takeGently, takeNow } from '../checkpoint/steps.js';
import type { KroneckerMatrix } from '../data/kronecker.js';
import { checkAnyMatrix } from '../data/kronecker.js';
import { type Matrix, readOffset, requireEntries } from '../data/matrix.js';
import { loadUnshared } from '../data/matrix-source.js';
import type { Response } from '../data/responses.js';
import { optionReader } from '../data/schema.js';
import { finishGently, finishNow, type Sliced } from '../data/slices.js';
import { countWeighted, readWeights } from '../data/vectors.js';
import type { Design } from '../design/design.js';
import { SparsepathError } from '../errors.js';
import { FAMILIES } from '../model/families.js';
import { Path } from '../model/path.js';
import type { Legend } from '../model/unpack.js';
import { type MpiOptions, mpiEntries } from '../mpi/options.js';
import { needsSplitting, requireNoFolds, runnerFor, splitting } from '../mpi/splitting.js';
import {
  type FamilyOption,
  type FamilySettings,
  familyRequest,
  type ModelOf,
  parametersOf,
  type ResponseOf,
} from './family.js';
import { readInputs } from './inputs.js';
import { type FitOptions, fitEntries } from './options.js';
import {
  type PenaltyPlanner,
  type PenaltySettings,
  penaltyPlanner,
  type Shares,
} from './penalty.js';
import { type RefitSettings, refitRequest } from './refit-option.js';
import { readStart } from './start.js';

/** An estimator's options once they are checked, with their defaults. */
export interface Settings extends PenaltySettings {
  readonly family: FamilySettings;
  readonly lambda?: number | readonly number[];
  readonly lambdaCount: number;
  readonly lambdaMinRatio?: number;
  readonly l1Ratio?: number;
  readonly intercept: boolean;
  readonly tolerance: number;
}

/** @internal A fit that is ready to run. */
export interface Training {
  readonly request: SeparableRequest;
  readonly response: Response;
  readonly legend: Legend;
}

interface RunSettings extends MpiOptions {
  readonly copy?: boolean;
  readonly weights?: unknown;
  readonly offset?: unknown;
  readonly lambda?: number | readonly number[];
  readonly start?: unknown;
  readonly refit?: RefitSettings;
  readonly seed: number;
}

const readFitOptions = optionReader('fit', { ...fitEntries, ...checkpointEntries, ...mpiEntries });

/** @internal The key of the method that cross-validation shares with `fit`. */
export const prepare: unique symbol = Symbol('prepare');

/** A checked, immutable set of options that can be fitted to any data. */
export abstract class Estimator<Family extends FamilyOption = 'gaussian'> {
  readonly options: Settings;
  readonly #penaltyFor: PenaltyPlanner;

  protected constructor(
    options: Settings,
    shares: Shares,
    selects: 'columns' | 'groups' = 'columns',
  ) {
    this.options = options;
    Object.defineProperty(this, 'options', { writable: false, configurable: false });
    this.#penaltyFor = penaltyPlanner(options, shares, selects);
  }

  /** Fits the path off the event loop. */
  async fit(
    x: Matrix | KroneckerMatrix | Design,
    y: ResponseOf<Family>,
    options?: FitOptions<Family> & MpiOptions,
  ): Promise<Path<ModelOf<Family>>> {
    if (needsSplitting(options)) return splitting(options, (own) => this.fit(x, y, own));
    const run = readFitOptions(options);
    requireNoFolds(run, 'fit');
    const { request, legend } = await finishGently(
      this[prepare](x, y, run, run.copy ?? true),
      run.signal,
    );
    const result = await takeGently(fitLasso(this, x, request, run), run.signal);
    return new Path(request, result, legend);
  }

  /** Fits the path and blocks until it is done. */
  fitSync(
    x: Matrix | KroneckerMatrix | Design,
    y: ResponseOf<Family>,
    options?: FitOptions<Family>,
  ): Path<ModelOf<Family>> {
    const run = readFitOptions(options);
    if (run.mpi || run.spread) {
      throw new SparsepathError('INVALID_OPTION', 'fitSync cannot go with mpi. Use fit.');
    }
    // Only a callback can touch x while the fit runs.
    const copy = run.copy ?? (run.onProgress ?? this.options.family.evaluate) !== undefined;
    const { request, legend } = finishNow(this[prepare](x, y, run, copy));
    return new Path(request, takeNow(fitLasso(this, x, request, run)), legend);
  }

  /** @internal */
  *[prepare](x: unknown, y: unknown, run: RunSettings, copy: boolean): Sliced<Training> {
    const { family, intercept, lambdaCount, lambdaMinRatio, maxGroups, tolerance } = this.options;
    const inputs = yield* readInputs(x, y, run, family);
    const penalty = yield* this.#penaltyFor(inputs.design?.groups);
    const source = checkAnyMatrix(inputs.matrix);
    requireEntries(source);
    const { rows, cols } = source;
    const weights = yield* readWeights(inputs.weights, rows);
    const response = yield* FAMILIES[family.name].readResponse(inputs.y, weights, family.name);
    const { values, outputs = 1, classes, strata } = response;
    const lambda = ([] as number[]).concat(run.lambda ?? this.options.lambda ?? []);
    const hasBaseline = FAMILIES[family.name].predicts === 'risk';
    const refit = run.refit ?? this.options.refit;
    const request: SeparableRequest = {
      engine: 'separable',
      family: familyRequest(family),
      response: values,
      responseColumns: values.length / rows,
      outputs,
      weights,
      offset: yield* readOffset(inputs.offset, rows, response.outputs),
      standardization: penalty.standardization,
      intercept: intercept && !hasBaseline,
      centred: intercept || hasBaseline,
      penalty: penalty.request(cols, outputs),
      lambda: new Float64Array(lambda),
      lambdaCount,
      lambdaMinRatio: lambdaMinRatio ?? (countWeighted(weights) < cols ? 0.01 : 1e-4),
      maxGroups,
      start: readStart(run.start, lambda, cols, outputs),
      refit: refit && refitRequest(refit, penalty.groupLabels, inputs.design),
      tolerance,
      seed: run.seed,
      runner: runnerFor(run),
      x: yield* run.copy === false ? source.load(copy) : loadUnshared(source, copy),
    };
    const usesOffset = inputs.offset !== undefined;
    const shared = {
      family: family.name,
      parameters: parametersOf(family),
      classes,
      usesOffset,
      design: inputs.encoding,
    };
    return { request, response, legend: { shared, groups: penalty.groupLabels, strata } };
  }
}
