import { isMissingWord, isNumberText } from '../data/cells.js';
import { sortLabels } from '../data/labels.js';
import { holdsForAll, LOOKUP_COST, sortedBy } from '../data/loops.js';
import type { Sliced } from '../data/slices.js';
import { describe } from '../errors.js';

/** By value if all are numbers, and else by code point. */
export function* sortLevels(levels: readonly string[]): Sliced<string[]> {
  const sorted = yield* sortLabels(levels);
  const areNumbers = yield* holdsForAll(
    sorted.length,
    (at) => isNumberText(sorted[at]),
    LOOKUP_COST,
  );
  return areNumbers
    ? yield* sortedBy(sorted, (a, b) => Number(a) - Number(b), LOOKUP_COST)
    : sorted;
}

/** What stays the same when a level passes through another file format or program. */
function meaningOf(level: string): string {
  const text = level.trim().normalize();
  if (/^(true|false)$/i.test(text)) return text.toLowerCase();
  // Longer codes are not exact as numbers.
  const isExact = isNumberText(text) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER;
  return isExact ? String(Number(text)) : text;
}

type LevelFinder = (text: string) => number;

const finders = new WeakMap<readonly string[], LevelFinder>();

/** Finds a level's position, or −1: the same text, or else the only one that means the same. */
export function levelFinder(levels: readonly string[]): LevelFinder {
  const known = finders.get(levels);
  if (known) return known;
  const byText = new Map(levels.map((level, at) => [level, at]));
  const byMeaning = new Map<string, number>();
  for (const [at, meaning] of levels.map(meaningOf).entries()) {
    byMeaning.set(meaning, byMeaning.has(meaning) ? -1 : at);
  }
  const find: LevelFinder = (text) => byText.get(text) ?? byMeaning.get(meaningOf(text)) ?? -1;
  finders.set(levels, find);
  return find;
}

/** Pairs, such as "North" and "north.", that differ only in case, spacing or a full stop. */
function similarLevels(levels: readonly string[]): [string, string][] {
  const firstOfKind = new Map<string, string>();
  const pairs: [string, string][] = [];
  for (const level of levels) {
    const kind = meaningOf(level)
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\s|\.$/g, '');
    const first = firstOfKind.get(kind);
    if (first === undefined) firstOfKind.set(kind, level);
    else pairs.push([first, level]);
  }
  return pairs;
}

const MOST_PAIRS_SHOWN = 5;

/** Notes on levels that may be missing values or slips of the hand. */
export function doubtsAbout(variable: string, levels: readonly string[]): string[] {
  const where = `in ${describe(variable)}`;
  const pairs = similarLevels(levels);
  const hidden = pairs.length - MOST_PAIRS_SHOWN;
  return [
    ...levels
      .filter(isMissingWord)
      .map((level) => `${describe(level)} ${where} is read as a level of its own.`),
    ...pairs
      .slice(0, MOST_PAIRS_SHOWN)
      .map(([a, b]) => `${describe(a)} and ${describe(b)} ${where} are read as different levels.`),
    ...(hidden > 0 ? [`There are more such pairs ${where}: ${pairs.length} in all.`] : []),
  ];
}
