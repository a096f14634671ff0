import { numberLabels } from '../data/labels.js';
import { CALL_COST, eachIndex, holdsForAll, sortedBy } from '../data/loops.js';
import type { Response } from '../data/responses.js';
import type { Sliced } from '../data/slices.js';
import { numbersFrom } from '../data/vectors.js';
import { mismatch, SparsepathError } from '../errors.js';
import { readRowLabels } from './folds.js';

/** An integer for each row. Rows with the same one are spread evenly. */
export type Strata = ArrayLike<number>;

const BINS = 5;

/** Bins by mid-rank, so that equal values share a bin, and a few apart from many ties do not. */
function* quantileBins(values: ArrayLike<number>, rows: readonly number[]): Sliced<Strata> {
  const order = yield* sortedBy(rows, (a, b) => values[a] - values[b]);
  const bins = new Float64Array(values.length);
  let [bin, end] = [0, 0];
  yield* eachIndex(
    order.length,
    (at) => {
      if (at === end) {
        while (end < order.length && values[order[end]] === values[order[at]]) end += 1;
        bin = Math.floor((BINS * (at + end)) / (2 * order.length));
      }
      bins[order[at]] = bin;
    },
    2 * CALL_COST,
  );
  return bins;
}

/** The classes, the events, or whether a count is positive. */
function* naturalStrata(
  { values, balance, kinds }: Response,
  rows: readonly number[],
): Sliced<Strata | undefined> {
  if (!balance)
    return kinds && (yield* numbersFrom(values.length, (row) => Number(kinds[0].has(row))));
  const areWhole = yield* holdsForAll(rows.length, (at) => Number.isInteger(balance[rows[at]]));
  return areWhole ? balance : yield* quantileBins(balance, rows);
}

/** A stratum for each pair, with those of one block next to each other. */
export function* withinBlocks(strata: Strata | undefined, blocks: Strata): Sliced<Strata> {
  if (!strata) return blocks;
  let count = 1;
  yield* eachIndex(strata.length, (row) => {
    count = Math.max(count, strata[row] + 1);
  });
  return yield* numbersFrom(strata.length, (row) => blocks[row] * count + strata[row]);
}

/** Reads the option `stratify`, for the `rows` with weight among `count`. */
export function* readStrata(
  stratify: unknown,
  response: Response,
  rows: readonly number[],
  count: number,
): Sliced<Strata | undefined> {
  if (stratify === undefined) return yield* naturalStrata(response, rows);
  if (stratify === false) return undefined;
  if (stratify === true) {
    if (response.balance) return yield* naturalStrata(response, rows);
    if (response.values.length === count) return yield* quantileBins(response.values, rows);
    const problem =
      'stratify cannot be true for a y of several columns. Give a label for each row.';
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  if (typeof stratify !== 'object') {
    throw mismatch(
      'INVALID_OPTION',
      'stratify',
      'be true, false or a label for each row',
      stratify,
    );
  }
  const strata = new Float64Array(count);
  const { codes } = yield* numberLabels(yield* readRowLabels('stratify', stratify, rows, count));
  yield* eachIndex(rows.length, (at) => {
    strata[rows[at]] = codes[at];
  });
  return strata;
}
