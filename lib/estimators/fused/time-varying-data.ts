import type { FusedFit } from '../../addon/fused-protocol.js';
import { eachIndex, firstWhere } from '../../data/loops.js';
import type { Float64Matrix } from '../../data/matrix.js';
import { numberMatrix, type Response } from '../../data/responses.js';
import type { Sliced } from '../../data/slices.js';
import { joinTimes, openTimedRows, timesOfRows } from '../../data/timed-rows.js';
import { allocate, isList, numbersFrom, readWeights } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { FAMILIES } from '../../model/families.js';
import type { RowsInTime, TimeVaryingFields } from '../../model/fused/time-varying-model.js';

/** The checked data of a time-varying regression. `x` ends with the intercepts' indicators. */
export interface TimeVaryingData extends RowsInTime {
  readonly predictors: number;
  /** The number of intercepts of each output. */
  readonly intercepts: number;
  /** The first row of each time, then the number of rows. */
  readonly firstRows: Float64Array;
  readonly weights: Float64Array;
  readonly response: Response;
}

interface Form {
  readonly family: 'gaussian' | 'binomial';
  readonly intercept: boolean | 'byRow';
}

function* readResponse(y: unknown, weights: Float64Array, { family }: Form): Sliced<Response> {
  if (isList(y) && !isList(y[0])) return yield* FAMILIES[family].readResponse(y, weights, family);
  const response = yield* numberMatrix(y, weights, family);
  if (family === 'gaussian') return response;
  const rows = weights.length;
  const values = yield* numbersFrom(response.values.length, (at) =>
    weights[at % rows] > 0 ? response.values[at] : 0,
  );
  const at = yield* firstWhere(values.length, (own) => values[own] < 0 || values[own] > 1);
  if (at < 0) return { ...response, values, classes: [0, 1] };
  const requirement = 'hold numbers from 0 to 1 for the binomial family, if it is a matrix';
  const place = `row ${at % rows}, column ${Math.floor(at / rows)}`;
  throw mismatch('INVALID_RESPONSE', 'y', requirement, values[at], place);
}

export function* readTimeVarying(
  [x, y]: readonly unknown[],
  givenWeights: unknown,
  form: Form,
): Sliced<TimeVaryingData> {
  const source = yield* openTimedRows(x);
  const { rows, cols, firstRows: listed } = source;
  if (rows === 0 || cols === 0) {
    const problem = `x must have rows and columns, but has ${rows} rows of ${cols} in all.`;
    throw new SparsepathError('INVALID_INPUT', problem);
  }
  const isNested = listed && isList(givenWeights) && isList(givenWeights[0]);
  const weights = yield* readWeights(
    isNested ? yield* joinTimes('weights', givenWeights, listed) : givenWeights,
    rows,
  );
  const response = yield* readResponse(
    listed ? yield* joinTimes('y', y, listed) : y,
    weights,
    form,
  );
  if (listed && response.outputs !== undefined) {
    throw mismatch('INVALID_INPUT', 'y', 'hold one value for each row, as x is a list', y);
  }
  const firstRows = listed ?? (yield* numbersFrom(rows + 1, (row) => row));
  const times = yield* timesOfRows(firstRows);
  let intercepts = 0;
  const places = yield* numbersFrom(rows, (row) => {
    const place = form.intercept === 'byRow' ? row - firstRows[times[row]] : 0;
    if (form.intercept) intercepts = Math.max(intercepts, place + 1);
    return place;
  });
  const entries = yield* source.load(intercepts);
  yield* eachIndex(intercepts > 0 ? rows : 0, (row) => {
    entries[(cols + places[row]) * rows + row] = 1;
  });
  return { x: entries, predictors: cols, intercepts, firstRows, times, places, weights, response };
}

/** The numbers of a model's columns, which is all that a path keeps of the data. */
export interface TimeVaryingShape extends Pick<TimeVaryingData, 'predictors' | 'intercepts'> {
  readonly outputs?: number;
}

/** Spreads out the nonzero levels that the engine gives. */
export function unpackSegments(
  fit: FusedFit,
  { predictors, intercepts: count, outputs = 1 }: TimeVaryingShape,
): Pick<TimeVaryingFields, 'changePoints' | 'levels' | 'intercepts'> {
  const zeros = (each: number): Float64Matrix => {
    const [rows, cols] = [fit.clusters, each * outputs];
    return { rows, cols, data: allocate(Float64Array, rows * cols), order: 'row' };
  };
  const [levels, intercepts] = [zeros(predictors), zeros(count)];
  for (let at = 0; at < fit.coefficients.length; at += 1) {
    const cell = fit.coefficients[at];
    const column = cell % (predictors + count);
    const line = (cell - column) / (predictors + count);
    if (column < predictors) levels.data[line * predictors + column] = fit.values[at];
    else intercepts.data[line * count + column - predictors] = fit.values[at] + 0;
  }
  return {
    changePoints: fit.parts.slice(),
    levels,
    intercepts: count > 0 ? intercepts : undefined,
  };
}
