import { finishNow, type Sliced } from '../data/slices.js';
import { isTableData, toTable } from '../data/to-table.js';
import { alignRows } from '../design/align.js';
import { Design } from '../design/design.js';
import { columnsNeeded, type Encoding, isSurvival, type ResponseSpec } from '../design/encoding.js';
import { findGaps, listGaps, markedRows, roleNeed } from '../design/missing.js';
import { encodeRows, type RowSettings } from '../design/new-rows.js';
import { rawValues, readResponse, readRowWeights, textsAt } from '../design/roles.js';
import { Variables } from '../design/variables.js';
import { SparsepathError } from '../errors.js';
import type { Inputs } from '../estimators/inputs.js';

/** The columns from which the training rows took their response and weights, if any. */
export interface RoleColumns {
  readonly response?: ResponseSpec;
  /** Whether the response was read as text. New rows must be too, however numeric they look. */
  readonly isText?: boolean;
  readonly weights?: string;
}

export interface GivenRows extends RowSettings {
  readonly x: unknown;
  readonly y?: unknown;
  readonly weights?: unknown;
}

export function roleColumnsOf(x: unknown, y: unknown, weights: unknown): RoleColumns {
  if (!(x instanceof Design)) return {};
  return {
    response: y === x.y ? x.encoding.response : undefined,
    isText: Array.isArray(x.y) && typeof x.y[0] === 'string',
    weights: (weights ?? x.weights) === x.weights ? x.weightsColumn : undefined,
  };
}

export function namesIn({ response, weights }: RoleColumns): string[] {
  const names = isSurvival(response)
    ? [response.time, response.status, response.start, response.strata]
    : [response].flat();
  return [...names, weights].filter((name) => name !== undefined);
}

export function readRoles(
  variables: Variables,
  roles: RoleColumns,
  wanted: Uint8Array = new Uint8Array(variables.table.rows).fill(1),
): Pick<Inputs, 'y' | 'weights'> {
  const { table } = variables;
  const needs = namesIn(roles).map((name) => roleNeed(name, rawValues(variables, name)));
  const gaps = finishNow(findGaps(needs, wanted));
  if (gaps.size > 0) {
    const list = listGaps(gaps, (row) => table.place(row));
    throw table.error(`values are missing in ${list}. Leave those rows out.`);
  }
  const sample = { variables, rows: markedRows(wanted), notes: [] };
  const { response, isText, weights } = roles;
  const read = (spec: ResponseSpec): unknown =>
    isText && typeof spec === 'string' ? textsAt(sample, spec) : readResponse(sample, spec);
  return {
    y: response === undefined ? undefined : read(response),
    weights: weights === undefined ? undefined : readRowWeights(sample, weights),
  };
}

function* supplied(
  given: GivenRows,
  encoding: Encoding | undefined,
  roles: RoleColumns,
): Sliced<Inputs> {
  const { x, y, weights } = given;
  if (x instanceof Design) {
    return {
      ...encodeRows(encoding, x, given),
      y: (yield* alignRows(x, 'y', y)) ?? (roles.response && x.y),
      weights: (yield* alignRows(x, 'weights', weights)) ?? x.weights,
    };
  }
  if (!encoding || !isTableData(x)) return { ...encodeRows(encoding, x, given), y, weights };
  const labels = roles.isText ? namesIn({ response: roles.response }) : [];
  const table = yield* toTable('x', x, [...columnsNeeded(encoding).text, ...labels]);
  const own = readRoles(new Variables(table), {
    response: y === undefined ? roles.response : undefined,
    isText: roles.isText,
    weights: weights === undefined ? roles.weights : undefined,
  });
  return { ...encodeRows(encoding, table, given), y: y ?? own.y, weights: weights ?? own.weights };
}

/** Encodes raw rows as the training rows were, and takes from them what the caller did not give. */
export function* validationInputs(
  given: GivenRows,
  encoding: Encoding | undefined,
  roles: RoleColumns,
): Sliced<Inputs> {
  const inputs = yield* supplied(given, encoding, roles);
  if (inputs.y !== undefined) return inputs;
  const problem =
    'y is required, unless x has named columns and the training y is that of its design.';
  throw new SparsepathError('INVALID_OPTION', problem);
}
