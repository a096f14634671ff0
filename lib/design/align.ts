import { listFrom } from '../data/loops.js';
import { readDense } from '../data/matrix.js';
import { isRecord } from '../data/schema.js';
import type { Sliced } from '../data/slices.js';
import { isList, numbersFrom } from '../data/vectors.js';
import { mismatch } from '../errors.js';
import type { Design } from './design.js';

/**
 * Cuts what the caller gave for each row of the table down to the rows that a design kept: a list,
 * a dense matrix, or an object of lists. What has the design's rows already stays as it is.
 */
export function* alignRows(design: Design, name: string, value: unknown): Sliced<unknown> {
  const { rows, tableRows, keptRows } = design;
  if (rows === tableRows) return value;
  if (isList(value)) {
    if (value.length === rows) return value;
    if (value.length === tableRows) {
      // A typed array stays one, as a long plain array burdens the garbage collector.
      if (value instanceof Float64Array)
        return yield* numbersFrom(rows, (at) => value[keptRows[at]]);
      return yield* listFrom(rows, (at) => value[keptRows[at]]);
    }
    const requirement = `have an entry for each of the design's ${rows} rows, or of its table's ${tableRows}`;
    throw mismatch('INVALID_INPUT', name, requirement, value.length);
  }
  if (!isRecord(value)) return value;
  if (!('cols' in value)) {
    const members = Object.entries(value);
    for (const member of members)
      member[1] = yield* alignRows(design, `${name}.${member[0]}`, member[1]);
    return Object.fromEntries(members);
  }
  if (value.rows !== tableRows) return value;
  const { cols, data } = yield* readDense(name, value);
  const kept = yield* numbersFrom(
    rows * cols,
    (at) => data[Math.floor(at / rows) * tableRows + keptRows[at % rows]],
  );
  return { rows, cols, data: kept, order: 'column' };
}
