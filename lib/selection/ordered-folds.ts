import { itemsWhere, sortedBy } from '../data/loops.js';
import type { Sliced } from '../data/slices.js';
import { numbersFrom, readNumbers } from '../data/vectors.js';
import { SparsepathError } from '../errors.js';
import type { Fold } from './folds.js';

export interface TimeOrder {
  /** A time for each row. Rows of one time stay together. Default: the row's index. */
  readonly time?: ArrayLike<number>;
  /** A fold trains on the rows more than this much time before its first. Default: 0. */
  readonly gap?: number;
}

export interface Timeline {
  readonly timeOf: (row: number) => number;
  /** The distinct times of the rows with weight, ascending. */
  readonly moments: readonly number[];
}

export function* readTimeline(
  time: unknown,
  rows: readonly number[],
  count: number,
): Sliced<Timeline> {
  const times = time === undefined ? undefined : yield* readNumbers('ordered.time', time, count);
  const timeOf = (row: number): number => times?.[row] ?? row;
  const all = yield* numbersFrom(rows.length, (at) => timeOf(rows[at]));
  const sorted = times ? yield* sortedBy(all, (a, b) => a - b) : all;
  return { timeOf, moments: yield* itemsWhere(sorted, (moment, at) => moment !== sorted[at - 1]) };
}

/** Cuts the times into `count` + 1 blocks. Each but the first is held out, and trains on its past. */
export function* orderedFolds(
  rows: readonly number[],
  count: number,
  { timeOf, moments }: Timeline,
  gap: number,
): Sliced<Fold[]> {
  const startOf = (block: number): number =>
    moments[Math.ceil((block * moments.length) / (count + 1))] ?? Number.POSITIVE_INFINITY;
  if (moments[0] >= startOf(1) - gap) {
    throw new SparsepathError(
      'INVALID_OPTION',
      `ordered.gap (${gap}) leaves the first fold nothing to train on, as it starts ` +
        `${startOf(1) - moments[0]} after the first row. Use fewer folds, or a smaller gap.`,
    );
  }
  const folds: Fold[] = [];
  for (let label = 0; label < count; label += 1) {
    const [start, end] = [startOf(label + 1), startOf(label + 2)];
    const isHeld = (row: number): boolean => timeOf(row) >= start && timeOf(row) < end;
    const unused = yield* itemsWhere(rows, (row) => timeOf(row) >= start - gap && !isHeld(row));
    folds.push({ label, rows: yield* itemsWhere(rows, isHeld), unused });
  }
  return folds;
}
