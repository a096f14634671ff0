import { eachIndex, LOOKUP_COST, sortedBy } from '../data/loops.js';
import { type Sliced, spend } from '../data/slices.js';
import { allocate } from '../data/vectors.js';
import { type Fold, gather } from './folds.js';
import { type Random, shuffled } from './random.js';
import type { Strata } from './strata.js';

/** Deals the rows, which ascend, out like shuffled cards. Sorting by stratum spreads each evenly. */
export function* dealRows(
  rows: readonly number[],
  count: number,
  strata: Strata | undefined,
  random: Random,
): Sliced<number[][]> {
  const mixed = yield* shuffled(rows, random);
  const deck = strata ? yield* sortedBy(mixed, (a, b) => strata[a] - strata[b]) : mixed;
  const handOf = allocate(Int32Array, rows[rows.length - 1] + 1);
  yield* eachIndex(deck.length, (at) => {
    handOf[deck[at]] = at % count;
  });
  return yield* gather(rows, count, (at) => handOf[rows[at]]);
}

/** The key under which all rows are counted, beside those of the strata. */
const ALL = -1;

function* tally(
  rows: readonly number[],
  strata: Strata | undefined,
  counts = new Map<number, number>(),
): Sliced<Map<number, number>> {
  const add = (key: number, count: number): unknown =>
    counts.set(key, (counts.get(key) ?? 0) + count);
  add(ALL, rows.length);
  if (strata) yield* eachIndex(rows.length, (at) => add(strata[rows[at]], 1), LOOKUP_COST);
  return counts;
}

/** What a group costs beside its rows, in copies of a number. */
const GROUP_COST = 512;

/**
 * Deals whole groups, the bulkiest first. Each goes where it adds least to Σ share², over the
 * hands' shares of each stratum and of all rows. That sum is least when the shares are even.
 */
export function* dealGroups(
  groups: readonly Fold[],
  count: number,
  strata: Strata | undefined,
  random: Random,
): Sliced<number[][]> {
  const totals = new Map<number, number>();
  for (const { rows } of groups) {
    yield* spend(GROUP_COST);
    yield* tally(rows, strata, totals);
  }
  const deck = [];
  for (const { rows } of groups) {
    yield* spend(GROUP_COST);
    const shares = Array.from(yield* tally(rows, strata), ([key, own]) => ({
      key,
      share: own / (totals.get(key) ?? own),
    }));
    // Without the jitter, groups of distinct sizes would be dealt alike under every seed.
    const bulk = shares.reduce((most, { share }) => Math.max(most, share), 0) * (1 + random());
    deck.push({ rows, shares, bulk });
  }
  const hands = Array.from({ length: count }, () => ({
    rows: [] as number[],
    shares: new Map<number, number>(),
  }));
  for (const { rows, shares } of yield* sortedBy(deck, (a, b) => b.bulk - a.bulk)) {
    yield* spend(GROUP_COST + count * shares.length * LOOKUP_COST);
    const costs = hands.map((hand) =>
      shares.reduce((sum, { key, share }) => sum + share * (hand.shares.get(key) ?? 0), 0),
    );
    const hand = hands[costs.indexOf(costs.reduce((a, b) => Math.min(a, b)))];
    yield* eachIndex(rows.length, (at) => hand.rows.push(rows[at]));
    for (const { key, share } of shares) hand.shares.set(key, (hand.shares.get(key) ?? 0) + share);
  }
  const dealt = [];
  for (const { rows } of hands) dealt.push(yield* sortedBy(rows, (a, b) => a - b));
  return dealt;
}
