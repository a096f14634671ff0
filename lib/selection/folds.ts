import { isLabel, type Label, numberLabels } from '../data/labels.js';
import { CALL_COST, eachIndex, listFrom, sumOver } from '../data/loops.js';
import type { Response, RowKind } from '../data/responses.js';
import { inSlices, type Sliced } from '../data/slices.js';
import { allocate, copyOf, requireRowList } from '../data/vectors.js';
import { describe, mismatch, SparsepathError } from '../errors.js';

export interface Fold {
  readonly label: Label;
  /** The rows with weight that the fold holds out, ascending. */
  readonly rows: readonly number[];
  /** Rows with weight that it neither trains on nor scores. */
  readonly unused?: readonly number[];
}

/** The labels that an option gives to `rows`, among `count` rows. */
export function* readRowLabels(
  name: string,
  value: unknown,
  rows: readonly number[],
  count: number,
): Sliced<Label[]> {
  const given = requireRowList(name, value, count, 'INVALID_OPTION');
  return yield* listFrom(rows.length, (at) => {
    const row = rows[at];
    const label = given[row];
    if (isLabel(label)) return label;
    throw mismatch('INVALID_OPTION', name, 'hold strings or finite numbers', label, `row ${row}`);
  });
}

/** Sorts rows into `count` lists, in their order. `listAt` takes a position among the rows. */
export function* gather(
  rows: readonly number[],
  count: number,
  listAt: (at: number) => number,
): Sliced<number[][]> {
  const sizes = new Int32Array(count);
  yield* eachIndex(rows.length, (at) => sizes[listAt(at)]++);
  const lists = yield* listFrom(
    count,
    (own) => new Array<number>(sizes[own]),
    4 * CALL_COST + rows.length / count,
  );
  sizes.fill(0);
  yield* eachIndex(
    rows.length,
    (at) => {
      const own = listAt(at);
      lists[own][sizes[own]++] = rows[at];
    },
    2 * CALL_COST,
  );
  return lists;
}

/** The rows of each label that an option gives, in order of first appearance. */
export function* rowsByLabel(
  name: string,
  value: unknown,
  rows: readonly number[],
  count: number,
): Sliced<Fold[]> {
  const { codes, labels } = yield* numberLabels(yield* readRowLabels(name, value, rows, count));
  if (labels.length < 2) {
    throw mismatch('INVALID_OPTION', name, 'have two labels or more on rows with weight', 1);
  }
  const lists = yield* gather(rows, labels.length, (at) => codes[at]);
  return yield* listFrom(labels.length, (at) => ({ label: labels[at], rows: lists[at] }));
}

/** A fold trains on all of x, with no weight on its other rows, so that x is never copied. */
export function* trainingWeights(
  all: Float64Array,
  { rows, unused = [] }: Fold,
): Sliced<Float64Array> {
  const weights = yield* copyOf(all);
  for (const list of [rows, unused]) {
    yield* inSlices(list.length, 2, (begin, end) => {
      for (let at = begin; at < end; at += 1) weights[list[at]] = 0;
    });
  }
  return weights;
}

/** The other rows get no weight, so that x is never copied. */
export function* weightsOnly(all: Float64Array, rows: readonly number[]): Sliced<Float64Array> {
  const weights = allocate(Float64Array, all.length);
  yield* eachIndex(rows.length, (at) => {
    weights[rows[at]] = all[rows[at]];
  });
  return weights;
}

export function countOfKind({ has }: RowKind, rows: readonly number[]): Sliced<number> {
  return sumOver(rows.length, (at) => Number(has(rows[at])));
}

/** Every training set needs each kind of row, and with `inEachFold` so does every held-out set. */
export function* requireEveryKind(
  folds: readonly Fold[],
  rows: readonly number[],
  { kinds = [] }: Response,
  inEachFold: boolean,
): Sliced<void> {
  for (const kind of kinds) {
    const total = yield* countOfKind(kind, rows);
    for (const { label, rows: held, unused } of folds) {
      const refuse = (problem: string): never => {
        const count = `${kind.name} has ${total} ${total === 1 ? 'row' : 'rows'}`;
        const message = `${count}, and fold ${describe(label)} ${problem}`;
        throw new SparsepathError('INVALID_RESPONSE', message);
      };
      const scored = yield* countOfKind(kind, held);
      if (scored + (yield* countOfKind(kind, unused ?? [])) === total) {
        const remedy = unused
          ? 'Use fewer folds or a smaller gap, so that one comes before it.'
          : 'It must be in two folds or more.';
        refuse(`leaves none to train on. ${remedy}`);
      }
      if (inEachFold && scored === 0) {
        refuse('has none to score. Use fewer folds, or another metric.');
      }
    }
  }
}
