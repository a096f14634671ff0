import { describe, type SparsepathError } from '../errors.js';
import { eachIndex, fillWith } from './loops.js';
import type { Sliced } from './slices.js';
import type { Column, TextColumn } from './table.js';
import { allocate, numbersFrom } from './vectors.js';

// Turns the caller's own values into a column.

/** Dates, as ISO 8601 text. Unlike other text, they are a quantity unless asked otherwise. */
export interface DateColumn extends TextColumn {
  readonly holdsDates: true;
}

export interface Cells {
  readonly length: number;
  at(row: number): unknown;
  error(row: number, problem: string): SparsepathError;
}

const NUMBER = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i;
/** Digits with a decimal comma, separators, a currency sign or a percent sign. */
const FORMATTED_NUMBER = /^[+\-−(]?[\p{Sc}\s]*[+\-−]?\d[\d.,'’\s]*(e[+-]?\d+)?[\p{Sc}%\s]*\)?$/iu;
const MISSING_WORD = /^\s*(|NA|N\/A|#N\/A|NaN|null|\?|\.)\s*$/i;
const LONGEST_NUMBER = 400;
/** A Map holds no more. */
const MOST_DISTINCT = 2 ** 24;

/** Of reading a cell that may be text, beside copying a number. */
const CELL_COST = 64;

export function isMissingWord(text: string): boolean {
  return MISSING_WORD.test(text.trim());
}

export function isNumberText(text: string): boolean {
  return text.length <= LONGEST_NUMBER && NUMBER.test(text);
}

function looksNumeric(text: string): boolean {
  return isNumberText(text) || (text.length <= LONGEST_NUMBER && FORMATTED_NUMBER.test(text));
}

export function whyNotNumber(text: string): string {
  const problem = looksNumeric(text)
    ? 'is not a plain number. Use a decimal point, and no separators or symbols.'
    : 'is not a number, but the column is numeric.';
  return `${describe(text)} ${problem} If the values are categories, list the column in factors (--factor).`;
}

export function isDate(value: unknown): value is Date {
  return typeof value === 'object' && Object.prototype.toString.call(value) === '[object Date]';
}

function isAbsent(value: unknown): boolean {
  if (typeof value === 'string') return value.trim() === '';
  return (
    value === undefined || value === null || Number.isNaN(isDate(value) ? value.getTime() : value)
  );
}

/** What most of the values are. Then a stray word among numbers is an error, and not a level. */
function* kindOf(cells: Cells): Sliced<'numbers' | 'dates' | 'text'> {
  let [present, numbers, dates] = [0, 0, 0];
  const count = (row: number): void => {
    const value = cells.at(row);
    if (typeof value === 'string' ? isMissingWord(value) : isAbsent(value)) return;
    present += 1;
    if (typeof value === 'number' || typeof value === 'bigint') numbers += 1;
    else if (typeof value === 'string') numbers += Number(looksNumeric(value));
    else dates += Number(isDate(value));
  };
  yield* eachIndex(cells.length, count, CELL_COST);
  if (2 * numbers >= present && dates === 0) return 'numbers';
  return dates > 0 ? 'dates' : 'text';
}

function unusable(cells: Cells, row: number): SparsepathError {
  const problem = `${describe(cells.at(row))} is not a number, text, a boolean or a Date.`;
  return cells.error(row, `${problem} Convert the column, or leave it out with drop (--drop).`);
}

function numberAt(cells: Cells, row: number): number {
  const value = cells.at(row);
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint' || typeof value === 'boolean') return Number(value);
  if (isAbsent(value)) return Number.NaN;
  if (typeof value !== 'string') throw unusable(cells, row);
  if (isNumberText(value)) return Number(value);
  if (isMissingWord(value)) return Number.NaN;
  throw cells.error(row, whyNotNumber(value));
}

function textAt(cells: Cells, row: number): string | undefined {
  const value = cells.at(row);
  if (isAbsent(value)) return undefined;
  if (isDate(value)) return value.toISOString().replace('T00:00:00.000Z', '');
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return String(value);
  throw unusable(cells, row);
}

export function* textColumn(cells: Cells): Sliced<TextColumn> {
  const positions = new Map<string, number>();
  const codeAt = (row: number): number => {
    const text = textAt(cells, row);
    if (text === undefined) return -1;
    const known = positions.get(text);
    if (known !== undefined) return known;
    if (positions.size === MOST_DISTINCT) {
      throw cells.error(
        row,
        'there are too many distinct values. Leave it out with drop (--drop).',
      );
    }
    return positions.set(text, positions.size).size - 1;
  };
  const codes = yield* fillWith(allocate(Int32Array, cells.length), codeAt, CELL_COST);
  return { kind: 'text', levels: [...positions.keys()], codes };
}

export function* inferColumn(cells: Cells): Sliced<Column | DateColumn> {
  const kind = yield* kindOf(cells);
  if (kind === 'text') return yield* textColumn(cells);
  if (kind === 'dates') return { ...(yield* textColumn(cells)), holdsDates: true };
  const values = yield* numbersFrom(cells.length, (row) => numberAt(cells, row), CELL_COST);
  return { kind: 'numbers', values };
}
