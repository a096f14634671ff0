import * as v from 'valibot';
import type { Label } from '../data/labels.js';
import type { Response } from '../data/responses.js';
import { integerFrom, isRecord, nonNegative } from '../data/schema.js';
import type { Sliced } from '../data/slices.js';
import { weightedRows } from '../data/vectors.js';
import { alignRows } from '../design/align.js';
import { Design } from '../design/design.js';
import { mismatch, SparsepathError } from '../errors.js';
import { dealGroups, dealRows } from './deal.js';
import { type Fold, requireEveryKind, rowsByLabel } from './folds.js';
import { orderedFolds, readTimeline, type TimeOrder } from './ordered-folds.js';
import { seededRandom } from './random.js';
import { readStrata, type Strata, withinBlocks } from './strata.js';

/** How rows are drawn at random. */
export interface DrawOptions {
  /** A label for each row, such as its subject. Rows with the same label stay together. */
  readonly groups?: ArrayLike<Label>;
  /**
   * What to spread evenly: a label for each row, `true` for y (numbers by their quintiles), or
   * `false` for nothing. Default: the classes, the events or the positive counts, if y has them.
   */
  readonly stratify?: boolean | ArrayLike<Label>;
}

export interface SplitOptions extends DrawOptions {
  /** A count, or a label for each row. Default: 10. */
  readonly folds?: number | ArrayLike<Label>;
  /** How often the folds are drawn afresh. Default: 1. */
  readonly repeats?: number;
  /** Holds out consecutive blocks of time, and trains each on its past only. */
  readonly ordered?: boolean | TimeOrder;
}

export const drawEntries = { groups: v.optional(v.unknown()), stratify: v.optional(v.unknown()) };

const timeOrder = v.strictObject({ time: v.optional(v.unknown()), gap: v.optional(nonNegative) });

export const splitEntries = {
  ...drawEntries,
  folds: v.optional(v.unknown()),
  repeats: v.optional(integerFrom(1, 1000), 1),
  ordered: v.optional(
    v.lazy((value) => (isRecord(value) ? timeOrder : v.boolean('be true, false or { time, gap }'))),
  ),
};

export type SplitSettings = v.InferOutput<v.ObjectSchema<typeof splitEntries, undefined>> & {
  readonly seed: number;
};

export interface Splits {
  /** A phrase, such as "10-fold cross-validation". */
  readonly scheme: string;
  /** The folds of each repeat. */
  readonly repeats: readonly (readonly Fold[])[];
}

const DEFAULT_FOLDS = 10;

/** Cuts what the options give for each row of a table down to the rows that its design kept. */
export function* alignedTo<Settings extends object>(
  x: unknown,
  settings: Settings,
): Sliced<Settings> {
  if (!(x instanceof Design)) return settings;
  const aligned = Object.entries(settings).filter(([name]) => Object.hasOwn(splitEntries, name));
  for (const entry of aligned) entry[1] = yield* alignRows(x, entry[0], entry[1]);
  return { ...settings, ...Object.fromEntries(aligned) };
}

/** Refuses those of `names` that are in use, because they have no meaning beside `subject`. */
export function refuseBeside(
  subject: string,
  settings: SplitSettings,
  names: readonly (keyof typeof splitEntries)[],
  reason: string,
): void {
  const isInUse = (name: keyof SplitSettings): boolean =>
    name === 'repeats' ? settings.repeats > 1 : (settings[name] ?? false) !== false;
  const clash = names.find(isInUse);
  if (clash === undefined) return;
  throw new SparsepathError('INVALID_OPTION', `${clash} cannot go with ${subject}: ${reason}.`);
}

function readCount(folds: unknown, most: number, limit: string): number {
  const count = folds ?? Math.min(DEFAULT_FOLDS, most);
  if (typeof count === 'number' && Number.isInteger(count) && count >= 2 && count <= most) {
    return count;
  }
  const requirement = `be a label for each row, or a count from 2 to ${limit} (${most})`;
  throw mismatch('INVALID_OPTION', 'folds', requirement, count);
}

function* givenSplits(
  settings: SplitSettings,
  rows: readonly number[],
  total: number,
): Sliced<Splits> {
  const names = ['groups', 'stratify', 'repeats', 'ordered'] as const;
  refuseBeside('a label for each row in folds', settings, names, 'the labels fix the folds');
  const folds = yield* rowsByLabel('folds', settings.folds, rows, total);
  return { scheme: `${folds.length}-fold cross-validation`, repeats: [folds] };
}

function* orderedSplits(
  settings: SplitSettings,
  rows: readonly number[],
  total: number,
): Sliced<Splits> {
  const reason = 'time alone fixes the folds, and rows of one ordered.time stay together';
  refuseBeside('ordered', settings, ['groups', 'stratify', 'repeats'], reason);
  const { time, gap = 0 } = typeof settings.ordered === 'object' ? settings.ordered : {};
  const timeline = yield* readTimeline(time, rows, total);
  const times = timeline.moments.length;
  if (times < 3) throw mismatch('INVALID_OPTION', 'ordered', 'have three times or more', times);
  const count = readCount(settings.folds, times - 1, 'one less than the number of times');
  return {
    scheme: `${count}-fold time-ordered cross-validation`,
    repeats: [yield* orderedFolds(rows, count, timeline, gap)],
  };
}

function* drawnSplits(
  settings: SplitSettings,
  response: Response,
  rows: readonly number[],
  total: number,
  blocks?: Strata,
): Sliced<Splits> {
  const own = yield* readStrata(settings.stratify, response, rows, total);
  const strata = blocks && settings.stratify === undefined ? yield* withinBlocks(own, blocks) : own;
  const groups =
    settings.groups === undefined
      ? undefined
      : yield* rowsByLabel('groups', settings.groups, rows, total);
  const limit = `the number of ${groups ? 'groups' : 'rows'}`;
  const count = readCount(settings.folds, (groups ?? rows).length, limit);
  const random = seededRandom(settings.seed);
  const repeats: Fold[][] = [];
  for (let repeat = 0; repeat < settings.repeats; repeat += 1) {
    const hands = groups
      ? yield* dealGroups(groups, count, strata, random)
      : yield* dealRows(rows, count, strata, random);
    repeats.push(hands.map((held, at) => ({ label: repeat * count + at, rows: held })));
  }
  const times = settings.repeats > 1 ? `, repeated ${settings.repeats} times` : '';
  return { scheme: `${count}-fold ${groups ? 'grouped ' : ''}cross-validation${times}`, repeats };
}

/**
 * Splits the rows that have weight. With `ranksRows`, each fold must hold every kind of row.
 * By default the rows of each of the `blocks`, such as tasks, are spread evenly.
 */
export function* makeSplits(
  settings: SplitSettings,
  response: Response,
  weights: Float64Array,
  ranksRows: boolean,
  blocks?: Strata,
): Sliced<Splits> {
  const rows = yield* weightedRows(weights);
  if (rows.length < 2) {
    const problem = 'Cross-validation needs two rows or more, but got one.';
    throw new SparsepathError('INVALID_INPUT', problem);
  }
  const split = (): Sliced<Splits> => {
    if (typeof settings.folds === 'object') return givenSplits(settings, rows, weights.length);
    if (settings.ordered) return orderedSplits(settings, rows, weights.length);
    return drawnSplits(settings, response, rows, weights.length, blocks);
  };
  const splits = yield* split();
  yield* requireEveryKind(splits.repeats.flat(), rows, response, ranksRows);
  return splits;
}
