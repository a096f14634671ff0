import { fileURLToPath } from 'node:url';
import * as v from 'valibot';
import type { Progress } from '../addon/run.js';
import { integerFrom, oneOf, optionReader, possiblyEmptyListOf, text } from '../data/schema.js';
import { mismatch, SparsepathError } from '../errors.js';
import { MATRIX_FORMATS, type MatrixFormat, TABLE_FORMATS, type TableFormat } from './formats.js';
import { MOST_ROWS } from './limits.js';

export interface ReadControl {
  /** Stops the reading, which then fails with the code `ABORTED`. */
  readonly signal?: AbortSignal;
  /** Gets the bytes read so far and the size of the file, which is 0 for a pipe. */
  readonly onProgress?: (progress: Progress) => void;
}

export interface ReadTableOptions extends ReadControl {
  /** Default: by the extension, and else `'csv'`. */
  readonly format?: TableFormat;
  /** One character, or `'tab'` or `'space'`. Default: inferred. */
  readonly delimiter?: string;
  /** Default: inferred. */
  readonly decimal?: '.' | ',';
  /** What groups digits, or `'none'`. Default: inferred. */
  readonly thousands?: ',' | '.' | ' ' | "'" | 'none';
  /** Such as `'windows-1250'` or `'shift_jis'`. Default: inferred. */
  readonly encoding?: string;
  /** The number of lines above the header. Default: inferred. */
  readonly skip?: number;
  /** What stands for a missing value, in place of NA, NaN, null and the like. An empty cell always does. */
  readonly missingValues?: readonly (string | number)[];
  /** Columns that are text, however numeric they look. */
  readonly text?: readonly string[];
  /** Columns that must hold numbers. */
  readonly numbers?: readonly string[];
  /** The columns to read. Default: all. */
  readonly columns?: readonly string[];
}

export interface ReadMatrixOptions extends ReadControl {
  /** Default: by the extension. */
  readonly format?: MatrixFormat;
  /** The number of columns, which a LIBSVM file does not state. Other files must agree with it. */
  readonly cols?: number;
  /** What a LIBSVM file's indices count from. Default: 0 if one is 0, and else 1. */
  readonly firstIndex?: 0 | 1;
}

export interface OpenMatrixOptions {
  /**
   * The folder for copies: of a file by row, which is fitted by column, and of held-out rows.
   * Default: memory if x takes at most a quarter of it, and else the system's temporary folder.
   */
  readonly scratch?: string;
}

const DELIMITER_NAMES = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
]);

const control = {
  signal: v.optional(v.instance(AbortSignal, 'be an AbortSignal')),
  onProgress: v.optional(
    v.custom<(progress: Progress) => void>((value) => typeof value === 'function', 'be a function'),
  ),
};
const names = v.optional(possiblyEmptyListOf(text));

export const tableEntries = {
  format: v.optional(oneOf(TABLE_FORMATS)),
  delimiter: v.optional(
    v.pipe(
      text,
      v.transform((given) => DELIMITER_NAMES.get(given) ?? given),
      v.regex(/^(?!["\r\n\0\d])\p{ASCII}$/u, 'be one ASCII character, "tab" or "space"'),
    ),
  ),
  decimal: v.optional(oneOf(['.', ','])),
  thousands: v.optional(oneOf([',', '.', ' ', "'", 'none'])),
  encoding: v.optional(text),
  skip: v.optional(integerFrom(0, MOST_ROWS)),
  missingValues: v.optional(
    possiblyEmptyListOf(v.union([v.string(), v.number()], 'be a string or a number')),
  ),
  text: names,
  numbers: names,
  columns: names,
  ...control,
};
const tableOptions = optionReader('readTable', tableEntries);

export function readTableOptions(given: unknown): ReadTableOptions {
  const options = tableOptions(given);
  if (options.decimal !== undefined && options.decimal === options.thousands) {
    throw new SparsepathError('INVALID_OPTION', 'decimal and thousands must differ.');
  }
  return options;
}

export const readMatrixOptions: (given: unknown) => ReadMatrixOptions = optionReader('readMatrix', {
  format: v.optional(oneOf(MATRIX_FORMATS)),
  cols: v.optional(integerFrom(1, MOST_ROWS)),
  firstIndex: v.optional(v.picklist([0, 1], 'be 0 or 1')),
  ...control,
});

export function pathOf(file: unknown): string {
  if (file instanceof URL && file.protocol === 'file:') return fileURLToPath(file);
  if (typeof file === 'string' && file !== '') return file;
  throw mismatch('INVALID_INPUT', 'file', 'be a path or a file URL', file);
}
export const openMatrixOptions: (given: unknown) => OpenMatrixOptions = optionReader('openMatrix', {
  scratch: v.optional(v.pipe(text, v.nonEmpty('name a folder'))),
});
