import { isMissingWord, isNumberText, textColumn, whyNotNumber } from '../data/cells.js';
import { finishNow, type Sliced } from '../data/slices.js';
import type { Column, Table, TextColumn } from '../data/table.js';
import { allocate } from '../data/vectors.js';
import { describe } from '../errors.js';

const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;
export const DAY = 86_400_000;

/** The days since 1970, or NaN. A time with no zone is in UTC, so that all machines agree. */
function parseDate(text: string): number {
  const [, day, time = '00:00', zone = 'Z'] = ISO_DATE.exec(text.trim()) ?? [];
  if (day === undefined) return Number.NaN;
  // Date reads 30 February as a day in March.
  const exists = new Date(day).getUTCDate() === Number(day.slice(-2));
  return exists ? Date.parse(`${day}T${time}${zone}`) / DAY : Number.NaN;
}

function parseNumber(text: string): number {
  if (/^(true|false)$/i.test(text)) return Number(text.toLowerCase() === 'true');
  return isNumberText(text) ? Number(text) : Number.NaN;
}

/** The first row with an infinite value, or −1. */
function findInfinite(values: Float64Array): number {
  for (let row = 0; row < values.length; row += 1)
    if (Math.abs(values[row]) === Infinity) return row;
  return -1;
}

function remembered<Value>(cache: Map<string, Value>, name: string, make: () => Value): Value {
  const value = cache.get(name) ?? make();
  cache.set(name, value);
  return value;
}

/** Reads the columns of a table as numbers, dates or levels, each once. */
export class Variables {
  readonly table: Table;

  readonly #columns = new Map<string, Column>();
  readonly #numbers = new Map<string, Float64Array>();
  readonly #days = new Map<string, Float64Array>();
  readonly #labels = new Map<string, TextColumn>();

  constructor(table: Table) {
    this.table = table;
  }

  column(name: string): Column {
    return remembered(this.#columns, name, () => this.table.column(name));
  }

  *columnGently(name: string): Sliced<Column> {
    if (!this.#columns.has(name)) this.#columns.set(name, yield* this.table.columnGently(name));
    return this.column(name);
  }

  /** Whether a column that must be a quantity is one of dates. */
  holdsDates(name: string): boolean {
    const column = this.column(name);
    if (column.kind === 'numbers') return false;
    return 'holdsDates' in column || column.levels.some((level) => ISO_DATE.test(level));
  }

  /** Finite numbers, and NaN where a value is missing. */
  numbers(name: string, dates = false): Float64Array {
    return remembered(dates ? this.#days : this.#numbers, name, () => {
      const column = this.column(name);
      const values = column.kind === 'text' ? this.#parse(name, column, dates) : column.values;
      const takesNumbers = !dates || column.kind === 'text';
      const row = takesNumbers
        ? findInfinite(values)
        : values.findIndex((value) => !Number.isNaN(value));
      if (row < 0) return values;
      const wanted = dates ? 'a date such as "2024-12-31"' : 'a finite number';
      throw this.table.cellError(name, row, `${values[row]} is not ${wanted}.`);
    });
  }

  labels(name: string): TextColumn {
    return finishNow(this.labelsGently(name));
  }

  *labelsGently(name: string): Sliced<TextColumn> {
    const column = yield* this.columnGently(name);
    if (column.kind === 'text') return column;
    const labels =
      this.#labels.get(name) ??
      (yield* textColumn({
        length: column.values.length,
        at: (row) => column.values[row],
        error: (row, problem) => this.table.cellError(name, row, problem),
      }));
    this.#labels.set(name, labels);
    return labels;
  }

  release(name: string): void {
    for (const cache of [this.#columns, this.#numbers, this.#days, this.#labels])
      cache.delete(name);
    this.table.release(name);
  }

  #parse(name: string, { levels, codes }: TextColumn, dates: boolean): Float64Array {
    const parsed = levels.map(dates ? parseDate : parseNumber);
    const values = allocate(Float64Array, codes.length);
    for (let row = 0; row < codes.length; row += 1) {
      const code = codes[row];
      values[row] = code < 0 ? Number.NaN : parsed[code];
      if (code < 0 || !Number.isNaN(values[row]) || isMissingWord(levels[code])) continue;
      const problem = dates
        ? `${describe(levels[code])} is not a date such as "2024-12-31".`
        : whyNotNumber(levels[code]);
      throw this.table.cellError(name, row, problem);
    }
    return values;
  }
}
