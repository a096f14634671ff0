import * as v from 'valibot';
import type { Control } from '../../addon/run.js';
import type { SharingOptions } from '../../checkpoint/options.js';
import { distinctLabels } from '../../data/labels.js';
import { itemsWhere } from '../../data/loops.js';
import { isRecord, listOf, oneOrListOf, optionReader } from '../../data/schema.js';
import { continueGently, finishGently, type Sliced } from '../../data/slices.js';
import { countWeighted, numbersFrom } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { ElasticNet, type ElasticNetOptions } from '../../estimators/elastic-net.js';
import type { FamilyOption } from '../../estimators/family.js';
import { type FitOptions, fitEntries, share } from '../../estimators/options.js';
import { side } from '../../model/saved.js';
import { bandAt } from '../../model/smooth/basis.js';
import { SMOOTH_FAMILIES } from '../../model/smooth/model.js';
import { type OffsetOptions, offsetEntries } from '../../model/smooth/offsets.js';
import { spreading } from '../../mpi/spreading.js';
import type { InformationCriteria } from '../criteria.js';
import { type Criterion, hasFixedDispersion } from '../criterion.js';
import { type CrossValidationOptions, crossValidateLasso } from '../cross-validate.js';
import type { CrossValidation } from '../cross-validation.js';
import { lassoCriteria } from '../information-criteria.js';
import { type AxisOptions, axisEntries, forEachAxis, makeAxes, matrixOf } from './axes.js';
import { blockLabels, readCells, readShape } from './cells.js';
import { type SmoothedArray, smoothed } from './result.js';

// These options are passed on, and checked by those who take them.
const OF_ESTIMATOR = [
  ...['family', 'l1Ratio', 'penalty', 'ridge', 'intercept'],
  ...['lambda', 'lambdaCount', 'lambdaMinRatio', 'tolerance'],
] as const;
const OF_FOLDS = ['folds', 'repeats', 'metric', 'grid'] as const;
const OF_RUN = ['seed', 'threads', 'signal', 'onProgress'] as const;
const OF_SHARING = ['checkpoint', 'mpi', 'spread'] as const;

type Unsuited = 'cox' | 'multinomial' | 'multiGaussian' | 'squaredHinge' | 'huberizedHinge';
type CellFamily = Exclude<FamilyOption, Unsuited | { readonly name: Unsuited }>;

export interface SmoothOptions
  extends AxisOptions,
    OffsetOptions,
    Control,
    SharingOptions,
    Pick<ElasticNetOptions<CellFamily>, Exclude<(typeof OF_ESTIMATOR)[number], 'l1Ratio'>>,
    Pick<CrossValidationOptions, 'repeats' | 'metric' | 'grid' | 'seed'> {
  /** One for each cell, such as the number of points or trials that it is the mean of. */
  readonly weights?: ArrayLike<number>;
  /** 1 is the lasso and 0 is ridge regression. Default: 1. */
  readonly l1Ratio?: number;
  /** A count, or a label for each cell. Default: 5. */
  readonly folds?: CrossValidationOptions['folds'];
  /** The sides of blocks of cells that are held out together. Default: single cells. */
  readonly blocks?: number | ArrayLike<number>;
  /** Chooses lambda by this, from one fit of the path, and holds no cells out. */
  readonly criterion?: Criterion;
}

const PASSED_ON = [
  ...OF_ESTIMATOR,
  ...OF_FOLDS,
  ...OF_RUN,
  ...OF_SHARING,
  'criterion',
  'weights',
] as const;

const readOptions = optionReader('smoothArray', {
  ...(Object.fromEntries(PASSED_ON.map((name) => [name, v.optional(v.unknown())])) as Record<
    (typeof PASSED_ON)[number],
    v.OptionalSchema<v.UnknownSchema, undefined>
  >),
  ...axisEntries,
  signal: fitEntries.signal,
  ...offsetEntries,
  blocks: v.optional(oneOrListOf(side)),
});

type Settings = ReturnType<typeof readOptions>;

const shares = listOf(share);

const FOLDS = 5;
const LAMBDA_COUNT = 40;
/** A spline's own curvature is of the order of 1 over their number. A ridge of this share of it is slight. */
const SLIGHT_RIDGE = 1e-6;

function pick(settings: Settings, names: readonly (keyof Settings)[]): object {
  const given = names.filter((name) => settings[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, settings[name]]));
}

function refuseBeside(
  subject: string,
  settings: Settings,
  names: readonly (keyof Settings)[],
): void {
  const [clash] = Object.keys(pick(settings, names));
  if (clash === undefined) return;
  throw new SparsepathError('INVALID_OPTION', `${clash} cannot go with ${subject}.`);
}

/** B-splines have one scale already. Standardising would favour those that reach little data. */
function estimatorOf(settings: Settings, changes?: object): ElasticNet<CellFamily> {
  const defaults = { l1Ratio: 1, lambdaCount: LAMBDA_COUNT, standardize: false };
  const estimator = new ElasticNet<CellFamily>({
    ...defaults,
    ...pick(settings, OF_ESTIMATOR),
    ...changes,
  });
  const { name } = estimator.options.family;
  if (SMOOTH_FAMILIES.includes(name)) return estimator;
  throw mismatch('INVALID_OPTION', 'family', 'give each cell one expected value', name);
}

/** A ridge does not scale with y as lambda max does, so the usual grid may end while it still flattens the fit. */
async function withLongEnoughGrid(
  settings: Settings,
  x: ReturnType<typeof matrixOf>,
  y: Float64Array,
  run: FitOptions<CellFamily>,
): Promise<ElasticNet<CellFamily>> {
  const estimator = estimatorOf(settings);
  const { lambda, lambdaMinRatio, l1Ratio = 1 } = estimator.options;
  const tried = isRecord(settings.grid) ? settings.grid.l1Ratio : undefined;
  const least = v.is(shares, tried) ? Math.min(...v.parse(shares, tried)) : l1Ratio;
  if (least === 1 || lambda !== undefined || lambdaMinRatio !== undefined) return estimator;
  const first = estimatorOf(settings, { l1Ratio: least, lambdaCount: 1 });
  const [top] = (await first.fit(x, y, { ...run, onProgress: undefined })).lambda;
  return estimatorOf(settings, { lambdaMinRatio: Math.min(1e-4, SLIGHT_RIDGE / x.cols / top) });
}

function* foldOptions(
  settings: Settings,
  shape: readonly number[],
  weights: Float64Array,
): Sliced<object> {
  const { blocks, folds } = settings;
  if (typeof folds === 'object')
    refuseBeside('a label for each cell in folds', settings, ['blocks']);
  const groups =
    blocks === undefined
      ? undefined
      : yield* blockLabels(shape, forEachAxis('blocks', blocks, shape.length));
  const units = groups
    ? (yield* distinctLabels(yield* itemsWhere(groups, (_, cell) => weights[cell] > 0))).size
    : countWeighted(weights);
  if (groups && units < 2) {
    throw mismatch('INVALID_OPTION', 'blocks', 'cut the data into two blocks or more', units);
  }
  return { folds: Math.min(FOLDS, units), groups, ...pick(settings, OF_FOLDS) };
}

/**
 * Smooths an array with tensor products of B-splines, and fills its missing cells, which are NaN or
 * null (Lund, Vincent and Hansen, 2017). `y` is flat, with its first index fastest.
 */
export function smoothArray(
  y: ArrayLike<number | null>,
  shape: ArrayLike<number>,
  options: SmoothOptions & { readonly criterion: Criterion },
): Promise<SmoothedArray<InformationCriteria>>;
export function smoothArray(
  y: ArrayLike<number | null>,
  shape: ArrayLike<number>,
  options?: SmoothOptions & { readonly criterion?: undefined; readonly lambda?: ArrayLike<number> },
): Promise<SmoothedArray<CrossValidation>>;
export function smoothArray(
  y: ArrayLike<number | null>,
  shape: ArrayLike<number>,
  options?: SmoothOptions,
): Promise<SmoothedArray>;
export function smoothArray(
  values: unknown,
  sides: unknown,
  options?: SmoothOptions,
): Promise<SmoothedArray> {
  return spreading([options], 'folds', () => smooth(values, sides, options));
}

async function smooth(
  values: unknown,
  sides: unknown,
  options?: SmoothOptions,
): Promise<SmoothedArray> {
  const shape = readShape(sides, values);
  const settings = readOptions(options);
  const { family, lambda, l1Ratio, ridge, penalty } = estimatorOf(settings).options;
  const axes = makeAxes(shape, settings);
  const { signal } = settings;
  const cells = await finishGently(readCells(values, shape, family, settings), signal);
  const { weights } = cells;
  const bands = axes.map((axis) => bandAt(axis, axis.coordinates));
  const x = matrixOf(bands);
  const masked = (all: Float64Array): Promise<Float64Array> =>
    continueGently(
      numbersFrom(all.length, (cell) => (weights[cell] > 0 ? all[cell] : 0)),
      signal,
    );
  const y = await masked(cells.y);
  const cellRun = {
    weights,
    offset: cells.offset && (await masked(cells.offset)),
    ...pick(settings, OF_RUN),
  };
  const estimator = await withLongEnoughGrid(settings, x, y, cellRun);
  // The columns of a Kronecker product cannot be split.
  const spread = settings.mpi ? ({ spread: 'folds' } as const) : undefined;
  const run = { ...cellRun, ...spread, ...pick(settings, OF_SHARING) };

  if (typeof lambda === 'number') {
    refuseBeside('a single lambda, which leaves nothing to choose', settings, [
      ...OF_FOLDS,
      'blocks',
      'criterion',
      ...(settings.mpi ? (['mpi'] as const) : []),
    ]);
    return continueGently(
      smoothed(axes, bands, cells, await estimator.fit(x, y, run), undefined),
      signal,
    );
  }
  if (settings.criterion === undefined) {
    const cv = await crossValidateLasso(estimator, x, y, {
      ...run,
      ...(await continueGently(foldOptions(settings, shape, weights), signal)),
    });
    return continueGently(smoothed(axes, bands, cells, cv.path, cv), signal);
  }
  refuseBeside('criterion, which holds no cells out', settings, [...OF_FOLDS, 'blocks']);
  const judged = await lassoCriteria(estimator, x, y, {
    ...run,
    criterion: settings.criterion as Criterion,
    // For a lasso the count is exact, and costs nothing.
    degreesOfFreedom: l1Ratio === 1 && ridge === 0 && !penalty ? 'count' : 'exact',
    // A mean of many points is one precise observation, as its spread within the cell is lost.
    sampleSize: hasFixedDispersion(family.name) ? undefined : countWeighted(weights),
  });
  return continueGently(smoothed(axes, bands, cells, judged.path, judged), signal);
}
