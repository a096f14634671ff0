import type { HeldOut, ScoreRequest, Scores } from '../addon/protocol.js';
import { runAsync } from '../addon/run.js';
import { itemsWhere } from '../data/loops.js';
import { continueGently, type Sliced } from '../data/slices.js';
import { weightedRows } from '../data/vectors.js';
import { SparsepathError } from '../errors.js';
import { averageFolds, type FoldScores, weighScores } from './curve.js';
import { dealRows } from './deal.js';
import { countOfKind } from './folds.js';
import { located } from './grid.js';
import { outcomesOf } from './held-out.js';
import { heldOut, type Judge, type Scoring, type Verdict } from './judge.js';
import { seededRandom } from './random.js';
import type { Splits } from './splits.js';
import { readStrata } from './strata.js';
import type { ValidationRows } from './validation-set.js';

// The standard error comes from parts of the set, which stand in for folds.
const PARTS = 100;
/** Fewer, as each costs a pass over all rows. */
const JACKKNIFE_PARTS = 20;

function* requireTwoOfEach({ response }: ValidationRows, rows: readonly number[]): Sliced<void> {
  for (const kind of response.kinds ?? []) {
    const count = yield* countOfKind(kind, rows);
    if (count >= 2) continue;
    throw new SparsepathError(
      'INVALID_RESPONSE',
      `In validation: ${kind.name} has ${count} ${count === 1 ? 'row' : 'rows'}, ` +
        'but this metric and its standard error need two or more.',
    );
  }
}

/** Both ascend. */
function without(rows: readonly number[], part: readonly number[]): Sliced<number[]> {
  let passed = 0;
  return itemsWhere(rows, (row) => {
    if (row !== part[passed]) return true;
    passed += 1;
    return false;
  });
}

/** From the score of the other rows. For a mean over rows, this would be the part's own score. */
function pseudoValues(part: FoldScores, whole: Float64Array): FoldScores {
  const { weight, scores } = part;
  return { ...part, scores: scores.map((rest, k) => rest + (whole[k] - rest) / weight) };
}

/** A validation set, ready for the models of any path. */
export interface Validator extends Splits {
  verdict(
    score: (sets: readonly HeldOut[]) => Promise<Scores[]>,
    signal?: AbortSignal,
  ): Promise<Verdict>;
}

/** A metric that `comparesRows` takes the jackknife. */
export function* validatorOf(
  set: ValidationRows,
  scoring: Scoring,
  comparesRows: boolean,
  seed: number,
): Sliced<Validator> {
  const { weights } = set.data;
  const rows = yield* weightedRows(weights);
  if (comparesRows) yield* requireTwoOfEach(set, rows);
  const count = Math.min(rows.length, comparesRows ? JACKKNIFE_PARTS : PARTS);
  const strata = yield* readStrata(undefined, set.response, rows, weights.length);
  const hands = yield* dealRows(rows, count, strata, seededRandom(seed));
  const sets = [yield* heldOut(rows, weights, scoring)];
  for (const hand of hands) {
    const own = comparesRows ? yield* without(rows, hand) : hand;
    sets.push(yield* heldOut(own, weights, { ...scoring, keepsLinks: false }));
  }
  return {
    scheme: `validation on ${rows.length} rows`,
    repeats: [],
    async verdict(score, signal): Promise<Verdict> {
      const [whole, ...rest] = await score(sets).catch((error: unknown) => {
        throw located(error, 'validation');
      });
      const scored = await continueGently(
        weighScores(
          hands.map((hand, label) => ({ label, rows: hand, scores: rest[label].scores })),
          weights,
        ),
        signal,
      );
      const parts = comparesRows ? scored.map((part) => pseudoValues(part, whole.scores)) : scored;
      const curve = averageFolds(parts);
      const links = { outcomes: outcomesOf(set.data), repeats: [[{ rows, links: whole.links }]] };
      return {
        curve: comparesRows ? { ...curve, mean: whole.scores } : curve,
        parts: [parts],
        fits: [],
        links: scoring.keepsLinks ? links : undefined,
      };
    },
  };
}

export function judgeByValidation(set: ValidationRows, { verdict, ...splits }: Validator): Judge {
  return {
    ...splits,
    fits: 0,
    foldFitter: () => () => Promise.reject(new RangeError('A validation set has no folds.')),
    judge: ({ family }, models, control) =>
      verdict((sets) => {
        const request: ScoreRequest = { engine: 'score', ...set.data, family, models, sets };
        return runAsync(request, control);
      }, control.signal),
  };
}
