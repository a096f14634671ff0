import { isLabel, type Label, numberLabels } from '../data/labels.js';
import { finishNow } from '../data/slices.js';
import { isList, requireRowList } from '../data/vectors.js';
import { mismatch } from '../errors.js';

function codesOf(name: string, given: ArrayLike<unknown>): Float64Array {
  const labels = Array.from(given, (label, row) => {
    if (isLabel(label)) return label;
    throw mismatch('INVALID_INPUT', name, 'hold strings or finite numbers', label, `row ${row}`);
  });
  return finishNow(numberLabels(labels)).codes;
}

/** The number of pairs of rows with the same code. */
function pairsAlike(codes: Float64Array): number {
  const sorted = codes.toSorted();
  let pairs = 0;
  for (let at = 1, first = 0; at < sorted.length; at += 1) {
    if (sorted[at] !== sorted[first]) first = at;
    pairs += at - first;
  }
  return pairs;
}

/** How well two clusterings agree: 1 if they are the same, and 0 by chance (Hubert and Arabie, 1985). */
export function adjustedRandIndex(a: ArrayLike<Label>, b: ArrayLike<Label>): number {
  if (!isList(a) || a.length === 0) throw mismatch('INVALID_INPUT', 'a', 'be a list of labels', a);
  const rows = a.length;
  const first = codesOf('a', a);
  const second = codesOf('b', requireRowList('b', b, rows));
  const inFirst = pairsAlike(first);
  const inSecond = pairsAlike(second);
  const inBoth = pairsAlike(first.map((code, row) => code * rows + second[row]));
  if (inBoth === inFirst && inBoth === inSecond) return 1;
  const expected = (inFirst * inSecond) / ((rows * (rows - 1)) / 2);
  return (inBoth - expected) / ((inFirst + inSecond) / 2 - expected);
}
