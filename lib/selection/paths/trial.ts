import type { PathRequest, PathResult } from '../../addon/path-protocol.js';
import type { HeldOut } from '../../addon/protocol.js';
import type { Control } from '../../addon/run.js';
import type { Label } from '../../data/labels.js';
import { continueGently } from '../../data/slices.js';
import { describe } from '../../errors.js';
import type { PathTraining } from '../../estimators/path-plan.js';
import { endsAtRest } from '../../model/endings.js';
import { evenSteps } from '../../model/outline.js';
import type { Choice } from '../curve.js';
import { type Fold, trainingWeights } from '../folds.js';
import { located } from '../grid.js';
import { heldOut, type Scoring, type Verdict } from '../judge.js';
import { foldVerdict } from '../run-folds.js';
import { sideBySide } from '../side-by-side.js';
import type { Splits } from '../splits.js';
import type { PathEntrant } from './entrants.js';
import type { Fitter } from './progress.js';
import type { FittedPath, Scorer } from './scoring.js';

/** A path of more steps is scored at this many. */
const MOST_POSITIONS = 1000;

export interface PathVerdict extends Verdict {
  /** The folds whose paths were cut short, and the first model that each lacks. */
  readonly shortFolds?: readonly { readonly label: Label; readonly reached: number }[];
}

/** One candidate's path on all rows, and how it did. */
export interface PathTrial extends PathEntrant, Choice {
  readonly full: PathResult;
  readonly verdict: PathVerdict;
}

/** It lets go of the models and the links, as only a winner needs them. */
export function lightened(trial: PathTrial): PathTrial {
  const { position, gap, deviance, freedom, reached, nullDeviance, stopReason, notes } = trial.full;
  const full = { position, gap, deviance, freedom, reached, nullDeviance, stopReason, notes };
  return { ...trial, full, verdict: { ...trial.verdict, links: undefined } };
}

/** The path on all rows, at positions that are distinct, as folds know a model only by that. */
export async function fitForFolds(
  request: PathRequest,
  fit: Fitter,
  fitAgain: Fitter,
  control: Control,
): Promise<PathResult> {
  const full = await fit(request, control);
  if (request.positions.length > 0) return full;
  const distinct = [...new Set(full.position)];
  if (distinct.length === full.position.length && distinct.length <= MOST_POSITIONS) return full;
  const positions = Float64Array.from(
    evenSteps(distinct.length, MOST_POSITIONS),
    (k) => distinct[k],
  );
  const thinned = await fitAgain({ ...request, positions }, control);
  return { ...thinned, stopReason: full.stopReason };
}

/** A stand-in is scored as the model that it stands in for, unless the path has come to rest. */
function lastScored(full: PathResult): number {
  return endsAtRest(full) ? full.position.length - 1 : full.reached - 1;
}

/** What the requests of all folds have in common. */
export function foldsRequest({ request, plan }: PathTraining, full: PathResult): PathRequest {
  const last = lastScored(full);
  const positions = full.position.map((_, k) => full.position[Math.min(k, last)]);
  return { ...request, ...plan.foldFields?.(full), positions, isFold: true };
}

export async function fitWithout(
  fold: Fold,
  shared: PathRequest,
  fit: Fitter,
  control: Control,
): Promise<FittedPath> {
  const weights = await continueGently(trainingWeights(shared.weights, fold), control.signal);
  const request = { ...shared, weights };
  const result = await fit(request, control, fold).catch((error: unknown) => {
    throw located(error, `fold ${describe(fold.label)}`);
  });
  return { request, result };
}

/** Fits and scores the folds side by side. */
export async function judgeFolds(
  training: PathTraining,
  full: PathResult,
  { splits, scoring, score, fit }: { splits: Splits; scoring: Scoring; score: Scorer; fit: Fitter },
  control: Control,
): Promise<PathVerdict> {
  const { request } = training;
  const shared = foldsRequest(training, full);
  const { positions } = shared;
  const last = lastScored(full);
  // A pooled metric needs the paths of all folds at once. The others let go of each in turn.
  const batches =
    scoring.metric === 'trimmedRmse' ? splits.repeats : splits.repeats.flat().map((fold) => [fold]);
  const judged = await sideBySide(
    batches.length,
    async (batch, lanes) => {
      const folds = batches[batch];
      const paths = await sideBySide(
        folds.length,
        (at, lane) => fitWithout(folds[at], shared, fit, lane),
        lanes,
      );
      const sets: HeldOut[] = [];
      for (const { rows } of folds)
        sets.push(await continueGently(heldOut(rows, request.weights, scoring), lanes.signal));
      const scores = await score(paths, sets, lanes);
      return paths.map(({ result: path }, at) => {
        const reached = endsAtRest(path) ? positions.length : path.reached;
        return { ...folds[at], ...scores[at], gap: path.gap, reached };
      });
    },
    control,
  );
  const results = judged.flat();
  return {
    ...(await continueGently(foldVerdict(splits, results, request, scoring), control.signal)),
    fits: results.map(({ label, gap }) => ({ label, gap })),
    shortFolds: results.flatMap(({ label, reached }) =>
      reached <= last ? { label, reached } : [],
    ),
  };
}
