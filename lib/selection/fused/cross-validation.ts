import * as v from 'valibot';
import type { FusedResult } from '../../addon/fused-protocol.js';
import type { Control } from '../../addon/run.js';
import { sharingMatrix } from '../../addon/share.js';
import { KeptFusedPaths } from '../../checkpoint/fused-path.js';
import { foldsOf, fusedSubject, jobOf } from '../../checkpoint/job.js';
import { sessionFor } from '../../checkpoint/open.js';
import { type SharingOptions, sharingEntries } from '../../checkpoint/options.js';
import type { Label } from '../../data/labels.js';
import { oneOf, optionReader } from '../../data/schema.js';
import { continueGently, finishGently } from '../../data/slices.js';
import { Design } from '../../design/design.js';
import { describeAll, SparsepathError } from '../../errors.js';
import { prepare } from '../../estimators/estimator.js';
import {
  type FusedFitOptions,
  fusedFitEntries,
  optionsAmong,
} from '../../estimators/fused/estimator.js';
import type { FamilyName } from '../../model/families.js';
import type { AnyFusedModel } from '../../model/fused/load.js';
import { numberColumn } from '../../model/print.js';
import type { Warning } from '../../model/warnings.js';
import { averageRepeats, type Curve, choose, weighRepeats } from '../curve.js';
import { coreMetric, METRIC_NAMES, METRICS, type Metric, signOf } from '../metrics.js';
import { capitalised, metricName } from '../print.js';
import { sideBySide } from '../side-by-side.js';
import { alignedTo, makeSplits, type SplitOptions, splitEntries } from '../splits.js';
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
import { type Contest, foldBatch, foldFitter } from './folds.js';
import {
  convergedIn,
  type Entry,
  type Fitted,
  fitEntry,
  fitTrial,
  Leader,
  lengthOf,
  Tally,
} from './search.js';

export interface FusedCrossValidationOptions
  extends Omit<FusedFitOptions, 'checkpoint'>,
    SplitOptions,
    SharingOptions {
  /** Default: `'deviance'`. */
  readonly metric?: Metric;
  /** Values to try for other options. Default: the estimator's own, or a search of those left out. */
  readonly grid?: TuningGrid;
}

const readOptions = optionReader('crossValidate', {
  ...splitEntries,
  metric: v.optional(oneOf(METRIC_NAMES), 'deviance'),
  grid: tuningGridEntry,
  ...fusedFitEntries,
  ...sharingEntries,
});

export interface FusedScoreCurve extends FusedCandidate, Curve {
  readonly oneStandardErrorIndex: number;
}

/** A choice among fused models by held-out rows. */
export class FusedCrossValidation<Model extends AnyFusedModel = AnyFusedModel>
  extends FusedChoice<Model, FusedScoreCurve>
  implements FusedScoreCurve
{
  /** How rows were held out, such as "10-fold cross-validation". */
  readonly scheme: string;
  readonly metric: Metric;
  /** The folds' mean score, each fold weighing as its rows do. */
  readonly mean: Float64Array;
  readonly standardError: Float64Array;
  /** The model with the largest lambda that scores within one standard error of the best. */
  readonly oneStandardError: Model;
  readonly oneStandardErrorIndex: number;
  /** The rows that each fold held out, one repeat after another. */
  readonly folds: readonly (readonly number[])[];

  readonly #family: FamilyName;

  /** @internal */
  constructor(
    outcome: Outcome<Model, FusedScoreCurve>,
    { splits, metric }: Pick<Contest, 'splits' | 'metric'>,
    warnings: Warning[],
  ) {
    super(outcome, warnings);
    const winner = outcome.grid[outcome.position];
    this.scheme = splits.scheme;
    this.metric = metric;
    this.mean = winner.mean;
    this.standardError = winner.standardError;
    this.oneStandardError = this.path.at(winner.oneStandardErrorIndex);
    this.oneStandardErrorIndex = winner.oneStandardErrorIndex;
    this.folds = splits.repeats.flat().map(({ rows }) => rows);
    this.#family = outcome.problem.family;
  }

  /** @internal Such as "mean squared error". */
  get scoreName(): string {
    return metricName(this.metric, this.#family);
  }

  toString(): string {
    const shown = { best: this.bestIndex, oneStandardError: this.oneStandardErrorIndex };
    return this.summary(capitalised(this.scheme), shown, (indices) => [
      numberColumn(
        this.scoreName,
        indices.map((k) => this.mean[k]),
      ),
      numberColumn(
        '±',
        indices.map((k) => this.standardError[k]),
      ),
    ]);
  }
}

/** The curve of one candidate, and the folds in which a fit missed the tolerance. */
async function judge(
  fitted: Fitted,
  contest: Contest,
  tally: Tally,
  control: Control,
): Promise<{ curve: FusedScoreCurve; missed: Label[] }> {
  const { options, request, result, reached } = fitted;
  const { splits, metric } = contest;
  const folds = splits.repeats.flat();
  const path = { lambda: result.lambda, reached };
  const fitFold = foldFitter(fitted, contest);
  const outcomes = await sideBySide(
    folds.length,
    async (at, lane) => {
      const { scores, gap } = await fitFold(at, tally.counting(request, lane));
      const met = Array.from(gap, (own) => own <= request.tolerance);
      return { ...folds[at], scores, met };
    },
    control,
  );
  const curve = averageRepeats(
    await continueGently(weighRepeats(splits.repeats, outcomes, request.weights), control.signal),
  );
  const converged = convergedIn(fitted).map((own, k) => own && outcomes.every(({ met }) => met[k]));
  const choice = choose(path, curve, signOf(metric));
  return {
    curve: { options, lambda: result.lambda.slice(), ...curve, converged, ...choice },
    missed: outcomes.filter(({ met }) => met.includes(false)).map(({ label }) => label),
  };
}

function foldWarnings(labels: ReadonlySet<Label>, tolerance: number): Warning[] {
  const message =
    `Some fits missed the tolerance ${tolerance} in these folds: ${describeAll([...labels])}. ` +
    '`converged` in `grid` shows where.';
  return labels.size > 0 ? [{ code: 'FOLD_NOT_CONVERGED', message }] : [];
}

/** @internal `given` holds the estimator's inputs, and then the options. */
export async function crossValidateFused(
  estimator: AnyFusedEstimator,
  given: readonly unknown[],
): Promise<FusedCrossValidation> {
  const design = given.find((input) => input instanceof Design);
  const run = readOptions(optionsAmong(given, estimator.traits));
  const { metric } = run;
  const work = estimator[prepare](given, { ...run, copy: run.copy ?? true });
  const { request, problem } = await finishGently(work, run.signal);
  if (problem.noFolds) throw new SparsepathError('INVALID_OPTION', problem.noFolds);
  coreMetric(metric, problem.family);
  const ranksRows = METRICS[metric].ranksRows === true;
  const aligned = await continueGently(alignedTo(design, run), run.signal);
  const splits = await continueGently(
    makeSplits(aligned, problem.response, request.weights, ranksRows, problem.strata),
    run.signal,
  );
  const control = { threads: run.threads, signal: run.signal };
  const session = await sessionFor(run, () =>
    jobOf('crossValidate', fusedSubject(estimator, request), run, foldsOf(splits)),
  );
  const kept = session && new KeptFusedPaths(session.journal, problem);
  const contest = { problem, splits, metric, kept };
  const fit = async (entry: Entry): Promise<FusedResult> =>
    (await fitTrial(entry, control, { session, kept })).result;
  const score = async (entry: Entry): Promise<number> => {
    if (kept) await session.spreadTrial(foldBatch(entry, contest, kept));
    const fitted = await fitEntry(entry, control, kept);
    const { curve } = await judge(fitted, contest, new Tally(0), control);
    return signOf(metric) * curve.mean[curve.bestIndex];
  };
  const entries = await entriesOf(estimator, run.grid, { request, problem, fit, score });
  if (kept) await session.spread(entries.map((entry) => foldBatch(entry, contest, kept)));
  const paths = entries.length * (splits.repeats.flat().length + 1);
  const tally = new Tally(paths * lengthOf(request), (session ?? run).onProgress);
  const leader = new Leader();
  const grid: FusedScoreCurve[] = [];
  const missedEntries: Entry[] = [];
  const missedFolds = new Set<Label>();
  for (const [at, entry] of entries.entries()) {
    const fitted = await fitEntry(entry, tally.counting(request, control), kept);
    const { curve, missed } = await sharingMatrix(request, () =>
      judge(fitted, contest, tally, control),
    );
    grid.push(curve);
    leader.offer(fitted, at, signOf(metric) * curve.mean[curve.bestIndex]);
    if (misses(fitted)) missedEntries.push(entry);
    for (const label of missed) missedFolds.add(label);
  }
  const { fitted, position } = leader.winner;
  const rivals = missedEntries.filter((entry) => entry !== entries[position]);
  return new FusedCrossValidation({ problem, grid, fitted, position }, { splits, metric }, [
    ...rivalWarning(rivals, request.tolerance),
    ...foldWarnings(missedFolds, request.tolerance),
    ...endWarnings(fitted, grid[position].bestIndex),
  ]);
}
