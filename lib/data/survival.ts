import { describe, mismatch, SparsepathError, suggest } from '../errors.js';
import { distinctLabels, type Label, numberLabels } from './labels.js';
import { eachIndex, fillWith, firstWhere, holdsForAll, itemsWhere, LOOKUP_COST } from './loops.js';
import { anyNumbers, everyRow, type Response, type ResponseReader } from './responses.js';
import { isRecord } from './schema.js';
import type { Sliced } from './slices.js';
import {
  allocate,
  copyTo,
  numbersFrom,
  readLabels,
  readNumbers,
  repeated,
  requireRowList,
} from './vectors.js';

/** A censored response, as of the Cox model. Each member has an entry for each row. */
export interface Survival {
  /** When the event happened, or the row was last seen without it. */
  readonly time: ArrayLike<number>;
  /** 1 or true for an event, and 0 or false for a censored row. */
  readonly status: ArrayLike<number | boolean>;
  /** The row is at risk only after this time. Default: from the outset. */
  readonly start?: ArrayLike<number>;
  /** Each label has a baseline hazard of its own. */
  readonly strata?: ArrayLike<Label>;
}

/** In the order of the columns that the loss reads. */
const MEMBERS = ['time', 'status', 'start', 'strata'] as const;

export function survivalColumn(values: Float64Array, name: (typeof MEMBERS)[number]): Float64Array {
  const rows = values.length / MEMBERS.length;
  return values.subarray(MEMBERS.indexOf(name) * rows, (MEMBERS.indexOf(name) + 1) * rows);
}

function requireMembers(
  y: unknown,
  family: string,
  members: readonly string[],
): Record<string, unknown> {
  if (!isRecord(y)) {
    throw mismatch('INVALID_RESPONSE', 'y', `be { time, status } for the ${family} family`, y);
  }
  const unknown = Object.keys(y).find((key) => !members.includes(key));
  if (unknown === undefined) return y;
  const problem = `y has no member ${describe(unknown)} for the ${family} family.`;
  throw new SparsepathError('INVALID_RESPONSE', `${problem} ${suggest(unknown, members)}`);
}

function* readStatus(given: unknown, rows: number): Sliced<Float64Array> {
  const list = requireRowList('y.status', given, rows);
  return yield* numbersFrom(rows, (row) => {
    const status = list[row];
    if (status === 0 || status === 1 || typeof status === 'boolean') return Number(status);
    const requirement = 'be 1 or true for an event, and 0 or false for a censored row';
    throw mismatch('INVALID_RESPONSE', 'y.status', requirement, status, `row ${row}`);
  });
}

function* readStart(
  given: unknown,
  time: Float64Array,
  weights: Float64Array,
): Sliced<Float64Array> {
  const start = given === undefined ? undefined : yield* readNumbers('y.start', given, time.length);
  const row = yield* firstWhere(
    time.length,
    (at) => weights[at] > 0 && (start ? time[at] <= start[at] : time[at] < 0),
  );
  if (row < 0) return start ?? (yield* repeated(Number.NEGATIVE_INFINITY, time.length));
  const requirement = start ? `be after y.start (${start[row]})` : 'not be negative';
  throw mismatch('INVALID_RESPONSE', 'y.time', requirement, time[row], `row ${row}`);
}

/** Every row is at risk from the outset, in one stratum. */
function* readEvents(
  given: Record<string, unknown>,
  weights: Float64Array,
  family: string,
): Sliced<Response> {
  const rows = weights.length;
  const time = yield* readNumbers('y.time', given.time, rows);
  const status = yield* readStatus(given.status, rows);
  if (yield* holdsForAll(rows, (row) => status[row] === 0 || weights[row] === 0)) {
    const problem = `y.status must have an event for the ${family} family, but ${everyRow(weights)} is censored.`;
    throw new SparsepathError('INVALID_RESPONSE', problem);
  }
  const values = allocate(Float64Array, MEMBERS.length * rows);
  yield* copyTo(survivalColumn(values, 'time'), time);
  yield* copyTo(survivalColumn(values, 'status'), status);
  yield* fillWith(survivalColumn(values, 'start'), () => Number.NEGATIVE_INFINITY);
  const kinds = [{ name: 'The event', has: (row: number): boolean => status[row] === 1 }];
  return { values, kinds, balance: status };
}

/** Numbers, or `{ time, status }` with times of either sign. */
export const possiblyCensored: ResponseReader = (y, weights, family) =>
  isRecord(y)
    ? readEvents(requireMembers(y, family, ['time', 'status']), weights, family)
    : anyNumbers(y, weights);

export const survivalTimes: ResponseReader = function* (y, weights, family) {
  const given = requireMembers(y, family, MEMBERS);
  const rows = weights.length;
  const response = yield* readEvents(given, weights, family);
  const { values, kinds } = response;
  const [time, status] = [survivalColumn(values, 'time'), survivalColumn(values, 'status')];
  yield* copyTo(survivalColumn(values, 'start'), yield* readStart(given.start, time, weights));
  if (given.strata === undefined) return response;

  const { codes, labels } = yield* numberLabels(yield* readLabels('y.strata', given.strata, rows));
  yield* copyTo(survivalColumn(values, 'strata'), codes);
  // A stratum without weight is not in the model.
  const isPresent = yield* distinctLabels(yield* itemsWhere(codes, (_, row) => weights[row] > 0));
  const strata = new Map<number, Label>();
  yield* eachIndex(
    labels.length,
    (code) => isPresent.has(code) && strata.set(code, labels[code]),
    LOOKUP_COST,
  );
  const balance = yield* numbersFrom(rows, (row) => status[row] * rows + codes[row]);
  return { values, strata, kinds, balance };
};
