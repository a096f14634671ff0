import * as v from 'valibot';
import type { FusedFit, FusedResult } from '../../addon/fused-protocol.js';
import { KeptFusedPaths } from '../../checkpoint/fused-path.js';
import { fusedSubject, jobOf } from '../../checkpoint/job.js';
import { sessionFor } from '../../checkpoint/open.js';
import { type SharingOptions, sharingEntries } from '../../checkpoint/options.js';
import { oneOf, optionReader, positive } from '../../data/schema.js';
import { finishGently } from '../../data/slices.js';
import { areWhole, countWeighted } from '../../data/vectors.js';
import { SparsepathError } from '../../errors.js';
import { prepare } from '../../estimators/estimator.js';
import {
  type FusedFitOptions,
  type FusedProblem,
  fusedFitEntries,
  optionsAmong,
} from '../../estimators/fused/estimator.js';
import { share as ebicWeight } from '../../estimators/options.js';
import type { AnyFusedModel } from '../../model/fused/load.js';
import { numberColumn } from '../../model/print.js';
import { brief, type Warning } from '../../model/warnings.js';
import { weightWarnings } from '../criteria-warnings.js';
import { extendedGcv, hasFixedDispersion, misfit } from '../criterion.js';
import { fittedPositions } from '../curve.js';
import { sampleSizeEntry, sampleSizeOf } from '../sample-size.js';
import { sideBySide } from '../side-by-side.js';
import {
  type AnyFusedEstimator,
  entriesOf,
  type TuningGrid,
  tuningGridEntry,
} from './candidates.js';
import {
  endWarnings,
  type FusedCandidate,
  FusedChoice,
  misses,
  type Outcome,
  rivalWarning,
} from './choice.js';
import {
  convergedIn,
  type Entry,
  type Fitted,
  fitEntry,
  fitTrial,
  Leader,
  lengthOf,
  pathBatch,
  Tally,
} from './search.js';

const NAMES = ['aic', 'bic', 'ebic', 'hbic', 'mbic', 'gcv', 'egcv'] as const;
export type FusedCriterion = (typeof NAMES)[number];

export interface FusedCriteriaOptions extends Omit<FusedFitOptions, 'checkpoint'>, SharingOptions {
  /** Default: that of the estimator's paper, and else `'bic'`. */
  readonly criterion?: FusedCriterion;
  /** EBIC charges log n + 2 γ log p for a degree of freedom, with γ from 0 to 1. Default: 1. */
  readonly ebicGamma?: number;
  /** HBIC charges 2 γ log p for a degree of freedom. Default: 1. */
  readonly hbicGamma?: number;
  /** The exponent of extended GCV. Default: log n. */
  readonly egcvPower?: number;
  /** The known dispersion, which for least squares is the variance of the noise. */
  readonly dispersion?: number;
  /** The number of observations that the rows stand for. Default: the sum of the weights. */
  readonly sampleSize?: number;
  /** Values to try for other options. Default: the estimator's own, or a search of those left out. */
  readonly grid?: TuningGrid;
}

const readOptions = optionReader('informationCriteria', {
  criterion: v.optional(oneOf(NAMES)),
  ebicGamma: v.optional(ebicWeight, 1),
  hbicGamma: v.optional(positive, 1),
  egcvPower: v.optional(positive),
  dispersion: v.optional(positive),
  sampleSize: sampleSizeEntry,
  grid: tuningGridEntry,
  ...fusedFitEntries,
  ...sharingEntries,
});

export interface FusedCriterionCurve extends FusedCandidate {
  /** Lower is better. Infinite for a model that is too near to interpolating the data to be judged. */
  readonly values: Float64Array;
  readonly degreesOfFreedom: Float64Array;
  /** Summed over the rows. For least squares, the residual sum of squares. */
  readonly deviance: Float64Array;
}

/** A choice among fused models by a criterion. */
export class FusedCriteria<Model extends AnyFusedModel = AnyFusedModel>
  extends FusedChoice<Model, FusedCriterionCurve>
  implements FusedCriterionCurve
{
  readonly criterion: FusedCriterion;
  /** The n of the criterion. */
  readonly sampleSize: number;
  readonly values: Float64Array;
  readonly degreesOfFreedom: Float64Array;
  readonly deviance: Float64Array;

  /** @internal */
  constructor(outcome: Outcome<Model, FusedCriterionCurve>, scale: Scale, warnings: Warning[]) {
    super(outcome, warnings);
    const winner = outcome.grid[outcome.position];
    this.criterion = scale.criterion;
    this.sampleSize = scale.sampleSize;
    this.values = winner.values;
    this.degreesOfFreedom = winner.degreesOfFreedom;
    this.deviance = winner.deviance;
  }

  toString(): string {
    const label = this.criterion.toUpperCase();
    const at = (values: Float64Array): number[] => [values[this.bestIndex]];
    return this.summary(`Choice by ${label}`, { best: this.bestIndex }, () => [
      numberColumn('df', at(this.degreesOfFreedom)),
      numberColumn(label, at(this.values)),
    ]);
  }
}

/** @internal A criterion, made ready for some data. */
export interface Scale {
  readonly criterion: FusedCriterion;
  readonly sampleSize: number;
  /** The most degrees of freedom that it can judge. */
  readonly mostFreedom: number;
  /** What to do if the best model has that many. */
  readonly remedy: string;
  value(fit: FusedFit): number;
}

function scaleOf(
  { family, data, response, predictors }: FusedProblem<AnyFusedModel>,
  run: ReturnType<typeof readOptions>,
  usual: FusedCriterion,
): Scale {
  const { total, sampleSize } = sampleSizeOf(data.weights, run.sampleSize);
  const observations = sampleSize * (response.outputs ?? 1);
  const logPredictors = Math.log(predictors ?? observations);
  const charges = {
    aic: 2,
    bic: Math.log(observations),
    ebic: Math.log(observations) + 2 * run.ebicGamma * logPredictors,
    hbic: 2 * run.hbicGamma * logPredictors,
    mbic: Math.log(observations) * logPredictors,
  };
  const criterion =
    run.criterion ?? (usual === 'hbic' && charges.hbic < charges.bic ? 'bic' : usual);
  const isFixed = hasFixedDispersion(family);
  const dispersion = run.dispersion ?? (isFixed ? 1 : undefined);
  const share = sampleSize / total;
  // However much a row weighs, one parameter fits it.
  const rows = countWeighted(data.weights);
  const distinct = Math.min(sampleSize, rows) * (response.outputs ?? 1);
  const rescale =
    sampleSize > rows
      ? ' Weights count as repeats: if they are precisions, scale them to a mean of 1.'
      : '';
  if (criterion === 'gcv' || criterion === 'egcv') {
    if (isFixed) {
      const problem = `The criterion "${criterion}" has no meaning for the ${family} family. Choose one of aic, bic, hbic.`;
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    if (run.dispersion !== undefined) {
      const problem = `dispersion plays no part in the criterion "${criterion}". Choose one of aic, bic, hbic.`;
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    const power = criterion === 'gcv' ? 2 : (run.egcvPower ?? charges.bic);
    const value = ({ deviance, freedom }: FusedFit): number =>
      extendedGcv({ deviance: share * deviance, freedom }, observations, power);
    const remedy = `Use cross-validation.${rescale}`;
    return { criterion, sampleSize, mostFreedom: distinct - 1, remedy, value };
  }
  const value = ({ deviance, freedom, misfit: own }: FusedFit): number =>
    (own !== undefined && run.dispersion === undefined
      ? share * own
      : misfit(share * deviance, { observations, dispersion })) +
    charges[criterion] * freedom;
  // The logarithm of the deviance falls without bound as a model nears the data.
  const mostFreedom = dispersion === undefined ? distinct / 2 : Number.POSITIVE_INFINITY;
  const remedy = `Give dispersion, or use cross-validation.${rescale}`;
  return { criterion, sampleSize, mostFreedom, remedy, value };
}

function curveOf(fitted: Fitted, scale: Scale): FusedCriterionCurve {
  const { options, result, reached } = fitted;
  const { lambda, fits, fitAt } = result;
  const each = (part: (fit: FusedFit) => number): Float64Array => fitAt.map((at) => part(fits[at]));
  const values = each((fit) =>
    fit.freedom > scale.mostFreedom ? Number.POSITIVE_INFINITY : scale.value(fit),
  );
  return {
    options,
    lambda: lambda.slice(),
    values,
    degreesOfFreedom: each((fit) => fit.freedom),
    deviance: each((fit) => fit.deviance),
    converged: convergedIn(fitted),
    bestIndex: fittedPositions({ lambda, reached }).reduce((a, b) =>
      values[b] < values[a] ? b : a,
    ),
  };
}

function choiceWarnings(fitted: Fitted, curve: FusedCriterionCurve, scale: Scale): Warning[] {
  const { values, bestIndex, degreesOfFreedom } = curve;
  const order = fittedPositions({ lambda: curve.lambda, reached: fitted.reached });
  const next = order[order.indexOf(bestIndex) + 1];
  if (Math.max(values[bestIndex], values[next] ?? 0) < Number.POSITIVE_INFINITY) {
    return endWarnings(fitted, bestIndex);
  }
  const message =
    `The best model's degrees of freedom are ${brief(degreesOfFreedom[bestIndex])}, and larger models are too near ` +
    `to interpolating the data for ${scale.criterion.toUpperCase()} to judge. ${scale.remedy}`;
  return [{ code: 'NEAR_SATURATION', message }];
}

/** @internal `given` holds the estimator's inputs, and then the options. */
export async function fusedCriteria(
  estimator: AnyFusedEstimator,
  given: readonly unknown[],
): Promise<FusedCriteria> {
  const run = readOptions(optionsAmong(given, estimator.traits));
  const work = estimator[prepare](given, { ...run, copy: run.copy ?? true });
  const { request, problem } = await finishGently(work, run.signal);
  const scale = scaleOf(problem, run, estimator.traits.criterion);
  const session = await sessionFor(run, () =>
    jobOf('informationCriteria', fusedSubject(estimator, request), run),
  );
  const kept = session && new KeptFusedPaths(session.journal, problem);
  const attempt = (entry: Entry): Promise<Fitted> => fitTrial(entry, run, { session, kept });
  const fit = async (entry: Entry): Promise<FusedResult> => (await attempt(entry)).result;
  const score = async (entry: Entry): Promise<number> => {
    const { values, bestIndex } = curveOf(await attempt(entry), scale);
    return values[bestIndex];
  };
  const entries = await entriesOf(estimator, run.grid, { request, problem, fit, score });
  await session?.spread(entries.map((entry) => pathBatch(entry, kept)));
  const tally = new Tally(entries.length * lengthOf(request), (session ?? run).onProgress);
  const leader = new Leader();
  const missed = new Set<number>();
  const grid = await sideBySide(
    entries.length,
    async (at, lane) => {
      const fitted = await fitEntry(entries[at], tally.counting(request, lane), kept);
      const curve = curveOf(fitted, scale);
      leader.offer(fitted, at, curve.values[curve.bestIndex]);
      if (misses(fitted)) missed.add(at);
      return curve;
    },
    run,
  );
  const { fitted, position } = leader.winner;
  const rivals = entries.filter((_, at) => at !== position && missed.has(at));
  const isSizeDoubtful = run.sampleSize === undefined && !areWhole(request.weights);
  return new FusedCriteria({ problem, grid, fitted, position }, scale, [
    ...rivalWarning(rivals, request.tolerance),
    ...weightWarnings({ isSizeDoubtful, sampleSize: scale.sampleSize }),
    ...choiceWarnings(fitted, grid[position], scale),
  ]);
}
