import type { PathRequest, PathResult } from '../../addon/path-protocol.js';
import type { HeldOut } from '../../addon/protocol.js';
import type { Control } from '../../addon/run.js';
import { threadBudget } from '../../addon/threads.js';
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
/** The weights and links of so many folds are held at once. */
const MOST_JOINED = 16;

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

/** Cuts folds into runs, of which there are enough for the threads. */
function runsOf(
  folds: readonly Fold[],
  most: number,
  { threads = threadBudget() }: Control,
): Fold[][] {
  const count = Math.min(folds.length, threads * Math.ceil(folds.length / most / threads));
  const startOf = (run: number): number => Math.ceil((run * folds.length) / count);
  return Array.from({ length: count }, (_, run) => folds.slice(startOf(run), startOf(run + 1)));
}

/** Fits some folds in turn, in as few calls as the engine allows. */
export async function fitWithout(
  folds: readonly Fold[],
  shared: PathRequest,
  fit: Fitter,
  control: Control,
): Promise<FittedPath[]> {
  const all: Pick<PathRequest, 'weights'>[] = [];
  for (const fold of folds) {
    all.push({
      weights: await continueGently(trainingWeights(shared.weights, fold), control.signal),
    });
  }
  const paths: FittedPath[] = [];
  while (paths.length < folds.length) {
    const [own, ...laterFolds] = all.slice(paths.length);
    const fold = folds[paths.length];
    const first = await fit({ ...shared, ...own, laterFolds }, control, fold).catch(
      (error: unknown) => {
        throw located(error, `fold ${describe(fold.label)}`);
      },
    );
    for (const result of [first, ...(first.laterFolds ?? [])]) {
      paths.push({ request: { ...shared, ...all[paths.length] }, result });
    }
  }
  return paths;
}

interface Judging {
  readonly splits: Splits;
  readonly scoring: Scoring;
  readonly score: Scorer;
  readonly fit: Fitter;
  /** Whether `fit` takes several folds in a call. One that saves each does not. */
  readonly joins: boolean;
}

/** Fits and scores the folds side by side. */
export async function judgeFolds(
  training: PathTraining,
  full: PathResult,
  { splits, scoring, score, fit, joins }: Judging,
  control: Control,
): Promise<PathVerdict> {
  const { request } = training;
  const shared = foldsRequest(training, full);
  const { positions } = shared;
  const last = lastScored(full);
  const most = joins && training.plan.joinsFolds ? MOST_JOINED : 1;
  const fitSideBySide = async (folds: readonly Fold[], lanes: Control): Promise<FittedPath[]> => {
    const runs = runsOf(folds, most, lanes);
    const job = (at: number, lane: Control): Promise<FittedPath[]> =>
      fitWithout(runs[at], shared, fit, lane);
    return (await sideBySide(runs.length, job, lanes)).flat();
  };
  // A pooled metric needs the paths of all folds at once. The others let go of each run in turn.
  const isPooled = scoring.metric === 'trimmedRmse';
  const batches = isPooled
    ? splits.repeats
    : splits.repeats.flatMap((folds) => runsOf(folds, most, control));
  const judged = await sideBySide(
    batches.length,
    async (batch, lanes) => {
      const folds = batches[batch];
      const paths = await (isPooled
        ? fitSideBySide(folds, lanes)
        : fitWithout(folds, shared, fit, lanes));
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
