import type { Label } from '../data/labels.js';
import { checkMatrix, type Float64Matrix, readDense } from '../data/matrix.js';
import { finishNow } from '../data/slices.js';
import { counted } from '../data/text.js';
import { readNumbers } from '../data/vectors.js';
import { Variables } from '../design/variables.js';
import { fileError } from '../files/faults.js';
import { readRoles } from '../selection/validation-inputs.js';
import { holdsMatrix, matrixIn, openTable } from './file-flags.js';

// Reads what goes with the rows of a bare matrix, from a file of its own.

type RowValues = Float64Array | readonly Label[] | Float64Matrix;

/** One column is a list, and several are a matrix. */
export async function readRowValues(file: string, rows: number): Promise<RowValues> {
  const requireRows = (found: number, hint = ''): void => {
    if (found === rows) return;
    throw fileError(file, `it has ${counted(found, 'row')}, but the data have ${rows}.${hint}`);
  };
  if (holdsMatrix(file, {})) {
    const { x } = await matrixIn(file, {});
    requireRows(checkMatrix(x).rows);
    const matrix = finishNow(readDense(file, x));
    return matrix.cols === 1 ? matrix.data : matrix;
  }
  const table = await openTable(file, {});
  requireRows(table.rows, table.rows === rows - 1 ? ' Its first line must be a header.' : '');
  const { names } = table;
  const response = names.length === 1 ? names[0] : names;
  return readRoles(new Variables(table), { response }).y as RowValues;
}

export async function readRowLabels(file: string, rows: number): Promise<ArrayLike<Label>> {
  const values = await readRowValues(file, rows);
  if ('length' in values) return values;
  throw fileError(file, `it must have one column, but has ${values.cols}.`);
}

export async function readRowNumbers(file: string, rows: number): Promise<Float64Array> {
  return finishNow(readNumbers(file, await readRowLabels(file, rows), rows));
}

/** For a flag that may not have been given. */
export async function ifGiven<Values>(
  read: (file: string, rows: number) => Promise<Values>,
  file: string | undefined,
  rows: number,
): Promise<Values | undefined> {
  return file === undefined ? undefined : read(file, rows);
}

/** A number for each row, or a matrix with a column for each output. */
export async function readOffsets(
  file: string,
  rows: number,
): Promise<Float64Array | Float64Matrix> {
  const values = await readRowValues(file, rows);
  return 'length' in values ? finishNow(readNumbers(file, values, rows)) : values;
}
