import * as v from 'valibot';
import type { KroneckerMatrix } from '../data/kronecker.js';
import type { Matrix } from '../data/matrix.js';
import { isRecord, oneOf } from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import { Table } from '../data/table.js';
import { counted } from '../data/text.js';
import { isTableData, type TableData, toTable } from '../data/to-table.js';
import { describeAll, SparsepathError } from '../errors.js';
import { alignRows } from './align.js';
import { buildMatrix } from './build-matrix.js';
import { Design } from './design.js';
import { type Basis, basesOf, columnsNeeded, type Encoding, strataColumnOf } from './encoding.js';
import { lagsOf } from './expand.js';
import { numbersFor } from './input.js';
import {
  findGaps,
  type Gaps,
  listGaps,
  longestLag,
  markedRows,
  type Need,
  roleNeed,
} from './missing.js';
import { rawValues, readRowOffset, textsAt } from './roles.js';
import { Variables } from './variables.js';

/** What a model predicts from. Named columns need a model that was fitted to a design. */
export type NewRows = Matrix | KroneckerMatrix | TableData | Design;

/** How a model with a design reads raw rows. */
export interface RowOptions {
  /** Whether a new level is refused (the default), or counts as its factor's first level. */
  readonly unseen?: 'error' | 'reference';
  /** Whether a missing predictor is refused, or filled in as in training. Default: as the design did. */
  readonly missing?: 'error' | 'impute';
  /** For a model with lags, the rows that come just before these, in order. */
  readonly history?: TableData;
}

export const rowEntries = {
  unseen: v.optional(oneOf(['error', 'reference'])),
  missing: v.optional(oneOf(['error', 'impute'])),
  history: v.optional(v.unknown()),
};

export interface RowSettings extends Omit<RowOptions, 'history'> {
  readonly history?: unknown;
  /** The caller's, which takes the place of the design's columns. */
  readonly offset?: unknown;
}

export interface EncodedRows {
  readonly matrix: unknown;
  readonly offset?: unknown;
  /** Read on demand, because only survival curves need them. */
  strata?(): unknown;
}

function requireColumns(table: Table, names: readonly string[]): void {
  const absent = [...new Set(names)].filter((name) => !table.has(name));
  if (absent.length === 1) table.require(absent[0]);
  if (absent.length > 1)
    throw table.error(`the model needs the columns ${describeAll(absent, 16)}.`);
}

/** `wanted` marks the rows that need values. It may reach beyond the table, for lags. */
function refuseGaps(table: Table, needs: Need[], wanted: Uint8Array, where = ''): void {
  const gaps = finishNow(findGaps(needs, wanted));
  if (gaps.size === 0) return;
  const canFill = needs.every((need) => need.canFill || !gaps.has(need.variable));
  const advice = canFill
    ? ' To fill in those of training, set missing (--missing) to "impute".'
    : '';
  const list = listGaps(gaps, (row) => table.place(row) + where);
  throw table.error(`values are missing in ${list}.${advice}`);
}

function needOf(basis: Basis, variables: Variables): Need {
  const { variable } = basis;
  const values =
    basis.kind === 'factor' ? rawValues(variables, variable) : numbersFor(basis, variables);
  return { variable, values, lags: lagsOf(basis), canFill: true };
}

function readHistory(
  lagged: readonly Extract<Basis, { kind: 'lag' }>[],
  rows: number,
  { history, missing }: RowSettings,
  fills: boolean,
): Variables | undefined {
  const lead = longestLag(lagged);
  if (lead === 0) return undefined;
  const past = new Variables(finishNow(toTable('history', history ?? [], [])));
  const { table } = past;
  if (table.rows < lead && missing !== 'impute') {
    throw new SparsepathError(
      'INVALID_OPTION',
      `The model has lags, so it needs the ${counted(lead, 'row')} before the first as history (--history), ` +
        `but got ${table.rows}. To use the training mean for them, set missing (--missing) to "impute".`,
    );
  }
  if (fills) return past;
  const needs = lagged.map(({ variable, dates, lags }) => {
    return { variable, values: past.numbers(variable, dates), lags, canFill: true };
  });
  refuseGaps(table, needs, new Uint8Array(table.rows + rows).fill(1, table.rows), ' of history');
  return past;
}

/** The columns that the terms read from these rows. Lags may lie wholly in the history. */
function termColumns(bases: readonly Basis[], { rows }: Table): string[] {
  return bases.filter((basis) => Math.min(...lagsOf(basis)) < rows).map(({ variable }) => variable);
}

/** Marks the rows that a design with this rule would keep. `roles` are more columns that they need. */
export function usableRows(
  encoding: Encoding,
  table: Table,
  missing: 'drop' | 'impute',
  roles: readonly string[],
): { isKept: Uint8Array; gaps: Gaps; filled: Gaps } {
  const variables = new Variables(table);
  const bases = basesOf(encoding);
  const required = [...roles, encoding.offset, encoding.exposure].filter(
    (name) => name !== undefined,
  );
  requireColumns(table, [...termColumns(bases, table), ...required]);
  const predictors = bases.map((basis) => needOf(basis, variables));
  const others = required.map((name) => roleNeed(name, rawValues(variables, name)));
  const isKept = new Uint8Array(table.rows).fill(1);
  const gaps = finishNow(
    findGaps(missing === 'drop' ? [...others, ...predictors] : others, isKept, true),
  );
  return { isKept, gaps, filled: finishNow(findGaps(predictors, isKept)) };
}

/** Encodes the rows that `wanted` marks. The others still lend their values to lags. */
export function encodeTable(
  encoding: Encoding,
  table: Table,
  settings: RowSettings,
  wanted: Uint8Array = new Uint8Array(table.rows).fill(1),
): EncodedRows {
  const variables = new Variables(table);
  const source = { variables, rows: markedRows(wanted) };
  const fills = (settings.missing ?? encoding.missing) === 'impute';
  const bases = basesOf(encoding);
  const offsets = [encoding.offset, encoding.exposure]
    .filter((name) => name !== undefined)
    .filter(() => settings.offset === undefined);
  requireColumns(table, [...termColumns(bases, table), ...offsets]);
  const needs = [
    ...(fills ? [] : bases.map((basis) => needOf(basis, variables))),
    ...offsets.map((name) => roleNeed(name, variables.numbers(name))),
  ];
  refuseGaps(table, needs, wanted);
  const lagged = bases.filter((basis) => basis.kind === 'lag');
  const history = readHistory(lagged, table.rows, settings, fills);
  return {
    matrix: buildMatrix({ terms: encoding.terms, ...source, history, unseen: settings.unseen }),
    offset: settings.offset ?? readRowOffset(source, encoding),
    strata(): string[] | undefined {
      const name = strataColumnOf(encoding);
      if (name === undefined) return undefined;
      refuseGaps(table, [roleNeed(name, rawValues(variables, name))], wanted);
      return textsAt(source, name);
    },
  };
}

function fromDesign(encoding: Encoding | undefined, x: Design, offset: unknown): EncodedRows {
  const columnsOf = ({ terms }: Encoding): string =>
    JSON.stringify(terms, (key, value: unknown) =>
      isRecord(value) && key !== '' ? Object.entries(value).sort() : value,
    );
  if (
    encoding &&
    encoding.terms !== x.encoding.terms &&
    columnsOf(encoding) !== columnsOf(x.encoding)
  ) {
    throw new SparsepathError(
      'INVALID_INPUT',
      'x is a design with levels, knots or ranges of its own. Give its raw rows, which the model encodes as in training.',
    );
  }
  const isSame =
    encoding?.offset === x.encoding.offset && encoding?.exposure === x.encoding.exposure;
  return {
    matrix: x.matrix,
    offset: finishNow(alignRows(x, 'offset', offset)) ?? (isSame ? x.offset : undefined),
    strata: () => (x.y && 'strata' in x.y ? x.y.strata : undefined),
  };
}

/** Encodes what a model is to predict from as its training rows were. A matrix stays as it is. */
export function encodeRows(
  encoding: Encoding | undefined,
  x: unknown,
  settings: RowSettings,
): EncodedRows {
  if (x instanceof Design) return fromDesign(encoding, x, settings.offset);
  if (encoding === undefined) {
    if (!(Array.isArray(x) || x instanceof Table) || !isTableData(x))
      return { matrix: x, offset: settings.offset };
    const problem = 'x has named columns, but the model was fitted to a matrix and knows no names.';
    throw new SparsepathError('INVALID_INPUT', `${problem} Give a matrix, or fit to a Design.`);
  }
  const isEmpty = Array.isArray(x) && x.length === 0;
  if (!isEmpty && !isTableData(x)) return { matrix: x, offset: settings.offset };
  const table = finishNow(toTable('x', x, columnsNeeded(encoding).text));
  if (table.rows > 0) return encodeTable(encoding, table, settings);
  const noneFor = (column?: string): [] | undefined => (column === undefined ? undefined : []);
  return {
    matrix: [],
    offset: settings.offset ?? noneFor(encoding.offset ?? encoding.exposure),
    strata: () => noneFor(strataColumnOf(encoding)),
  };
}
