import type { PathRequest, PathResult } from '../../addon/path-protocol.js';
import type { HeldOut, Observations, Scores } from '../../addon/protocol.js';
import { type Control, runAsync } from '../../addon/run.js';
import type { StepResult, StepScoreRequest } from '../../addon/step-protocol.js';
import { continueGently } from '../../data/slices.js';
import { describeAll, mismatch } from '../../errors.js';
import { familyRequest } from '../../estimators/family.js';
import type { PathPlan } from '../../estimators/path-plan.js';
import type { FamilyName } from '../../model/families.js';
import type { StagewiseFamily } from '../../model/stagewise/families.js';
import type { PathMetric } from '../metrics.js';
import type { PathEntrant } from './entrants.js';
import { columnByColumn, meanDeviances, tabulateLinks } from './link-table.js';

const OF_MEANS = ['deviance', 'mse', 'mae', 'trimmedRmse'] as const;
const OF_SIDES = ['misclassification', 'auc'] as const;

/** The first is the default. */
const SUITABLE: Readonly<Record<StagewiseFamily, readonly PathMetric[]>> = {
  gaussian: OF_MEANS,
  binomial: [...OF_MEANS, ...OF_SIDES],
  poisson: OF_MEANS,
  gamma: OF_MEANS,
  inverseGaussian: OF_MEANS,
  rank: ['concordance'],
  smoothedZeroOne: OF_SIDES,
};

export function metricFor(plan: PathPlan, given?: PathMetric): PathMetric {
  const suitable = plan.metrics ?? SUITABLE[plan.family as StagewiseFamily];
  const metric = given ?? plan.metric ?? suitable[0];
  if (suitable.includes(metric)) return metric;
  const requirement = `suit the ${plan.family} family, which has ${describeAll(suitable)}`;
  throw mismatch('INVALID_OPTION', 'metric', requirement, metric);
}

/** A result, and what was asked for. */
export interface FittedPath {
  readonly request: PathRequest;
  readonly result: PathResult;
}

/** Scores the paths of one plan. There is a path for each set of rows, or one for all. */
export type Scorer = (
  paths: readonly FittedPath[],
  sets: readonly HeldOut[],
  control: Control,
) => Promise<Scores[]>;

export type ScoredRows = Omit<Observations, 'family' | 'outputs'>;

/** The core's scores of linear models. */
function scoreChanges(
  { family, link, readsAs }: PathPlan,
  { x, response, responseColumns, weights, offset }: ScoredRows,
  { paths, sets: given, trim }: Pick<StepScoreRequest, 'paths' | 'sets' | 'trim'>,
  { threads, signal }: Control,
): Promise<Scores[]> {
  const isLikelihood = SUITABLE[family as StagewiseFamily]?.includes('deviance');
  const name = family === 'binomial' && link === 'probit' ? link : family;
  const loss = familyRequest(isLikelihood ? { name: name as FamilyName } : readsAs);
  const coreNames: Partial<Record<string, string>> = {
    concordance: 'rankConcordance',
    deviance: loss.link === link ? 'deviance' : 'relinkedDeviance',
  };
  const data = { x, response, responseColumns, weights, offset, outputs: 1 };
  const sets = given.map((set) => ({ ...set, metric: coreNames[set.metric] ?? set.metric }));
  const request: StepScoreRequest = {
    engine: 'score',
    ...data,
    family: { ...loss, link },
    paths,
    sets,
    trim,
  };
  return runAsync(request, { threads, signal });
}

export function scorerOf(entrant: PathEntrant, data: ScoredRows, trim: number): Scorer {
  const { plan } = entrant.training;
  return async (fitted, sets, control) => {
    if (plan.isLinear) {
      const paths = fitted.map(({ result }) => result as StepResult);
      return scoreChanges(plan, data, { paths, sets, trim }, control);
    }
    const held = await continueGently(tabulateLinks(entrant, data, fitted, sets), control.signal);
    if (plan.deviances && sets[0].metric === 'deviance')
      return continueGently(meanDeviances(entrant, fitted[0], held), control.signal);
    const paths = [columnByColumn(held.data.x.cols)];
    return scoreChanges(plan, held.data, { paths, sets: held.sets, trim }, control);
  };
}
