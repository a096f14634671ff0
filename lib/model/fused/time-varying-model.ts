import * as v from 'valibot';
import type { Label } from '../../data/labels.js';
import type { Float64Matrix, Matrix } from '../../data/matrix.js';
import { nonNegative, oneOf, optionReader } from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { counted, listed, wrapped } from '../../data/text.js';
import { openTimedRows, type TimedRows, timesOfRows } from '../../data/timed-rows.js';
import { allocate, readNumbers } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { MEANS } from '../links.js';
import { requireFinite } from '../model.js';
import { damaged, matrix, positions, requireSoundDesign, side } from '../saved.js';
import { brief } from '../warnings.js';
import { type FusedFields, FusedModel, parseFused } from './model.js';
import { expandSegments, requireSoundSegments, segmentAt } from './segments.js';

export interface TimeVaryingFields extends FusedFields {
  /** The number of times. */
  readonly length: number;
  /** The times at which a new segment starts. */
  readonly changePoints: Int32Array;
  /** The coefficients, with a row for each segment. With several outputs, one follows another. */
  readonly levels: Float64Matrix;
  /** A row for each segment, and a column for each output, or for each place among a time's rows. */
  readonly intercepts?: Float64Matrix;
  /** Their number, if y was a matrix. */
  readonly outputs?: number;
  readonly l1: number;
}

export interface TimeVaryingPredictOptions {
  /**
   * The time of each row of x, or one for all of them. The last segment goes on past the end.
   * Default: the times of the fit, if x has a matrix or a row for each.
   */
  readonly times?: number | ArrayLike<number>;
  /** The expected response (the default), the linear predictor, or the likelier class. */
  readonly type?: 'response' | 'link' | 'class';
}

/** Checked rows, by column, with the time of each. */
export interface RowsInTime {
  readonly x: Float64Array;
  readonly times: Float64Array;
  /** The place of each among the rows of its time. */
  readonly places: Float64Array;
}

const MOST_CHANGES = 20;

const readPredictOptions = optionReader('predict', {
  times: v.optional(v.unknown()),
  type: v.optional(oneOf(['response', 'link', 'class']), 'response'),
});

function placesWithin(times: Float64Array): Float64Array {
  const seen = new Map<number, number>();
  return times.map((time) => {
    const place = seen.get(time) ?? 0;
    seen.set(time, place + 1);
    return place;
  });
}

function readTimes(given: unknown, { rows, firstRows }: TimedRows, length: number): Float64Array {
  if (given === undefined) {
    const count = firstRows ? firstRows.length - 1 : rows;
    if (count === length || rows === 0) {
      return firstRows
        ? finishNow(timesOfRows(firstRows))
        : allocate(Float64Array, rows).map((_, at) => at);
    }
    throw new SparsepathError(
      'INVALID_OPTION',
      `times is required, because the model has ${counted(length, 'time')} and x has ${count}.`,
    );
  }
  const times =
    typeof given === 'number'
      ? allocate(Float64Array, rows).fill(given)
      : finishNow(readNumbers('times', given, rows));
  const row = times.findIndex((time) => !Number.isInteger(time) || time < 0);
  if (row < 0) return times;
  throw mismatch('INVALID_INPUT', 'times', 'be integers, 0 or more', times[row], `row ${row}`);
}

/** A regression whose coefficients are constant between change points. */
export class TimeVaryingModel extends FusedModel implements TimeVaryingFields {
  readonly kind = 'timeVarying' as const;
  readonly length: number;
  readonly changePoints: Int32Array;
  readonly levels: Float64Matrix;
  readonly intercepts?: Float64Matrix;
  readonly outputs?: number;
  readonly l1: number;
  #coefficients?: Float64Matrix;

  constructor(fields: TimeVaryingFields) {
    super(fields);
    this.length = fields.length;
    this.changePoints = fields.changePoints;
    this.levels = fields.levels;
    this.intercepts = fields.intercepts;
    this.outputs = fields.outputs;
    this.l1 = fields.l1 + 0;
  }

  /** The levels again, with a row for each time. It is made on first use. */
  get coefficients(): Float64Matrix {
    this.#coefficients ??= expandSegments(this);
    return this.#coefficients;
  }

  /** The coefficients at one time, with a row for each output: the matrix A of y = A x. */
  coefficientsAt(time: number): Float64Matrix {
    if (!Number.isInteger(time) || time < 0) {
      throw mismatch('INVALID_INPUT', 'time', 'be an integer, 0 or more', time);
    }
    const { cols, data } = this.levels;
    const first = segmentAt(this.changePoints, time) * cols;
    const rows = this.outputs ?? 1;
    return { rows, cols: cols / rows, data: data.slice(first, first + cols), order: 'row' };
  }

  /** A prediction for each row of x, or a row of them if y was a matrix. */
  predict(
    x: Matrix | readonly Matrix[],
    options: TimeVaryingPredictOptions & { type: 'class' },
  ): Label[];
  predict(
    x: Matrix | readonly Matrix[],
    options?: TimeVaryingPredictOptions & { type?: 'response' | 'link' },
  ): Float64Array | Float64Matrix;
  predict(
    x: Matrix | readonly Matrix[],
    options?: TimeVaryingPredictOptions,
  ): Float64Array | Float64Matrix | Label[];
  predict(x: unknown, options?: unknown): Float64Array | Float64Matrix | Label[] {
    const { times, type } = readPredictOptions(options);
    const { classes, outputs } = this;
    if (type === 'class' && (!classes || outputs !== undefined)) {
      const requirement = 'be "response" or "link" unless y was one list of binomial labels';
      throw mismatch('INVALID_OPTION', 'type', requirement, type);
    }
    const data = this.#readRows(x, times);
    const rows = data.times.length;
    const links = this.links(
      data,
      allocate(Float64Array, rows).map((_, row) => row),
    );
    requireFinite(links, (at) => at % rows);
    if (classes && type === 'class') return Array.from(links, (link) => classes[link > 0 ? 1 : 0]);
    const values = classes && type === 'response' ? links.map(MEANS.logit) : links;
    if (outputs === undefined) return values;
    const byRow = values.map((_, at) => values[(at % outputs) * rows + Math.floor(at / outputs)]);
    return { rows, cols: outputs, data: byRow, order: 'row' };
  }

  #readRows(x: unknown, givenTimes: unknown): RowsInTime {
    const source = finishNow(openTimedRows(x));
    const cols = this.levels.cols / (this.outputs ?? 1);
    if (source.cols !== cols && source.rows > 0) {
      throw mismatch('INVALID_INPUT', 'x', `have ${cols} columns, as the model has`, source.cols);
    }
    const times = readTimes(givenTimes, source, this.length);
    const most = this.outputs === undefined ? (this.intercepts?.cols ?? 1) : 1;
    const places = most > 1 ? placesWithin(times) : allocate(Float64Array, times.length);
    const extra = places.indexOf(most);
    if (extra >= 0) {
      throw new SparsepathError(
        'INVALID_INPUT',
        `The model has intercepts for ${most} rows at a time, but x has more at time ${times[extra]}.`,
      );
    }
    return { x: finishNow(source.load(0)), times, places };
  }

  /** @internal The linear predictors of some rows, one output after another. */
  links({ x, times, places }: RowsInTime, rows: ArrayLike<number>): Float64Array {
    const { levels, intercepts, outputs = 1 } = this;
    const cols = levels.cols / outputs;
    const links = allocate(Float64Array, rows.length * outputs);
    for (let at = 0; at < rows.length; at += 1) {
      const row = rows[at];
      const segment = segmentAt(this.changePoints, times[row]);
      for (let output = 0; output < outputs; output += 1) {
        const first = segment * levels.cols + output * cols;
        let sum = 0;
        for (let col = 0; col < cols; col += 1) {
          const level = levels.data[first + col];
          if (level !== 0) sum += level * x[col * times.length + row];
        }
        const intercept = intercepts?.data[segment * intercepts.cols + output + places[row]] ?? 0;
        links[output * rows.length + at] = sum + intercept;
      }
    }
    return links;
  }

  toString(): string {
    const { levels, changePoints } = this;
    const nonzero = levels.data.reduce((count, level) => count + Number(level !== 0), 0);
    const size = `${counted(levels.rows, 'segment')} in ${counted(this.length, 'time')}`;
    const penalties = `lambda ${brief(this.lambda)} and l1 ${brief(this.l1)}`;
    const family = this.classes ? 'binomial' : 'gaussian';
    const changes = changePoints.length > 0 ? listed([...changePoints], MOST_CHANGES) : 'none';
    return [
      ...wrapped(`Model (sparse group fused lasso, ${family}) at ${penalties}: ${size}`),
      `Nonzero coefficients: ${nonzero} of ${levels.rows} × ${levels.cols}`,
      ...wrapped(`Change points: ${changes}`),
    ].join('\n');
  }
}

/** @internal */
export function reviveTimeVaryingModel(saved: unknown): TimeVaryingModel {
  const fields = parseFused(
    'timeVarying',
    {
      length: side,
      changePoints: positions,
      levels: matrix,
      intercepts: v.optional(matrix),
      outputs: v.optional(side),
      l1: nonNegative,
    },
    saved,
  );
  const { levels, intercepts, outputs } = fields;
  requireSoundSegments(fields);
  if (levels.cols % (outputs ?? 1) !== 0) {
    throw damaged(`its ${levels.cols} coefficients do not divide among ${outputs} outputs.`);
  }
  requireSoundDesign({ design: fields.columns?.design }, levels.cols / (outputs ?? 1));
  if (
    intercepts &&
    (intercepts.rows !== levels.rows || intercepts.cols !== (outputs ?? intercepts.cols))
  ) {
    throw damaged(
      'its intercepts do not have a row for each segment and a column for each output.',
    );
  }
  return new TimeVaryingModel(fields);
}
