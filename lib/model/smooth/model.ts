import * as v from 'valibot';
import { readDense } from '../../data/matrix.js';
import { rangeText } from '../../data/print-table.js';
import {
  finite,
  integerFrom,
  listOf,
  oneOf,
  optionReader,
  possiblyEmptyListOf,
  text,
} from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { counted, INSPECT, shorten, tableLines, withCommas, wrapped } from '../../data/text.js';
import { isList } from '../../data/vectors.js';
import { describe, mismatch, SparsepathError } from '../../errors.js';
import type { Points } from '../../graph/points.js';
import { FAMILIES, FAMILY_NAMES, type FamilyName, type FamilyParameters } from '../families.js';
import type { LinearModel } from '../linear-model.js';
import { type LinkName, MEANS } from '../links.js';
import { MODEL_FORMAT, MODEL_VERSION, requireFinite } from '../model.js';
import { familyText } from '../print.js';
import { damaged, parseSaved } from '../saved.js';
import { brief } from '../warnings.js';
import {
  bandAt,
  basisSizeOf,
  productOf,
  rangeOf,
  type SplineAxis,
  toCells,
  toPoints,
} from './basis.js';
import { type OffsetOptions, offsetEntries, readOffsets } from './offsets.js';

export interface SmoothPredictOptions extends OffsetOptions {
  /** The expected response (the default), or the linear predictor. */
  readonly type?: 'response' | 'link';
}

export const MOST_DEGREE = 5;
export const MOST_AXES = 32;

/** Those whose models give each cell an expected value. */
export const SMOOTH_FAMILIES: readonly FamilyName[] = FAMILY_NAMES.filter((name) => {
  const { hasOutputs, predicts = 'probability' } = FAMILIES[name];
  return !hasOutputs && predicts === 'probability';
});

export const typeEntry = v.optional(oneOf(['response', 'link']), 'response');
const readOptions = optionReader('predict', { type: typeEntry, ...offsetEntries });

export function linkOf(family: FamilyName, parameters?: FamilyParameters): LinkName {
  return parameters?.link ?? (FAMILIES[family].link as LinkName);
}

export function isAscending(values: readonly number[]): boolean {
  return values.every((value, at) => at === 0 || value > values[at - 1]);
}

/** A spline says nothing of what lies beyond its ends. */
function readPlaces(name: string, given: unknown, axis: SplineAxis): ArrayLike<number> {
  if (!isList(given)) throw mismatch('INVALID_INPUT', name, 'be an array of numbers', given);
  const [least, most] = rangeOf(axis);
  // A grid that was computed may pass an end by rounding.
  const slack = 1e-12 * (most - least);
  for (let at = 0; at < given.length; at += 1) {
    const place = given[at];
    if (typeof place === 'number' && place >= least - slack && place <= most + slack) continue;
    const requirement = `lie from ${least} to ${most} on ${describe(axis.name)}`;
    throw mismatch('INVALID_INPUT', name, requirement, place, `position ${at}`);
  }
  return given as ArrayLike<number>;
}

/** A smooth function on a box: an intercept, and a coefficient for each product of B-splines. */
export class SmoothModel {
  readonly format: typeof MODEL_FORMAT = MODEL_FORMAT;
  readonly version: number = MODEL_VERSION;
  readonly kind = 'smooth' as const;
  readonly family: FamilyName;
  /** Those of the family, if it has any. */
  readonly parameters?: FamilyParameters;
  readonly lambda: number;
  /** Whether it was fitted with an offset or an exposure. */
  readonly usesOffset: boolean;
  readonly axes: readonly SplineAxis[];
  readonly intercept: number;
  /** An array of the shape `basisSizes`, with its first index fastest. */
  readonly coefficients: Float64Array;

  /** @internal */
  constructor(linear: LinearModel, axes: readonly SplineAxis[]) {
    this.family = linear.family;
    this.parameters = linear.parameters;
    this.lambda = linear.lambda;
    this.usesOffset = linear.usesOffset;
    this.axes = Object.freeze(axes.map((axis) => Object.freeze(axis)));
    this.intercept = linear.intercept;
    this.coefficients = linear.coefficients.slice();
  }

  /** That of the array which was smoothed. */
  get shape(): number[] {
    return this.axes.map(({ coordinates }) => coordinates.length);
  }

  /** The number of B-splines on each axis. */
  get basisSizes(): number[] {
    return this.axes.map(basisSizeOf);
  }

  /** A prediction for each row of coordinates. With one axis, a list of numbers will do. */
  predict(points: Points | ArrayLike<number>, options?: SmoothPredictOptions): Float64Array {
    const { axes } = this;
    const isFlat =
      isList(points) && (points.length === 0 || (axes.length === 1 && !isList(points[0])));
    if (isFlat)
      return this.predictGrid(
        axes.map(() => points as ArrayLike<number>),
        options,
      );
    const { rows, cols, data } = finishNow(readDense('points', points));
    if (cols !== axes.length) {
      throw mismatch(
        'INVALID_INPUT',
        'points',
        `have ${counted(axes.length, 'column')}, one for each axis`,
        cols,
      );
    }
    const bands = axes.map((axis, at) =>
      bandAt(axis, readPlaces('points', data.subarray(at * rows, (at + 1) * rows), axis)),
    );
    return this.#finish(toPoints(bands, this.coefficients), options);
  }

  /** The array of all combinations of coordinates, first index fastest. Default: those of the fit. */
  predictGrid(
    coordinates?: readonly (ArrayLike<number> | null)[],
    options?: SmoothPredictOptions,
  ): Float64Array {
    const { axes } = this;
    if (
      coordinates !== undefined &&
      !(Array.isArray(coordinates) && coordinates.length === axes.length)
    ) {
      throw mismatch(
        'INVALID_INPUT',
        'coordinates',
        `be ${counted(axes.length, 'list')}, one for each axis`,
        coordinates,
      );
    }
    const bands = axes.map((axis, at) =>
      bandAt(axis, readPlaces('coordinates', coordinates?.[at] ?? axis.coordinates, axis)),
    );
    return this.#finish(finishNow(toCells(bands, this.coefficients)), options);
  }

  #finish(splines: Float64Array, options: unknown): Float64Array {
    const settings = readOptions(options);
    const link = linkOf(this.family, this.parameters);
    const offsets = finishNow(
      readOffsets(settings, link, {
        count: splines.length,
        nameOf: (at) => `position ${at}`,
        mayLack: () => false,
      }),
    );
    if (this.usesOffset && !offsets) {
      throw new SparsepathError(
        'INVALID_OPTION',
        'offset or exposure is required, because the model was fitted with one. For the smooth part alone, give offset: 0.',
      );
    }
    const scale = MEANS[settings.type === 'link' ? 'identity' : link];
    const predictions = splines.map((own, at) =>
      scale(own + this.intercept + (offsets?.[at] ?? 0)),
    );
    requireFinite(predictions, (at) => at);
    return predictions;
  }

  toJSON(): Record<string, unknown> {
    const { parameters, coefficients, ...rest } = this;
    return { ...rest, ...(parameters && { parameters }), coefficients: [...coefficients] };
  }

  /** A short summary, which `console.log` shows too. */
  toString(): string {
    const { axes, coefficients } = this;
    const used = coefficients.reduce((count, own) => count + Number(own !== 0), 0);
    return [
      ...wrapped(
        `Smooth model ${familyText(this)} at lambda ${brief(this.lambda)}, with ${withCommas(used)} of ` +
          `${counted(coefficients.length, 'coefficient')} and the intercept ${brief(this.intercept)}`,
      ),
      ...tableLines([
        { heading: 'axis', cells: axes.map(({ name }) => shorten(name)) },
        { heading: 'range', cells: axes.map((axis) => rangeText(...rangeOf(axis))) },
        { heading: 'cells', cells: this.shape.map(withCommas), isNumeric: true },
        { heading: 'splines', cells: this.basisSizes.map(withCommas), isNumeric: true },
        { heading: 'degree', cells: axes.map(({ degree }) => String(degree)), isNumeric: true },
      ]),
    ].join('\n');
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

const axisSchema = v.pipe(
  v.strictObject(
    {
      name: text,
      coordinates: listOf(finite),
      knots: possiblyEmptyListOf(finite),
      degree: integerFrom(0, MOST_DEGREE),
    },
    'be an object',
  ),
  v.check(
    (axis) => isAscending(axis.coordinates) && basisSizeOf(axis) <= axis.coordinates.length,
    'have ascending coordinates, and no more splines than those',
  ),
  v.check((axis) => {
    const [least, most] = rangeOf(axis);
    return least === most || isAscending([least, ...axis.knots, most]);
  }, 'have ascending knots within its range'),
);

const ownSchema = v.object({
  family: oneOf(SMOOTH_FAMILIES),
  axes: v.pipe(
    listOf(axisSchema),
    v.check((all) => all.length <= MOST_AXES, `be at most ${MOST_AXES}`),
  ),
  design: v.optional(v.never('be left out')),
});

/** @internal All but its axes is saved as a linear model is. */
export function reviveSmoothModel(
  saved: Record<string, unknown>,
  reviveLinear: (saved: unknown) => unknown,
): SmoothModel {
  const { axes } = parseSaved(ownSchema, saved);
  const { axes: _axes, ...rest } = saved;
  const model = new SmoothModel(reviveLinear({ ...rest, kind: 'linear' }) as LinearModel, axes);
  const [made, count] = [productOf(model.basisSizes), model.coefficients.length];
  if (made === count) return model;
  throw damaged(`its axes make ${made} splines, but it has ${count} coefficients.`);
}
