import * as v from 'valibot';
import type { PathResult } from '../../addon/path-protocol.js';
import type { Control } from '../../addon/run.js';
import { sharingMatrix } from '../../addon/share.js';
import { foldsOf, jobOf, regressionSubject } from '../../checkpoint/job.js';
import { sessionFor } from '../../checkpoint/open.js';
import { type SharingOptions, sharingEntries } from '../../checkpoint/options.js';
import { flag, numberThat, oneOf, optionReader } from '../../data/schema.js';
import { continueGently, finishGently, type Sliced } from '../../data/slices.js';
import { SparsepathError } from '../../errors.js';
import {
  type PathEstimator,
  type PathFitOptions,
  pathFitEntries,
} from '../../estimators/path-estimator.js';
import type { PathTraining } from '../../estimators/path-plan.js';
import { chooseAmong } from '../curve.js';
import { type Grid, gridEntry } from '../grid.js';
import { METRIC_NAMES, METRICS, type PathMetric, signOf } from '../metrics.js';
import { validatorOf } from '../run-validation.js';
import { alignedTo, makeSplits, type SplitOptions, type Splits, splitEntries } from '../splits.js';
import { type RoleColumns, roleColumnsOf } from '../validation-inputs.js';
import {
  readValidation,
  refuseFolds,
  type ValidationSet,
  validationEntry,
} from '../validation-set.js';
import { PathCrossValidation } from './cross-validation.js';
import { blaming, type PathEntrant, prepareEntrants } from './entrants.js';
import { type Fitter, pathCounter } from './progress.js';
import { fitterFor, foldBatch } from './saving.js';
import { metricFor, scorerOf } from './scoring.js';
import { fitForFolds, judgeFolds, lightened, type PathTrial, type PathVerdict } from './trial.js';

export interface PathCrossValidationOptions<Y = ArrayLike<number>>
  extends Omit<PathFitOptions, 'checkpoint'>,
    SplitOptions,
    SharingOptions {
  /**
   * Default: `'trimmedRmse'` for a robust estimator, `'concordance'` for ranks,
   * `'misclassification'` for the smoothed 0-1 loss, and else `'deviance'`.
   */
  readonly metric?: PathMetric;
  /** The share of the largest errors that `'trimmedRmse'` drops, up to 0.5. Default: 0.25. */
  readonly trim?: number;
  /** Rows to score the path on, in place of folds. */
  readonly validation?: Omit<ValidationSet<'gaussian'>, 'y'> & { readonly y?: Y };
  /** Values to try for options of the estimator, such as `{ alpha: [0.1, 0.5] }`, in every combination. */
  readonly grid?: Grid;
  /** Whether to keep the held-out predictions. Default: false. */
  readonly predictions?: boolean;
}

const DEFAULT_TRIM = 0.25;

const readOptions = optionReader('crossValidate', {
  ...splitEntries,
  metric: v.optional(oneOf([...METRIC_NAMES, 'trimmedRmse'])),
  trim: v.optional(numberThat((trim) => trim >= 0 && trim <= 0.5, 'be from 0 to 0.5')),
  validation: validationEntry,
  grid: gridEntry,
  predictions: v.optional(flag, false),
  ...pathFitEntries,
  ...sharingEntries,
});

type Run = ReturnType<typeof readOptions>;

/** Fits a candidate and scores it, each on the same rows. */
interface PathJudge extends Splits {
  judge(
    entrant: PathEntrant,
    fitters: { fit: Fitter; uncounted: Fitter; joins: boolean },
    control: Control,
  ): Promise<[full: PathResult, verdict: PathVerdict]>;
}

function* appointJudge(
  run: Run,
  first: PathTraining,
  roles: RoleColumns,
  metric: PathMetric,
): Sliced<PathJudge> {
  const { validation, trim = DEFAULT_TRIM } = run;
  const scoring = { metric, keepsLinks: run.predictions };
  const ranksRows = METRICS[metric].ranksRows === true;
  if (!validation) {
    const splits = yield* makeSplits(run, first.response, first.request.weights, ranksRows);
    return {
      ...splits,
      async judge(entrant, { fit, uncounted, joins }, control) {
        const { training } = entrant;
        const full = await fitForFolds(training.request, fit, uncounted, control);
        const score = scorerOf(entrant, training.request, trim);
        return [
          full,
          await judgeFolds(training, full, { splits, scoring, score, fit, joins }, control),
        ];
      },
    };
  }
  refuseFolds(run);
  const trainedOn = {
    request: { ...first.request, outputs: 1 },
    response: first.response,
    readResponse: first.plan.readResponse,
    legend: { shared: { ...first.legend.shared, family: first.plan.readsAs.name } },
  };
  const set = yield* readValidation(validation, roles, trainedOn, run.copy ?? true);
  const { verdict, ...splits } = yield* validatorOf(set, scoring, ranksRows, run.seed);
  return {
    ...splits,
    async judge(entrant, { fit }, control) {
      const { request } = entrant.training;
      const full = await fit(request, control);
      const score = scorerOf(entrant, set.data, trim);
      return [
        full,
        await verdict((sets) => score([{ request, result: full }], sets, control), control.signal),
      ];
    },
  };
}

/** @internal `given` holds x, y and the options. */
export async function crossValidatePath(
  estimator: PathEstimator,
  [x, y, options]: readonly unknown[],
): Promise<PathCrossValidation> {
  const run = readOptions(options);
  const { threads, signal } = run;
  const entrants = await finishGently(prepareEntrants(estimator, x, y, run), signal);
  const [{ training: first }] = entrants;
  const metric = metricFor(first.plan, run.metric);
  if (run.trim !== undefined && metric !== 'trimmedRmse') {
    const problem = `trim needs the metric "trimmedRmse", but the metric is "${metric}".`;
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  const roles = roleColumnsOf(x, y, run.weights);
  const aligned = await continueGently(alignedTo(x, run), signal);
  const { judge, ...splits } = await continueGently(
    appointJudge(aligned, first, roles, metric),
    signal,
  );
  const session = await sessionFor(run, () => {
    const subject = regressionSubject(estimator, x, first.request, first.plan.method);
    return jobOf('crossValidate', subject, run, foldsOf(splits));
  });
  const folds = splits.repeats.flat();
  await session?.spread(entrants.map((entrant) => foldBatch(entrant, session.journal, folds)));
  const counted = pathCounter(entrants.length * (folds.length + 1), (session ?? run).onProgress);
  const sign = signOf(metric);
  const lossOf = ({ verdict, bestIndex }: PathTrial): number =>
    sign * verdict.curve.mean[bestIndex];
  const trials: PathTrial[] = [];
  let leader = 0;
  for (const [at, entrant] of entrants.entries()) {
    const uncounted = fitterFor(entrant, session?.journal, folds);
    const fitters = { fit: counted(uncounted), uncounted, joins: !session };
    const [full, verdict] = await sharingMatrix(first.request, () =>
      blaming(entrant, judge(entrant, fitters, { threads, signal })),
    );
    const order = [...full.position.keys()].slice(0, full.reached);
    trials.push({ ...entrant, full, verdict, ...chooseAmong(order, verdict.curve, sign) });
    if (at === 0) continue;
    const loser = lossOf(trials[at]) < lossOf(trials[leader]) ? leader : at;
    if (loser === leader) leader = at;
    trials[loser] = lightened(trials[loser]);
  }
  return new PathCrossValidation(splits, metric, trials, trials[leader]);
}
