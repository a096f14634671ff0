import { CALL_COST, eachIndex, listFrom } from '../data/loops.js';
import type { Sliced } from '../data/slices.js';

/** Draws a number from 0 up to 1. */
export type Random = () => number;

function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** A Weyl sequence mixed by MurmurHash3's finaliser. */
export function seededRandom(seed: number): Random {
  let state = mix(seed ^ mix(Math.floor(seed / 2 ** 32)));
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    return mix(state) / 2 ** 32;
  };
}

/** A copy in random order, by Fisher and Yates's method. */
export function* shuffled<Item>(given: readonly Item[], random: Random): Sliced<Item[]> {
  const items = yield* listFrom(given.length, (at) => given[at]);
  const swap = (done: number): void => {
    const last = items.length - 1 - done;
    const pick = Math.floor(random() * (last + 1));
    [items[last], items[pick]] = [items[pick], items[last]];
  };
  yield* eachIndex(items.length - 1, swap, 2 * CALL_COST);
  return items;
}
