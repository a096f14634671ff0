import type { PenaltyRequest, SeparableRequest } from '../addon/protocol.js';
import { runAsync, runSync } from '../addon/run.js';
import type { Label } from '../data/labels.js';
import { type Matrix, readMatrix, requireEntries } from '../data/matrix.js';
import { optionReader } from '../data/schema.js';
import { finishGently, finishNow, type Sliced } from '../data/slices.js';
import { allocate, readNumbers, readWeights, weightedRows } from '../data/vectors.js';
import { SparsepathError } from '../errors.js';
import { FAMILIES, type FamilyName } from '../model/families.js';
import { Path, type SharedFields } from '../model/path.js';
import { type FitOptions, fitEntries } from './options.js';
import { type PenaltySettings, preparePenalty, type Shares } from './penalty.js';

/** An estimator's options once they are checked, with their defaults. */
export interface Settings extends PenaltySettings {
  readonly family: FamilyName;
  readonly lambda?: readonly number[];
  readonly lambdaCount: number;
  readonly lambdaMinRatio?: number;
  readonly l1Ratio?: number;
  readonly standardize: boolean | 'orthonormal';
  readonly intercept: boolean;
  readonly tolerance: number;
}

/** @internal A fit that is ready to run. */
export interface Training {
  readonly request: SeparableRequest;
  readonly shared: SharedFields;
}

interface RowOptions {
  readonly weights?: unknown;
  readonly offset?: unknown;
  readonly seed: number;
}

const readFitOptions = optionReader('fit', fitEntries);

/** @internal The key of the method that cross-validation shares with `fit`. */
export const prepare: unique symbol = Symbol('prepare');

function standardizationOf({ standardize }: Settings): SeparableRequest['standardization'] {
  if (standardize === 'orthonormal') return standardize;
  return standardize ? 'unitVariance' : 'none';
}

/** A checked, immutable set of options that can be fitted to any data. */
export abstract class Estimator {
  readonly options: Settings;
  readonly #penalty: (cols: number) => PenaltyRequest;

  protected constructor(options: Settings, shares: Shares) {
    if (
      options.standardize === 'orthonormal' &&
      (shares.l1Share > 0 || options.groups === undefined)
    ) {
      throw new SparsepathError(
        'INVALID_OPTION',
        'standardize: "orthonormal" mixes the columns of each group, so it needs groups and no L1 term. ' +
          'Use GroupLasso, or standardize: true.',
      );
    }
    this.options = options;
    Object.defineProperty(this, 'options', { writable: false, configurable: false });
    this.#penalty = preparePenalty(options, shares);
  }

  /** Fits the path off the event loop. */
  async fit(x: Matrix, y: ArrayLike<Label>, options?: FitOptions): Promise<Path> {
    const run = readFitOptions(options);
    const { request, shared } = await finishGently(
      this[prepare](x, y, run, run.copy ?? true),
      run.signal,
    );
    return new Path(request, await runAsync(request, run), shared);
  }

  /** Fits the path and blocks until it is done. */
  fitSync(x: Matrix, y: ArrayLike<Label>, options?: FitOptions): Path {
    const run = readFitOptions(options);
    // Only a callback can touch x while the fit runs.
    const copy = run.copy ?? run.onProgress !== undefined;
    const { request, shared } = finishNow(this[prepare](x, y, run, copy));
    return new Path(request, runSync(request, run), shared);
  }

  /** @internal */
  *[prepare](x: unknown, y: unknown, run: RowOptions, copy: boolean): Sliced<Training> {
    const { family, intercept, lambda = [], lambdaCount, lambdaMinRatio, tolerance } = this.options;
    const source = readMatrix(x);
    requireEntries(source);
    const { rows, cols } = source;
    const weights = readWeights(run.weights, rows);
    const { values, classes } = FAMILIES[family].readResponse(y, weights);
    const usesOffset = run.offset !== undefined;
    const request: SeparableRequest = {
      engine: 'separable',
      family,
      response: values,
      weights,
      offset: usesOffset ? readNumbers('offset', run.offset, rows) : allocate(Float64Array, rows),
      standardization: standardizationOf(this.options),
      intercept,
      penalty: this.#penalty(cols),
      lambda: new Float64Array(lambda),
      lambdaCount,
      lambdaMinRatio: lambdaMinRatio ?? (weightedRows(weights).length < cols ? 0.01 : 1e-4),
      tolerance,
      seed: run.seed,
      x: yield* source.load(copy),
    };
    return { request, shared: { family, classes, usesOffset } };
  }
}
