import type { Float64Matrix } from '../../data/matrix.js';
import { finishNow } from '../../data/slices.js';
import { counted, INSPECT, wrapped } from '../../data/text.js';
import { allocate, isList, readNumbers, readWeights } from '../../data/vectors.js';
import { alignRows } from '../../design/align.js';
import { Design } from '../../design/design.js';
import type { Effect } from '../../design/effects.js';
import type { Encoding } from '../../design/encoding.js';
import type { NewRows } from '../../design/new-rows.js';
import { mismatch } from '../../errors.js';
import { LinearModel } from '../linear-model.js';
import { MODEL_FORMAT, MODEL_VERSION, requireFinite } from '../model.js';
import { responseName } from '../names.js';
import { normalDensity, normalDistribution, normalHazard, normalQuantile } from '../normal.js';
import {
  type CurveOptions,
  type LinkOptions,
  type MedianOptions,
  type QuantileOptions,
  type Quantiles,
  type ResidualOptions,
  type ResponseCurves,
  readCurveOptions,
  readIntervalOptions,
  readMedianOptions,
  readQuantileOptions,
  readResidualOptions,
} from './options.js';
import { ResidualChecks } from './residuals.js';
import { type CensoredResponse, FAMILY, isEvent, responseReader } from './response.js';
import type { SavedTransformation, TransformationFields } from './saved.js';
import { type MonotoneSpline, Transformation } from './spline.js';
import { standardErrorsOf, type WaldInterval, waldIntervals, waldLines } from './wald.js';

const DEFAULT_TIMES = 101;
const DEFAULT_PROBABILITIES = [0.025, 0.5, 0.975];

/** Each, from the residual α(y) − xβ and the slope α′(y). */
const CURVES: Record<ResponseCurves['quantity'], (residual: number, slope: number) => number> = {
  distribution: (residual) => normalDistribution(residual),
  density: (residual, slope) => normalDensity(residual) * slope,
  survival: (residual) => normalDistribution(-residual),
  hazard: (residual, slope) => normalHazard(residual) * slope,
};

function tabulate(
  links: Float64Array,
  cols: number,
  entry: (link: number, col: number) => number,
): Float64Matrix {
  const data = allocate(Float64Array, links.length * cols);
  for (let at = 0; at < data.length; at += 1)
    data[at] = entry(links[Math.floor(at / cols)], at % cols);
  requireFinite(data, (at) => Math.floor(at / cols));
  return { rows: links.length, cols, data, order: 'row' };
}

/** The model α(y) = xβ + N(0, 1). It is plain data, so a structured clone revives too. */
export class FittedTransformation implements TransformationFields {
  readonly format: typeof MODEL_FORMAT = MODEL_FORMAT;
  readonly version: number = MODEL_VERSION;
  readonly kind = 'transformation' as const;
  readonly knots: number;
  readonly spline: MonotoneSpline;
  readonly coefficients: Float64Array;
  readonly covariance: Float64Matrix;
  readonly logLikelihood: number;
  readonly usesOffset: boolean;
  readonly design?: Encoding;

  readonly #alpha: Transformation;

  /** @internal */
  constructor(fields: TransformationFields) {
    this.knots = fields.knots + 0;
    this.spline = fields.spline;
    this.coefficients = fields.coefficients;
    this.covariance = fields.covariance;
    this.logLikelihood = fields.logLikelihood;
    this.usesOffset = fields.usesOffset;
    this.design = fields.design;
    this.#alpha = new Transformation(fields.spline);
  }

  /** One for each coefficient. */
  get standardErrors(): Float64Array {
    return standardErrorsOf(this);
  }

  /** Each coefficient with its Wald interval. The default level is 0.95. */
  intervals(options?: { readonly level?: number }): WaldInterval[] {
    return waldIntervals(this, readIntervalOptions(options).level);
  }

  /** The plain model that predicts xβ. It shares the coefficients. */
  get #linear(): LinearModel {
    const { coefficients, usesOffset, design } = this;
    const fields = { coefficients, usesOffset, design };
    return new LinearModel({ ...fields, intercept: 0, family: 'gaussian', lambda: 0 });
  }

  #links(x: NewRows, options: LinkOptions): Float64Array {
    return this.#linear.predict(x, options);
  }

  /** The median of y for each row of x. */
  predict(x: NewRows, options?: MedianOptions): Float64Array {
    const { type, ...settings } = readMedianOptions(options);
    const links = this.#links(x, settings);
    return type === 'link' ? links : tabulate(links, 1, (link) => this.#alpha.inverse(link)).data;
  }

  /** Each row's quantiles of y. The defaults are the median and a 95% prediction interval. */
  quantile(x: NewRows, options?: QuantileOptions): Quantiles {
    const { probabilities: given, ...settings } = readQuantileOptions(options);
    const probabilities = Float64Array.from(given ?? DEFAULT_PROBABILITIES);
    const errors = probabilities.map(normalQuantile);
    const entry = (link: number, col: number): number => this.#alpha.inverse(link + errors[col]);
    return { ...tabulate(this.#links(x, settings), errors.length, entry), probabilities };
  }

  /** Each row's chance that y is at most each of `times`. */
  distribution(x: NewRows, options?: CurveOptions): ResponseCurves {
    return this.#curves('distribution', x, options);
  }

  /** Each row's density of y. */
  density(x: NewRows, options?: CurveOptions): ResponseCurves {
    return this.#curves('density', x, options);
  }

  /** Each row's chance that y exceeds each of `times`. */
  survival(x: NewRows, options?: CurveOptions): ResponseCurves {
    return this.#curves('survival', x, options);
  }

  /** Each row's density over its survival. */
  hazard(x: NewRows, options?: CurveOptions): ResponseCurves {
    return this.#curves('hazard', x, options);
  }

  #curves(quantity: ResponseCurves['quantity'], x: NewRows, options: unknown): ResponseCurves {
    const { times: given, ...settings } = readCurveOptions(quantity, options);
    const alpha = this.#alpha;
    const times = given ? Float64Array.from(given) : alpha.grid(DEFAULT_TIMES);
    const heights = times.map((time) => alpha.at(time));
    const slopes = times.map((time) => alpha.slopeAt(time));
    const entry = (link: number, col: number): number =>
      CURVES[quantity](heights[col] - link, slopes[col]);
    return { ...tabulate(this.#links(x, settings), times.length, entry), times, quantity };
  }

  /** α at each of these values of y. */
  transform(y: ArrayLike<number>): Float64Array {
    if (!isList(y)) throw mismatch('INVALID_INPUT', 'y', 'be an array of numbers', y);
    return finishNow(readNumbers('y', y, y.length)).map((value) => this.#alpha.at(value));
  }

  /** The residuals of these rows, and tests of whether they are standard normal. */
  diagnose(
    x: NewRows,
    y: CensoredResponse | Design['y'],
    options?: ResidualOptions,
  ): ResidualChecks {
    const { weights: given, ...settings } = readResidualOptions(options);
    const link = this.#links(x, settings);
    const rows = link.length;
    if (rows === 0) throw mismatch('INVALID_INPUT', 'x', 'have a row or more', rows);
    const isDesign = x instanceof Design;
    const weights = finishNow(
      readWeights(
        isDesign ? (finishNow(alignRows(x, 'weights', given)) ?? x.weights) : given,
        rows,
      ),
    );
    const response = isDesign ? finishNow(alignRows(x, 'y', y)) : y;
    const { values } = finishNow(responseReader(this.spline.scale)(response, weights, FAMILY));
    const residual = link.map((own, row) => this.#alpha.at(values[row]) - own);
    requireFinite(
      residual.map((own, row) => (weights[row] > 0 ? own * own : 0)),
      (row) => row,
    );
    const censored = Array.from(link, (_, row) => !isEvent(values, rows, row));
    return new ResidualChecks({ link, residual, censored, weights });
  }

  /** What each term of the model's design adds to xβ. */
  effects(): Effect[] {
    return this.#linear.effects();
  }

  toJSON(): SavedTransformation {
    const members = Object.entries(this).filter(([, value]) => value !== undefined);
    const saved = Object.fromEntries(members) as SavedTransformation;
    const covariance = { ...this.covariance, data: Array.from(this.covariance.data) };
    return { ...saved, coefficients: Array.from(this.coefficients), covariance };
  }

  /** A short summary, which `console.log` shows too. */
  toString(): string {
    const { breakpoints, degree, scale } = this.spline;
    const response = responseName(this);
    const traits = [
      `Transformation model${response ? ` for ${response}` : ''}`,
      `${counted(breakpoints.length - 2, 'knot')} of degree ${degree}${scale === 'log' ? ' on the log scale' : ''}`,
      this.usesOffset && 'with an offset',
      `log-likelihood ${this.logLikelihood.toFixed(2)}`,
    ];
    return [...wrapped(traits.filter(Boolean).join(', ')), ...waldLines(this)].join('\n');
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}
