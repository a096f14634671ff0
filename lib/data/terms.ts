import { describe, SparsepathError } from '../errors.js';
import type { Matrix } from './matrix.js';
import { allocate } from './vectors.js';

/** How one variable of a table becomes columns. A factor's first level is its reference. */
export type Term =
  | { readonly kind: 'numeric'; readonly name: string }
  | { readonly kind: 'factor'; readonly name: string; readonly levels: readonly string[] };

/** The table that a model was fitted to. */
export interface TableDesign {
  readonly response: string;
  readonly terms: readonly Term[];
}

/** Below this share of nonzero entries, a sparse matrix is the faster one. */
const SPARSE_SHARE = 0.1;

/** A factor has a column for each level but the first. */
export function columnNames(term: Term): string[] {
  return term.kind === 'numeric'
    ? [term.name]
    : term.levels.slice(1).map((level) => `${term.name}=${level}`);
}

export function requireDistinctColumns(terms: readonly Term[]): void {
  const seen = new Set<string>();
  for (const name of terms.flatMap(columnNames)) {
    if (seen.has(name)) {
      throw new SparsepathError(
        'INVALID_FILE',
        `Two coefficients would be named ${describe(name)}. Rename a column.`,
      );
    }
    seen.add(name);
  }
}

/** `variables` holds, for each term, its numbers or the positions of its levels. */
export function encodeTerms(
  terms: readonly Term[],
  variables: readonly Float64Array[],
  rows: number,
): Matrix {
  const starts = [0];
  for (const term of terms) starts.push(starts[starts.length - 1] + columnNames(term).length);
  const cols = starts[terms.length];
  const forEachEntry = (row: number, take: (col: number, value: number) => void): void => {
    terms.forEach((term, at) => {
      const value = variables[at][row];
      if (term.kind === 'numeric') take(starts[at], value);
      else if (value > 0) take(starts[at] + value - 1, 1);
    });
  };

  if (terms.length >= SPARSE_SHARE * cols) {
    const data = allocate(Float64Array, rows * cols);
    for (let row = 0; row < rows; row += 1) {
      forEachEntry(row, (col, value) => {
        data[row + col * rows] = value;
      });
    }
    return { rows, cols, data, order: 'column' };
  }
  const data: number[] = [];
  const indices: number[] = [];
  const indptr = [0];
  for (let row = 0; row < rows; row += 1) {
    forEachEntry(row, (col, value) => {
      indices.push(col);
      data.push(value);
    });
    indptr.push(data.length);
  }
  return { format: 'csr', rows, cols, data, indices, indptr };
}
