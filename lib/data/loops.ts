// Array methods that pause between slices.
import { inSlices, type Sliced, spend } from './slices.js';

/** Calling a small function takes about this many times as long as copying a number. */
export const CALL_COST = 8;

/** Likewise, finding a label in a Map. */
export const LOOKUP_COST = 32;

export function eachIndex(
  count: number,
  work: (at: number) => void,
  cost = CALL_COST,
): Sliced<void> {
  return inSlices(count, cost, (begin, end) => {
    for (let at = begin; at < end; at += 1) work(at);
  });
}

/** The first position at which `holds`, or −1. */
export function* firstWhere(
  count: number,
  holds: (at: number) => boolean,
  cost = CALL_COST,
): Sliced<number> {
  const step = 1 << 12;
  let found = -1;
  for (let first = 0; first < count && found < 0; first += step) {
    yield* inSlices(Math.min(step, count - first), cost, (begin, end) => {
      for (let at = first + begin; at < first + end && found < 0; at += 1) {
        if (holds(at)) found = at;
      }
    });
  }
  return found;
}

export function* holdsForAll(
  count: number,
  holds: (at: number) => boolean,
  cost = CALL_COST,
): Sliced<boolean> {
  return (yield* firstWhere(count, (at) => !holds(at), cost)) < 0;
}

export function* sumOver(
  count: number,
  termAt: (at: number) => number,
  cost = CALL_COST,
): Sliced<number> {
  let total = 0;
  yield* eachIndex(
    count,
    (at) => {
      total += termAt(at);
    },
    cost,
  );
  return total;
}

/** Sets every entry of an array or typed array, and returns it. */
export function* fillWith<Item, List extends { [at: number]: Item; readonly length: number }>(
  list: List & ArrayLike<Item>,
  itemAt: (at: number) => Item,
  cost = CALL_COST,
): Sliced<List> {
  const target: { [at: number]: Item } = list;
  yield* inSlices(list.length, cost, (begin, end) => {
    for (let at = begin; at < end; at += 1) target[at] = itemAt(at);
  });
  return list;
}

export function* listFrom<Item>(
  count: number,
  itemAt: (at: number) => Item,
  cost = CALL_COST,
): Sliced<Item[]> {
  return yield* fillWith<Item, Item[]>(yield* emptyList<Item>(count), itemAt, cost);
}

/** An array is made whole, because one that grows is copied at once, time and again. */
export function* emptyList<Item>(count: number): Sliced<Item[]> {
  yield* spend(count);
  return new Array<Item>(count);
}

export function* itemsWhere<Item>(
  items: ArrayLike<Item>,
  holds: (item: Item, at: number) => boolean,
  cost = CALL_COST,
): Sliced<Item[]> {
  const kept = yield* emptyList<Item>(items.length);
  let count = 0;
  const keep = (at: number): void => {
    if (holds(items[at], at)) kept[count++] = items[at];
  };
  yield* eachIndex(items.length, keep, cost);
  kept.length = count;
  return kept;
}

/** The length of the runs that the engine sorts. */
const RUN = 1 << 10;

/** A stable merge sort, which gives what `toSorted` gives. `cost` is that of a comparison. */
export function* sortedBy<Item>(
  items: ArrayLike<Item>,
  compare: (a: Item, b: Item) => number,
  cost = 2 * CALL_COST,
): Sliced<Item[]> {
  const count = items.length;
  let from = yield* listFrom(count, (at) => items[at]);
  for (let first = 0; first < count; first += RUN) {
    const run = from.slice(first, first + RUN);
    yield* spend(run.length * Math.log2(RUN) * cost);
    for (const [at, item] of run.sort(compare).entries()) from[first + at] = item;
  }
  let to = yield* emptyList<Item>(count > RUN ? count : 0);
  for (let width = RUN; width < count; width *= 2) {
    for (let first = 0; first < count; first += 2 * width) {
      const [middle, last] = [Math.min(count, first + width), Math.min(count, first + 2 * width)];
      let [left, right] = [first, middle];
      yield* inSlices(last - first, cost, (begin, end) => {
        for (let at = first + begin; at < first + end; at += 1) {
          const isLeft =
            right === last || (left < middle && !(compare(from[left], from[right]) > 0));
          to[at] = from[isLeft ? left++ : right++];
        }
      });
    }
    [from, to] = [to, from];
  }
  return from;
}
