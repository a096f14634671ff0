import type { Scores, SeparableRequest, SeparableResult } from '../addon/protocol.js';
import { runAsync } from '../addon/run.js';
import { takeGently } from '../checkpoint/steps.js';
import { continueGently, gentleQueue, type Sliced } from '../data/slices.js';
import { averageRepeats, weighRepeats } from './curve.js';
import { type Fold, trainingWeights } from './folds.js';
import { type Outcomes, outcomesOf } from './held-out.js';
import { type FullPath, heldOut, type Judge, type Scoring, type Verdict } from './judge.js';
import { sideBySide } from './side-by-side.js';
import type { Splits } from './splits.js';

/** The lambda at which each model was fitted. One that stands in was fitted at the last reached. */
export function fittedAt({
  lambda,
  reached,
}: Pick<SeparableResult, 'lambda' | 'reached'>): Float64Array {
  const last = lambda.reduce(
    (least, own, k) => (reached[k] === 1 ? Math.min(least, own) : least),
    Number.MAX_VALUE,
  );
  return lambda.map((own) => Math.max(own, last));
}

/** The fit of a fold's training rows, at the lambdas of the fit to all rows. */
function* foldRequest(
  request: SeparableRequest,
  full: FullPath,
  fold: Fold,
  scoring: Scoring,
): Sliced<SeparableRequest> {
  return {
    ...request,
    lambda: fittedAt(full),
    weights: yield* trainingWeights(request.weights, fold),
    heldOut: yield* heldOut(fold.rows, request.weights, scoring),
    // The start may have seen the held-out rows, and the cap has already set the grid.
    start: undefined,
    maxGroups: undefined,
    covariance: fold.unused?.length ? undefined : full.covariance,
  };
}

/** From the scores of the folds, one repeat after another. */
export function* foldVerdict(
  splits: Splits,
  results: readonly (Fold & Scores)[],
  outcomes: Outcomes,
  { keepsLinks }: Scoring,
): Sliced<Omit<Verdict, 'fits'>> {
  const repeats = splits.repeats.map(({ length }, at) =>
    results.slice(at * length, (at + 1) * length),
  );
  const parts = yield* weighRepeats(splits.repeats, results, outcomes.weights);
  const links = keepsLinks ? { outcomes: outcomesOf(outcomes), repeats } : undefined;
  return { curve: averageRepeats(parts), parts, links };
}

/** Fits and scores the folds side by side. */
export function judgeByFolds(splits: Splits, scoring: Scoring): Judge {
  const folds = splits.repeats.flat();
  const inOrder = gentleQueue();
  return {
    ...splits,
    fits: folds.length,
    foldFitter: (request, full, kept) => async (at, lane) => {
      const own = await inOrder(foldRequest(request, full, folds[at], scoring), lane.signal);
      if (!kept) return runAsync(own, lane);
      return takeGently(kept.fold(at, own, !folds[at].unused?.length, lane), lane.signal);
    },
    async judge(request, _full, control, fitFold): Promise<Verdict> {
      const results = await sideBySide(
        folds.length,
        async (at, lane) => {
          const { scores, links, gap } = await fitFold(at, lane);
          return { ...folds[at], scores, links, gap };
        },
        control,
      );
      const { curve, parts, links } = await continueGently(
        foldVerdict(splits, results, request, scoring),
        control.signal,
      );
      return { curve, parts, links, fits: results.map(({ label, gap }) => ({ label, gap })) };
    },
  };
}
