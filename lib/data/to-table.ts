import { describe, mismatch, SparsepathError } from '../errors.js';
import { type ArrowTable, arrowValues, isArrowTable } from './arrow-shape.js';
import { type Cells, inferColumn, textColumn } from './cells.js';
import { LOOKUP_COST, listFrom } from './loops.js';
import { KRONECKER } from './matrix-source.js';
import { isRecord } from './schema.js';
import { finishNow, ready, type Sliced } from './slices.js';
import { type Column, Table } from './table.js';
import { isList } from './vectors.js';

/** Rows with named columns: a table, an array of records, an object of columns, or an Arrow table. */
export type TableData =
  Table | readonly object[] | Readonly<Record<string, ArrayLike<unknown>>> | ArrowTable;

interface Shape {
  readonly rows: number;
  readonly names: readonly string[];
  valuesOf(name: string): Sliced<ArrayLike<unknown>>;
}

function isRow(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** Tells named columns from a matrix. An empty array passes for either. */
export function isTableData(value: unknown): boolean {
  if (Array.isArray(value)) return isRow(value[0]);
  if (value instanceof Table || isArrowTable(value)) return true;
  if (isRecord(value) && value.format === KRONECKER) return false;
  return isRecord(value) && !(isList(value.data) && 'cols' in value && !isList(value.cols));
}

function* recordShape(subject: string, given: readonly unknown[]): Sliced<Shape> {
  const names = new Set<string>();
  const records = yield* listFrom(
    given.length,
    (row) => {
      const record = given[row];
      if (!isRow(record)) {
        throw mismatch(
          'INVALID_INPUT',
          subject,
          'hold an object for each row',
          record,
          `row ${row}`,
        );
      }
      for (const name of Object.keys(record)) names.add(name);
      return record;
    },
    LOOKUP_COST * (1 + Object.keys(given[0] ?? {}).length),
  );
  return {
    rows: records.length,
    names: [...names],
    valuesOf: (name) =>
      listFrom(
        records.length,
        (row) => (Object.hasOwn(records[row], name) ? records[row][name] : undefined),
        LOOKUP_COST,
      ),
  };
}

function columnShape(subject: string, given: Record<string, unknown>): Shape {
  const columns = new Map<string, ArrayLike<unknown>>();
  let first: { name: string; rows: number } | undefined;
  for (const [name, values] of Object.entries(given)) {
    const column = `The column ${describe(name)} of ${subject}`;
    if (!isList(values)) {
      const { message } = mismatch('INVALID_INPUT', column, 'be an array', values);
      throw new SparsepathError('INVALID_INPUT', `${message} A single record goes in an array.`);
    }
    first ??= { name, rows: values.length };
    if (values.length !== first.rows) {
      const requirement = `have ${first.rows} entries, as ${describe(first.name)} has`;
      throw mismatch('INVALID_INPUT', column, requirement, values.length);
    }
    columns.set(name, values);
  }
  const valuesOf = (name: string): Sliced<ArrayLike<unknown>> => ready(columns.get(name) ?? []);
  return { rows: first?.rows ?? 0, names: [...columns.keys()], valuesOf };
}

function arrowShape(subject: string, table: ArrowTable): Shape {
  const positions = new Map<string, number>();
  for (const [at, { name }] of table.schema.fields.entries()) {
    if (positions.has(name)) {
      const problem = `Two columns of ${subject} are named ${describe(name)}.`;
      throw new SparsepathError('INVALID_INPUT', problem);
    }
    positions.set(name, at);
  }
  const valuesOf = (name: string): Sliced<unknown[]> => {
    const values = arrowValues(table, positions.get(name) ?? -1)[Symbol.iterator]();
    return listFrom(table.numRows, () => values.next().value, 4 * LOOKUP_COST);
  };
  return { rows: table.numRows, names: [...positions.keys()], valuesOf };
}

function* shapeOf(subject: string, data: unknown): Sliced<Shape> {
  if (Array.isArray(data)) return yield* recordShape(subject, data);
  if (isArrowTable(data)) return arrowShape(subject, data);
  if (isRecord(data) && isTableData(data)) return columnShape(subject, data);
  const forms = 'be a table, an array of records, an object of columns or an Arrow table';
  throw mismatch('INVALID_INPUT', subject, forms, data);
}

/** The columns listed in `text` hold categories, however numeric they look. */
export function* toTable(subject: string, data: unknown, text: Iterable<string>): Sliced<Table> {
  if (data instanceof Table) return data;
  const { rows, names, valuesOf } = yield* shapeOf(subject, data);
  const categories = new Set(text);
  function* readGently(name: string): Sliced<Column> {
    const values = yield* valuesOf(name);
    const cells: Cells = {
      length: rows,
      at: (row) => values[row],
      error: (row, problem) => table.cellError(name, row, problem),
    };
    return yield* categories.has(name) ? textColumn(cells) : inferColumn(cells);
  }
  const table: Table = new Table({
    rows,
    names,
    readGently,
    read: (name) => finishNow(readGently(name)),
  });
  return table;
}
