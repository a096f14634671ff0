import type { FusedRequest, FusedResult } from '../../addon/fused-protocol.js';
import type { FamilyRequest } from '../../addon/protocol.js';
import { type Control, runAsync } from '../../addon/run.js';
import type { FoldOutcome, KeptFusedPaths } from '../../checkpoint/fused-path.js';
import type { Batch } from '../../checkpoint/spread.js';
import { takeGently } from '../../checkpoint/steps.js';
import { continueGently } from '../../data/slices.js';
import { sumOf } from '../../data/vectors.js';
import { familyRequest } from '../../estimators/family.js';
import type { FusedProblem } from '../../estimators/fused/estimator.js';
import type { AnyFusedModel } from '../../model/fused/load.js';
import { trainingWeights } from '../folds.js';
import type { Metric } from '../metrics.js';
import { fittedAt } from '../run-folds.js';
import type { Splits } from '../splits.js';
import { scorePath } from './score.js';
import { type Entry, type Fitted, fitEntry } from './search.js';

/** @internal What every candidate is judged by. */
export interface Contest {
  readonly problem: FusedProblem<AnyFusedModel>;
  readonly splits: Splits;
  readonly metric: Metric;
  readonly kept?: KeptFusedPaths;
}

/** Scores compare only under one theta, so an estimated one is that of the simplest model. */
function scoringFamily(problem: Contest['problem'], { request, result }: Fitted): FamilyRequest {
  const { family: name } = problem;
  if (name !== 'negativeBinomial') return familyRequest({ name });
  const model = problem.model(result.fits[0], { ...request, lambda: 0 });
  const { parameters } = model as { parameters?: { theta?: number } };
  return familyRequest(parameters?.theta ? { name, theta: parameters.theta } : { name: 'poisson' });
}

/** If the loss is a sum, the penalties shrink with the rows. */
function foldRequest(
  request: FusedRequest,
  weights: Float64Array,
  { averagesLoss, foldPenalties = [] }: Contest['problem'],
): FusedRequest {
  const share = averagesLoss ? 1 : sumOf(weights) / sumOf(request.weights);
  const tuning = Object.entries(request.tuning).map(([name, value]) => [
    name,
    foldPenalties.includes(name) ? share * value : value,
  ]);
  return {
    ...request,
    weights,
    lambda: request.lambda.map((own) => share * own),
    sparsity: share * request.sparsity,
    tuning: Object.fromEntries(tuning),
    maxClusters: Number.POSITIVE_INFINITY,
  };
}

/** @internal Fits and scores the fold at a position, over all repeats, at the lambdas of a path. */
export function foldFitter(
  fitted: Fitted,
  { problem, splits, metric, kept }: Contest,
): (index: number, lane: Control) => Promise<FoldOutcome> {
  const { request, result, reached } = fitted;
  const folds = splits.repeats.flat();
  const lambda = fittedAt({ lambda: result.lambda, reached });
  const scoring = { family: scoringFamily(problem, fitted), metric };
  return (index, lane) => {
    const fit = async (values: Float64Array, control: Control): Promise<FoldOutcome> => {
      const weights = await continueGently(
        trainingWeights(request.weights, folds[index]),
        control.signal,
      );
      const own = foldRequest({ ...request, lambda: values }, weights, problem);
      const trained: FusedResult = await runAsync(own, control);
      const held = { ...folds[index], ...scoring };
      const scores = await scorePath(problem, trained, own, held, control);
      return { scores, gap: trained.fitAt.map((k) => trained.fits[k].gap) };
    };
    if (!kept) return fit(lambda, lane);
    return takeGently(kept.fold(request, { index, lambda }, fit, lane), lane.signal);
  };
}

/** @internal An entry's fits, for other processes to divide. The path is one unless the folds need it. */
export function foldBatch(entry: Entry, contest: Contest, kept: KeptFusedPaths): Batch {
  const waits = kept.foldsNeedPath(entry.request);
  return {
    units: contest.splits.repeats.flat().length + Number(!waits),
    async open(control) {
      if (waits) return foldFitter(await fitEntry(entry, control, kept), contest);
      const result = await takeGently(kept.head(entry.request, control), control.signal);
      const fit = foldFitter({ ...entry, result, reached: result.lambda.map(() => 1) }, contest);
      return (at, lane) => (at === 0 ? fitEntry(entry, lane, kept) : fit(at - 1, lane));
    },
  };
}
