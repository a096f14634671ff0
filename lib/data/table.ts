import { describe, type ErrorCode, SparsepathError, suggest } from '../errors.js';
import { tableText } from './print-table.js';
import { type Sliced, spend } from './slices.js';
import { INSPECT } from './text.js';

export interface NumberColumn {
  readonly kind: 'numbers';
  /** NaN where the value is missing. */
  readonly values: Float64Array;
}

export interface TextColumn {
  readonly kind: 'text';
  /** The distinct values, in no set order. */
  readonly levels: readonly string[];
  /** Each row's position in `levels`, or −1 where the value is missing. */
  readonly codes: Int32Array;
}

export type Column = NumberColumn | TextColumn;

/** @internal What stands behind a table. */
export interface TableSource {
  readonly rows: number;
  readonly names: readonly string[];
  /** Throws if the column cannot be read, so that a fault in an unused one does no harm. */
  read(name: string): Column;
  /** The same in slices, where it takes long. */
  readGently?(name: string): Sliced<Column>;
  /** Frees a column that will not be read again. */
  release?(name: string): void;
  readonly file?: string;
  /** Such as "line 12". Default: the row's index. */
  place?(row: number): string;
  readonly notes?: readonly string[];
}

/** Named columns of equal length, from a file or from the caller's objects. */
export class Table {
  readonly rows: number;
  readonly names: readonly string[];
  /** What the reader left out or had to infer. */
  readonly notes: readonly string[];

  readonly #source: TableSource;
  readonly #known: ReadonlySet<string>;

  /** @internal */
  constructor(source: TableSource) {
    this.rows = source.rows;
    this.names = Object.freeze([...source.names]);
    this.notes = Object.freeze([...(source.notes ?? [])]);
    this.#source = source;
    this.#known = new Set(source.names);
  }

  has(name: string): boolean {
    return this.#known.has(name);
  }

  column(name: string): Column {
    this.require(name);
    return this.#source.read(name);
  }

  /** @internal */
  *columnGently(name: string): Sliced<Column> {
    this.require(name);
    yield* spend(this.rows);
    const { readGently } = this.#source;
    return readGently ? yield* readGently(name) : this.#source.read(name);
  }

  /** @internal */
  require(name: string): void {
    if (this.has(name)) return;
    throw this.error(`there is no column ${describe(name)}. ${suggest(name, this.names)}`);
  }

  /** @internal For the sole owner of the table, once it has copied the column. */
  release(name: string): void {
    this.#source.release?.(name);
  }

  /** @internal */
  place(row: number): string {
    return this.#source.place?.(row) ?? `row ${row}`;
  }

  /** @internal `problem` starts in lower case, and follows the name of the file if there is one. */
  error(problem: string, code?: ErrorCode): SparsepathError {
    const { file } = this.#source;
    if (file !== undefined)
      return new SparsepathError(code ?? 'INVALID_FILE', `${file}: ${problem}`);
    return new SparsepathError(code ?? 'INVALID_INPUT', `In the table, ${problem}`);
  }

  /** @internal */
  cellError(name: string, row: number, problem: string): SparsepathError {
    return this.error(`${this.place(row)}, column ${describe(name)}: ${problem}`);
  }

  /** A short summary, which `console.log` shows too. */
  toString(): string {
    return tableText(this);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}
