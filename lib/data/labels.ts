import { eachIndex, fillWith, LOOKUP_COST, sortedBy } from './loops.js';
import type { Sliced } from './slices.js';

/** Names a group, a class or a fold. */
export type Label = string | number | boolean;

export function isLabel(value: unknown): value is Label {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

function compareCodePoints(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at += 1;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** Numbers sort by value, and anything else by code point. */
export function* sortLabels<Item extends Label>(labels: Iterable<Item>): Sliced<Item[]> {
  const all = [...labels];
  return yield* all.every((label) => typeof label === 'number')
    ? sortedBy(all, (a, b) => Number(a) - Number(b))
    : sortedBy(all, (a, b) => compareCodePoints(String(a), String(b)), LOOKUP_COST);
}

/** Each label once, in order of first appearance. */
export function* distinctLabels<Item>(labels: ArrayLike<Item>): Sliced<Set<Item>> {
  const seen = new Set<Item>();
  yield* eachIndex(labels.length, (at) => seen.add(labels[at]), LOOKUP_COST);
  return seen;
}

/** Numbers the labels in order of first appearance. Those that print alike, as 1 and "1", are one. */
export function* numberLabels(given: ArrayLike<Label>): Sliced<{
  codes: Float64Array;
  names: Map<string, number>;
  /** The first that got each number. */
  labels: Label[];
}> {
  const names = new Map<string, number>();
  const labels: Label[] = [];
  const codes = new Float64Array(given.length);
  const number = (at: number): number => {
    if (at > 0 && given[at] === given[at - 1]) return codes[at - 1];
    const name = String(given[at]);
    const known = names.get(name);
    if (known === undefined) names.set(name, labels.push(given[at]) - 1);
    return known ?? labels.length - 1;
  };
  yield* fillWith(codes, number, 2 * LOOKUP_COST);
  return { codes, names, labels };
}
