import { mismatch, SparsepathError } from '../errors.js';
import { openDense, openRows } from './dense.js';
import type { MatrixSource } from './matrix-source.js';
import { openSparse } from './sparse.js';

export interface DenseMatrix {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array | Float32Array;
  /** Which lines of the matrix are contiguous in `data`. */
  readonly order: 'column' | 'row';
}

/** Compressed columns or rows, as SciPy stores them. Repeated entries add up. */
export interface SparseMatrix {
  readonly format: 'csc' | 'csr';
  readonly rows: number;
  readonly cols: number;
  readonly data: ArrayLike<number>;
  readonly indices: ArrayLike<number> | BigInt64Array;
  readonly indptr: ArrayLike<number> | BigInt64Array;
}

/** An array of rows, or a dense or sparse matrix. */
export type Matrix = readonly ArrayLike<number>[] | DenseMatrix | SparseMatrix;

const LONGEST_SIDE = 2 ** 31 - 1;

function readSide(name: string, value: unknown): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= LONGEST_SIDE)
    return value;
  throw mismatch('INVALID_INPUT', name, `be an integer from 0 to ${LONGEST_SIDE}`, value);
}

/** Checks the shape of x, and leaves its entries for later. */
export function readMatrix(x: unknown): MatrixSource {
  if (Array.isArray(x)) return openRows(x);
  if (typeof x !== 'object' || x === null || !('data' in x)) {
    const forms = '{ rows, cols, data, order } or { format, rows, cols, data, indices, indptr }';
    throw mismatch('INVALID_INPUT', 'x', `be an array of rows, ${forms}`, x);
  }
  const fields: Record<string, unknown> = x;
  const open = 'format' in x || 'indptr' in x ? openSparse : openDense;
  return open(fields, readSide('x.rows', fields.rows), readSide('x.cols', fields.cols));
}

export function requireEntries({ rows, cols }: MatrixSource): void {
  if (rows > 0 && cols > 0) return;
  throw new SparsepathError(
    'INVALID_INPUT',
    `x must have rows and columns, but is ${rows} by ${cols}.`,
  );
}
