import { eachIndex, firstWhere, itemsWhere, LOOKUP_COST } from '../data/loops.js';
import type { Response } from '../data/responses.js';
import type { Sliced } from '../data/slices.js';
import { weightedRows } from '../data/vectors.js';
import { mismatch, SparsepathError } from '../errors.js';
import { dealGroups, dealRows } from './deal.js';
import { countOfKind, rowsByLabel } from './folds.js';
import { type Random, seededRandom } from './random.js';
import { readStrata, type Strata } from './strata.js';

interface Settings {
  readonly groups?: unknown;
  readonly stratify?: unknown;
  readonly subsamples: number;
  readonly complementary: boolean;
  readonly seed: number;
}

const FEWEST_ROWS = 4;

/** With an odd count, leaves out a row of the commonest stratum, so that the halves are equal. */
function* evenRows(
  rows: readonly number[],
  strata: Strata | undefined,
  random: Random,
): Sliced<readonly number[]> {
  if (rows.length % 2 === 0) return rows;
  const members = new Map<number, number[]>();
  const enrol = (at: number): void => {
    const stratum = strata?.[rows[at]] ?? 0;
    const own = members.get(stratum) ?? [];
    own.push(rows[at]);
    members.set(stratum, own);
  };
  yield* eachIndex(rows.length, enrol, LOOKUP_COST);
  const commonest = [...members.values()].reduce((a, b) => (b.length > a.length ? b : a));
  const spare = commonest[Math.floor(random() * commonest.length)];
  return yield* itemsWhere(rows, (row) => row !== spare);
}

function* requireKinds(
  half: readonly number[],
  rows: readonly number[],
  { kinds = [] }: Response,
): Sliced<void> {
  for (const kind of kinds) {
    if ((yield* firstWhere(half.length, (at) => kind.has(half[at]))) >= 0) continue;
    const total = yield* countOfKind(kind, rows);
    throw new SparsepathError(
      'INVALID_RESPONSE',
      `${kind.name} has ${total} ${total === 1 ? 'row' : 'rows'}, and a half of the rows has none to train on. ` +
        'It needs two rows or more, not all in one of groups, and stratify at its default.',
    );
  }
}

/** A function that draws the rows of each subsample, the same at every call, so that none is stored. */
export function* halfSampler(
  settings: Settings,
  response: Response,
  weights: Float64Array,
): Sliced<(index: number) => Sliced<number[]>> {
  const { subsamples, complementary } = settings;
  if (complementary && subsamples % 2 === 1) {
    throw mismatch('INVALID_OPTION', 'subsamples', 'be even, for complementary pairs', subsamples);
  }
  const rows = yield* weightedRows(weights);
  if (rows.length < FEWEST_ROWS) {
    throw mismatch(
      'INVALID_INPUT',
      'x',
      `have ${FEWEST_ROWS} rows or more with weight`,
      rows.length,
    );
  }
  const strata = yield* readStrata(settings.stratify, response, rows, weights.length);
  const groups =
    settings.groups === undefined
      ? undefined
      : yield* rowsByLabel('groups', settings.groups, rows, weights.length);
  const master = seededRandom(settings.seed);
  const seeds = Array.from({ length: subsamples }, () => master() * 2 ** 32);
  return function* (index) {
    if (!Number.isInteger(index) || index < 0 || index >= subsamples) {
      throw mismatch('INVALID_INPUT', 'index', `be an integer from 0 to ${subsamples - 1}`, index);
    }
    const side = complementary ? index % 2 : 0;
    const random = seededRandom(seeds[index - side]);
    const halves = groups
      ? yield* dealGroups(groups, 2, strata, random)
      : yield* dealRows(yield* evenRows(rows, strata, random), 2, strata, random);
    // The first hand always gets a stratum's odd row, or the bulkiest group.
    const half = halves[side ^ Number(random() < 0.5)];
    yield* requireKinds(half, rows, response);
    return half;
  };
}
