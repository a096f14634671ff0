import type { PathRequest, PathResult } from '../addon/path-protocol.js';
import type { Control } from '../addon/run.js';
import { fitAlongAxis } from '../checkpoint/fits.js';
import { type CheckpointOptions, checkpointEntries } from '../checkpoint/options.js';
import { takeGently, takeNow } from '../checkpoint/steps.js';
import { loadHeld } from '../data/mapped.js';
import { checkMatrix, type Matrix, readOffset, requireEntries } from '../data/matrix.js';
import { optionReader } from '../data/schema.js';
import { finishGently, finishNow, type Sliced } from '../data/slices.js';
import { readWeights } from '../data/vectors.js';
import type { Design } from '../design/design.js';
import { mismatch } from '../errors.js';
import type { AxisPath, PathAxis } from '../model/axis-path.js';
import { FAMILIES } from '../model/families.js';
import { prepare } from './estimator.js';
import { readInputs } from './inputs.js';
import { fitEntries } from './options.js';
import type { PathPlan, PathTraining } from './path-plan.js';

/** What belongs to one run of a LARS, stagewise, kernel or transformation estimator. */
export interface PathFitOptions extends Control, CheckpointOptions {
  /** One for each row. A weight of k counts the row k times. */
  readonly weights?: ArrayLike<number>;
  /** One for each row, added to the linear predictor. */
  readonly offset?: ArrayLike<number>;
  /** The values of the path's axis at which to give models, in the path's order. Default: its own. */
  readonly at?: number | ArrayLike<number>;
  /** Fixes the folds, and whatever a fit draws. Default: 0. */
  readonly seed?: number;
  /** `false` promises that the data stay as they are until the fit ends, which may save a copy. */
  readonly copy?: boolean;
}

const { start: _start, lambda: positionsEntry, ...runEntries } = fitEntries;
export const pathFitEntries = { ...runEntries, at: positionsEntry };
const readFitOptions = optionReader('fit', { ...pathFitEntries, ...checkpointEntries });

/** @internal */
export interface PathRun {
  readonly weights?: unknown;
  readonly offset?: unknown;
  readonly at?: number | readonly number[];
  readonly seed: number;
}

const ORDERS: Readonly<Record<PathAxis, string>> = {
  lambda: 'descending lambdas',
  time: 'ascending times',
  step: 'ascending whole steps',
  knots: 'ascending whole numbers of knots',
};

function readPositions(given: PathRun['at'], axis: PathAxis): Float64Array {
  const positions = new Float64Array(([] as number[]).concat(given ?? []));
  const sign = axis === 'lambda' ? -1 : 1;
  const isWhole = axis === 'step' || axis === 'knots';
  const wrong = positions.findIndex(
    (own, k) => sign * own < sign * positions[k - 1] || (isWhole && !Number.isInteger(own)),
  );
  if (wrong < 0) return positions;
  const requirement = `hold ${ORDERS[axis]}`;
  throw mismatch('INVALID_OPTION', 'at', requirement, positions[wrong], `position ${wrong}`);
}

/** A checked, immutable set of options for a method whose models lie along an axis of its own. */
export abstract class PathEstimator<
  Y = ArrayLike<number>,
  Fitted extends AxisPath = AxisPath,
  Settings extends object = object,
  Judging = unknown,
> {
  readonly options: Settings;
  /** Only a type: that of the options which `informationCriteria` takes for it. */
  declare protected readonly judging: Judging;

  protected constructor(options: Settings) {
    this.options = options;
    Object.defineProperty(this, 'options', { writable: false, configurable: false });
  }

  /** Fits the path off the event loop. */
  async fit(x: Matrix | Design, y: Y, options?: PathFitOptions): Promise<Fitted> {
    const run = readFitOptions(options);
    const training = await finishGently(this[prepare](x, y, run, run.copy ?? true), run.signal);
    return this.pathOf(
      training,
      await takeGently(fitAlongAxis(this, x, training, run), run.signal),
    );
  }

  /** Fits the path and blocks until it is done. */
  fitSync(x: Matrix | Design, y: Y, options?: PathFitOptions): Fitted {
    const run = readFitOptions(options);
    // Only a callback can touch x while the fit runs.
    const training = finishNow(this[prepare](x, y, run, run.copy ?? run.onProgress !== undefined));
    return this.pathOf(training, takeNow(fitAlongAxis(this, x, training, run)));
  }

  /** @internal */
  *[prepare](givenX: unknown, y: unknown, run: PathRun, copy: boolean): Sliced<PathTraining> {
    const plan = this.planFor(y);
    const { readsAs, axis, certificate, tolerance, method, family, link } = plan;
    const { design, ...inputs } = yield* readInputs(givenX, y, run, readsAs);
    const source = checkMatrix(inputs.matrix);
    requireEntries(source);
    const { rows, cols } = source;
    const weights = yield* readWeights(inputs.weights, rows);
    const { readResponse = FAMILIES[readsAs.name].readResponse } = plan;
    const response = yield* readResponse(inputs.y, weights, family);
    const offset = yield* readOffset(inputs.offset, rows);
    const usesOffset = inputs.offset !== undefined;
    const positions = readPositions(run.at, axis);
    const x = yield* loadHeld(source, copy);
    const request: PathRequest = {
      engine: plan.engine,
      x,
      response: response.values,
      responseColumns: response.values.length / rows,
      weights,
      offset,
      positions,
      seed: run.seed,
      isFold: false,
      ...plan.fields({ rows, cols, x, weights, offset, response, usesOffset, design, positions }),
    };
    const { classes } = response;
    const shared = { method, family, link, classes, usesOffset, design: inputs.encoding };
    return { request, response, legend: { shared, axis, certificate, tolerance }, plan };
  }

  /** @internal */
  planFor(y: unknown): PathPlan {
    return this.plan(y);
  }

  /** @internal `y` is not yet checked. */
  protected abstract plan(y: unknown): PathPlan;

  /** @internal */
  abstract pathOf(training: PathTraining, result: PathResult): Fitted;
}
