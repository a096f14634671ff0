import type { CheckedDense } from '../addon/protocol.js';
import { mismatch } from '../errors.js';
import { asMapped, readWhole } from './mapped.js';
import { type MatrixSource, nextMatrixId, secure } from './matrix-source.js';
import { inSlices, type Sliced } from './slices.js';
import { isFloat32Array, isFloat64Array } from './typed-arrays.js';
import { allocate, badEntry, isList } from './vectors.js';

/** Beside copying a number, the costs of reaching a row's array and of reading one of its entries. */
const ROW_COST = 16;
const ROW_ENTRY_COST = 2;

function requireRow(name: string, x: readonly unknown[], row: number): ArrayLike<unknown> {
  const line = x[row];
  if (!isList(line))
    throw mismatch('INVALID_INPUT', name, 'hold an array for each row', line, `row ${row}`);
  return line;
}

export function openRows(x: readonly unknown[], name = 'x'): MatrixSource<CheckedDense> {
  const rows = x.length;
  const cols = rows > 0 ? requireRow(name, x, 0).length : 0;
  const copyRow = (row: number, data: Float64Array): void => {
    const line = requireRow(name, x, row);
    if (line.length !== cols) {
      throw mismatch(
        'INVALID_INPUT',
        name,
        `have ${cols} entries in each row`,
        line.length,
        `row ${row}`,
      );
    }
    for (let col = 0; col < cols; col += 1) {
      const entry = line[col];
      if (typeof entry !== 'number') throw badEntry(name, entry, `row ${row}, column ${col}`);
      data[row * cols + col] = entry;
    }
  };
  return {
    rows,
    cols,
    *load(): Sliced<CheckedDense> {
      const data = allocate(Float64Array, rows * cols);
      yield* inSlices(rows, ROW_COST + ROW_ENTRY_COST * cols, (begin, end) => {
        for (let row = begin; row < end; row += 1) copyRow(row, data);
      });
      return { id: nextMatrixId(), rows, cols, order: 'row', data };
    },
  };
}

export function openDense(
  fields: Record<string, unknown>,
  rows: number,
  cols: number,
  name = 'x',
): MatrixSource<CheckedDense> {
  const mapped = asMapped(fields, name);
  if (mapped) return { rows, cols, load: () => readWhole(mapped) };
  const { data, order } = fields;
  if (!isFloat64Array(data) && !isFloat32Array(data)) {
    throw mismatch('INVALID_INPUT', `${name}.data`, 'be a Float64Array or a Float32Array', data);
  }
  if (data.length !== rows * cols) {
    throw mismatch(
      'INVALID_INPUT',
      `${name}.data`,
      `have ${rows} × ${cols} = ${rows * cols} entries`,
      data.length,
    );
  }
  if (order !== 'column' && order !== 'row') {
    throw mismatch('INVALID_INPUT', `${name}.order`, 'be "column" or "row"', order);
  }
  return {
    rows,
    cols,
    *load(copy: boolean): Sliced<CheckedDense> {
      const kind = isFloat32Array(data) ? Float32Array : Float64Array;
      const own = yield* secure<Float64Array | Float32Array>(data, kind, rows * cols, copy);
      return { id: nextMatrixId(), rows, cols, order, data: own };
    },
  };
}
