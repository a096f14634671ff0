import type { HeldOut, ScoreRequest, Scores } from '../addon/protocol.js';
import { runAsync } from '../addon/run.js';
import { weightedRows } from '../data/vectors.js';
import { SparsepathError } from '../errors.js';
import { averageFolds, type FoldScores, weighScores } from './curve.js';
import { dealRows } from './deal.js';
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

function requireTwoOfEach({ response }: ValidationRows, rows: readonly number[]): void {
  for (const { name, has } of response.kinds ?? []) {
    const count = rows.filter(has).length;
    if (count >= 2) continue;
    throw new SparsepathError(
      'INVALID_RESPONSE',
      `In validation: ${name} has ${count} ${count === 1 ? 'row' : 'rows'}, ` +
        'but this metric and its standard error need two or more.',
    );
  }
}

function without(rows: readonly number[], part: readonly number[]): number[] {
  const left = new Set(part);
  return rows.filter((row) => !left.has(row));
}

/** From the score of the other rows. For a mean over rows, this would be the part's own score. */
function pseudoValues(part: FoldScores, whole: Float64Array): FoldScores {
  const { weight, scores } = part;
  return { ...part, scores: scores.map((rest, k) => rest + (whole[k] - rest) / weight) };
}

/** A validation set, ready for the models of any path. */
export interface Validator extends Splits {
  verdict(score: (sets: readonly HeldOut[]) => Promise<Scores[]>): Promise<Verdict>;
}

/** A metric that `comparesRows` takes the jackknife. */
export function validatorOf(
  set: ValidationRows,
  scoring: Scoring,
  comparesRows: boolean,
  seed: number,
): Validator {
  const { weights } = set.data;
  const rows = weightedRows(weights);
  if (comparesRows) requireTwoOfEach(set, rows);
  const count = Math.min(rows.length, comparesRows ? JACKKNIFE_PARTS : PARTS);
  const strata = readStrata(undefined, set.response, rows, weights.length);
  const hands = dealRows(rows, count, strata, seededRandom(seed));
  const sets = [
    heldOut(rows, weights, scoring),
    ...hands.map((hand) =>
      heldOut(comparesRows ? without(rows, hand) : hand, weights, {
        ...scoring,
        keepsLinks: false,
      }),
    ),
  ];
  return {
    scheme: `validation on ${rows.length} rows`,
    repeats: [],
    async verdict(score): Promise<Verdict> {
      const [whole, ...rest] = await score(sets).catch((error: unknown) => {
        throw located(error, 'validation');
      });
      const scored = weighScores(
        hands.map((hand, label) => ({ label, rows: hand, scores: rest[label].scores })),
        weights,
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
      }),
  };
}
