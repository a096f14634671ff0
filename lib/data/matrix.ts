import { mismatch, SparsepathError } from '../errors.js';
import { openDense, openRows } from './dense.js';
import { asMapped, type MappedMatrix, openMapped } from './mapped.js';
import { KRONECKER, type MatrixSource } from './matrix-source.js';
import { isRecord } from './schema.js';
import { inSlices, type Sliced } from './slices.js';
import { openSparse } from './sparse.js';
import { allocate, badEntry, readNumbers } from './vectors.js';

export interface DenseMatrix {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array | Float32Array;
  /** Which lines of the matrix are contiguous in `data`. */
  readonly order: 'column' | 'row';
}

/** A dense matrix as the package returns it. */
export interface Float64Matrix extends DenseMatrix {
  readonly data: Float64Array;
}

type Columns = Float64Matrix & { readonly order: 'column' };

/** Compressed columns or rows, as SciPy stores them. Repeated entries add up. */
export interface SparseMatrix {
  readonly format: 'csc' | 'csr';
  readonly rows: number;
  readonly cols: number;
  readonly data: ArrayLike<number>;
  readonly indices: ArrayLike<number> | BigInt64Array;
  readonly indptr: ArrayLike<number> | BigInt64Array;
}

/** An array of rows, or a dense, sparse or mapped matrix. */
export type Matrix = readonly ArrayLike<number>[] | DenseMatrix | SparseMatrix | MappedMatrix;

export const LONGEST_SIDE = 2 ** 31 - 1;

function readSide(name: string, value: unknown): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= LONGEST_SIDE)
    return value;
  throw mismatch('INVALID_INPUT', name, `be an integer from 0 to ${LONGEST_SIDE}`, value);
}

/** Checks the shape of x, and leaves its entries for later. */
export function checkMatrix(x: unknown): MatrixSource {
  if (Array.isArray(x)) return openRows(x);
  if (isRecord(x) && x.format === KRONECKER) {
    throw new SparsepathError(
      'INVALID_INPUT',
      'x is a Kronecker product, which only Lasso, ElasticNet, GroupLasso, GroupElasticNet and ' +
        'SparseGroupLasso and their models take. Give the matrix itself.',
    );
  }
  const mapped = isRecord(x) && asMapped(x);
  if (mapped) return openMapped(mapped);
  if (typeof x !== 'object' || x === null || !('data' in x)) {
    const forms = '{ rows, cols, data, order } or { format, rows, cols, data, indices, indptr }';
    throw mismatch('INVALID_INPUT', 'x', `be an array of rows, ${forms}`, x);
  }
  const fields: Record<string, unknown> = x;
  const open = 'format' in x || 'indptr' in x ? openSparse : openDense;
  return open(fields, readSide('x.rows', fields.rows), readSide('x.cols', fields.cols));
}

/** A small matrix other than x, as a checked copy by column. */
export function* readDense(name: string, value: unknown): Sliced<Columns> {
  if (!Array.isArray(value) && !(isRecord(value) && 'order' in value)) {
    const forms = 'be an array of rows, or { rows, cols, data, order }';
    throw mismatch('INVALID_INPUT', name, forms, value);
  }
  const side = (key: string): number => readSide(`${name}.${key}`, Reflect.get(value, key));
  const source = Array.isArray(value)
    ? openRows(value, name)
    : openDense(value, side('rows'), side('cols'), name);
  const { rows, cols, order, data: given } = yield* source.load(false);
  const data = allocate(Float64Array, rows * cols);
  const [down, across] = order === 'row' ? [cols, 1] : [1, rows];
  for (let col = 0; col < cols; col += 1) {
    yield* inSlices(rows, 4, (begin, end) => {
      for (let row = begin; row < end; row += 1) {
        const entry = given[row * down + col * across];
        if (!Number.isFinite(entry)) throw badEntry(name, entry, `row ${row}, column ${col}`);
        data[col * rows + row] = entry;
      }
    });
  }
  return { rows, cols, data, order: 'column' };
}

/** The same, of a known shape. */
export function* readShaped(
  name: string,
  value: unknown,
  rows: number,
  cols: number,
): Sliced<Columns> {
  const matrix = yield* readDense(name, value);
  if (matrix.rows === rows && (matrix.cols === cols || rows === 0)) return matrix;
  throw new SparsepathError(
    'INVALID_INPUT',
    `${name} must be ${rows} by ${cols}, but is ${matrix.rows} by ${matrix.cols}.`,
  );
}

/** The offset of each row and output, by column, or zeros if there is none. */
export function* readOffset(offset: unknown, rows: number, outputs?: number): Sliced<Float64Array> {
  if (offset === undefined) return allocate(Float64Array, rows * (outputs ?? 1));
  if (outputs === undefined) return yield* readNumbers('offset', offset, rows);
  return (yield* readShaped('offset', offset, rows, outputs)).data;
}

export function requireEntries({ rows, cols }: MatrixSource<unknown>): void {
  if (rows > 0 && cols > 0) return;
  throw new SparsepathError(
    'INVALID_INPUT',
    `x must have rows and columns, but is ${rows} by ${cols}.`,
  );
}
