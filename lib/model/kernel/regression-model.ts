import * as v from 'valibot';
import type { CheckedMatrix } from '../../addon/protocol.js';
import { checkMatrix, type Float64Matrix, readOffset } from '../../data/matrix.js';
import {
  finite,
  flag,
  listOf,
  nonNegative,
  oneOf,
  optionReader,
  positive,
  text,
} from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { counted, INSPECT, withCommas, wrapped } from '../../data/text.js';
import type { Encoding } from '../../design/encoding.js';
import { encodingSchema } from '../../design/encoding-schema.js';
import { encodeRows, type NewRows, rowEntries } from '../../design/new-rows.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { MODEL_FORMAT, MODEL_VERSION, type PredictOptions, requireFinite } from '../model.js';
import { responseName } from '../names.js';
import { damaged, matrix, numbers, parseSaved, requireSoundDesign, toNumbers } from '../saved.js';
import { brief } from '../warnings.js';
import { addExpansion, KERNEL_NAMES, type KernelName, pointsOf } from './kernels.js';

export interface KernelRegressionFields {
  /** The algorithm, in words. */
  readonly method: string;
  readonly kernel: KernelName;
  readonly bandwidth: number;
  /** Where it lies on its path. It has the one of these two that the path has. */
  readonly lambda?: number;
  readonly time?: number;
  readonly intercept: number;
  /** The rows that it was fitted to, in the units of x. The models of a path share them. */
  readonly points: Float64Matrix;
  /** One for each of those rows. */
  readonly coefficients?: Float64Array;
  /** In their place if predictions were penalised: the prediction for each row, less its offset. */
  readonly fitted?: Float64Array;
  /** With `standardize`, the standard deviation of each column. */
  readonly scales?: Float64Array;
  readonly usesOffset: boolean;
  /** The variables behind the columns, if the model was fitted to a design. */
  readonly design?: Encoding;
}

const readPredictOptions = optionReader('predict', {
  type: v.optional(oneOf(['response', 'link'])),
  offset: v.optional(v.unknown()),
  ...rowEntries,
});

/** @internal */
export function countNonzero(values: Float64Array, zero = 0): number {
  return values.reduce((count, value) => count + Number(value !== zero), 0);
}

/** @internal */
export function kernelText(of: Pick<KernelRegressionFields, 'kernel' | 'bandwidth'>): string {
  return `the ${of.kernel} kernel of bandwidth ${brief(of.bandwidth)}`;
}

function rowKeys({ rows, cols, data }: Float64Matrix): string[] {
  return Array.from({ length: rows }, (_, row) =>
    data.subarray(row * cols, (row + 1) * cols).join(),
  );
}

function addKnownValues(
  points: Float64Matrix,
  fitted: Float64Array,
  x: CheckedMatrix,
  out: Float64Array,
): void {
  const known = new Map(rowKeys(points).map((key, row) => [key, fitted[row]]));
  for (const [row, key] of rowKeys(pointsOf(x)).entries()) {
    const value = known.get(key);
    if (value === undefined) {
      throw new SparsepathError(
        'INVALID_INPUT',
        `Row ${row} of x was not in the fit, and a penalty on predictions has values only for the rows that were. Fit it too, with the weight 0.`,
      );
    }
    out[row] += value;
  }
}

/** The function intercept + Σ coefficients[i] k(x, point i). It is plain data. */
export class KernelRegressionModel implements KernelRegressionFields {
  readonly format: typeof MODEL_FORMAT = MODEL_FORMAT;
  readonly version: number = MODEL_VERSION;
  readonly kind = 'kernelRegression' as const;
  readonly method: string;
  readonly kernel: KernelName;
  readonly bandwidth: number;
  readonly lambda?: number;
  readonly time?: number;
  readonly intercept: number;
  readonly points: Float64Matrix;
  /** One for each row of `points`. They are all 0 if the model has `fitted`. */
  readonly coefficients: Float64Array;
  readonly fitted?: Float64Array;
  readonly scales?: Float64Array;
  readonly usesOffset: boolean;
  readonly design?: Encoding;

  constructor(fields: KernelRegressionFields) {
    this.method = fields.method;
    this.kernel = fields.kernel;
    this.bandwidth = fields.bandwidth;
    this.lambda = fields.lambda;
    this.time = fields.time;
    // JSON has no negative zero, and adding 0 removes it.
    this.intercept = fields.intercept + 0;
    this.points = fields.points;
    this.coefficients =
      fields.coefficients?.map((value) => value + 0) ?? new Float64Array(fields.points.rows);
    this.fitted = fields.fitted;
    this.scales = fields.scales;
    this.usesOffset = fields.usesOffset;
    this.design = fields.design;
  }

  /** One prediction for each row of x. */
  predict(x: NewRows, options?: PredictOptions & { type?: 'response' | 'link' }): Float64Array {
    const { points, fitted, intercept } = this;
    const { matrix: given, offset } = encodeRows(this.design, x, readPredictOptions(options));
    const source = checkMatrix(given);
    if (source.cols !== points.cols && source.rows > 0) {
      const requirement = `have ${points.cols} columns, as the model has`;
      throw mismatch('INVALID_INPUT', 'x', requirement, source.cols);
    }
    if (this.usesOffset && offset === undefined) {
      const problem = 'offset is required, because the model was fitted with one.';
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    const out = finishNow(readOffset(offset, source.rows)).map(
      (own) => own + (fitted ? 0 : intercept),
    );
    const rows = finishNow(source.load(false));
    if (fitted) addKnownValues(points, fitted, rows, out);
    else addExpansion(this, rows, out);
    requireFinite(out, (row) => row);
    return out;
  }

  /** What `loadModel` reads back. */
  toJSON(): object {
    const members = Object.entries(this).flatMap(([name, value]: [string, unknown]) =>
      value === undefined ? [] : [[name, value instanceof Float64Array ? [...value] : value]],
    );
    const points = { ...this.points, data: [...this.points.data] };
    return { ...Object.fromEntries(members), points };
  }

  /** A short summary, which `console.log` shows too. */
  toString(): string {
    const { lambda, time = 0, fitted, intercept } = this;
    const response = responseName(this);
    const place = lambda === undefined ? `time ${brief(time)}` : `lambda ${brief(lambda)}`;
    const rows = counted(this.points.rows, 'row');
    const use = fitted
      ? `Predicts its own ${rows}`
      : `Uses ${withCommas(countNonzero(this.coefficients))} of ${rows}`;
    const traits = [
      `${use}, with ${kernelText(this)}`,
      this.scales && 'standardised columns',
      intercept !== 0 && `the intercept ${brief(intercept)}`,
      this.usesOffset && 'an offset',
    ];
    return [
      ...wrapped(`Model (${this.method})${response ? ` for ${response}` : ''} at ${place}`),
      ...wrapped(`${traits.filter(Boolean).join(', ')}.`),
    ].join('\n');
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

const schema = v.strictObject({
  format: v.unknown(),
  version: v.unknown(),
  kind: oneOf(['kernelRegression']),
  method: text,
  kernel: oneOf(KERNEL_NAMES),
  bandwidth: positive,
  lambda: v.optional(nonNegative),
  time: v.optional(nonNegative),
  intercept: finite,
  points: matrix,
  coefficients: numbers,
  fitted: v.optional(numbers),
  scales: v.optional(toNumbers(listOf(nonNegative))),
  usesOffset: flag,
  design: v.optional(encodingSchema),
});

/** @internal */
export function reviveKernelRegressionModel(saved: unknown): KernelRegressionModel {
  const fields = parseSaved(schema, saved);
  const { points, coefficients, fitted = coefficients, scales } = fields;
  if ((fields.lambda === undefined) === (fields.time === undefined)) {
    throw damaged('it must have one of lambda and time.');
  }
  if (coefficients.length !== points.rows || fitted.length !== points.rows) {
    throw damaged(`it must have a value for each of its ${points.rows} points.`);
  }
  if (scales && scales.length !== points.cols) {
    throw damaged(`its scales do not suit the ${points.cols} columns of its points.`);
  }
  requireSoundDesign(fields, points.cols);
  return new KernelRegressionModel(fields);
}
