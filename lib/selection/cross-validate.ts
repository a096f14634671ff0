import * as v from 'valibot';
import { sharingMatrix } from '../addon/share.js';
import { foldsOf, jobOf, regressionSubject } from '../checkpoint/job.js';
import { sessionFor } from '../checkpoint/open.js';
import { type SharingOptions, sharingEntries } from '../checkpoint/options.js';
import type { KroneckerMatrix } from '../data/kronecker.js';
import type { Matrix } from '../data/matrix.js';
import { flag, oneOf, optionReader } from '../data/schema.js';
import { continueGently, finishGently, type Sliced } from '../data/slices.js';
import type { Design } from '../design/design.js';
import { mismatch } from '../errors.js';
import { Estimator, prepare, type Training } from '../estimators/estimator.js';
import type { FamilyOption, ModelOf, ResponseOf } from '../estimators/family.js';
import { FusedEstimator } from '../estimators/fused/estimator.js';
import { type FitOptions, fitEntries } from '../estimators/options.js';
import { PathEstimator } from '../estimators/path-estimator.js';
import type { AxisPath } from '../model/axis-path.js';
import { FAMILIES } from '../model/families.js';
import type { AnyFusedModel } from '../model/fused/load.js';
import { mpiEntries } from '../mpi/options.js';
import { needsSplitting, requireSplittableGrid, splitting } from '../mpi/splitting.js';
import { spreading } from '../mpi/spreading.js';
import { CrossValidation } from './cross-validation.js';
import {
  crossValidateFused,
  type FusedCrossValidation,
  type FusedCrossValidationOptions,
} from './fused/cross-validation.js';
import { type Candidate, expandGrid, type Grid, gridEntry } from './grid.js';
import type { Judge } from './judge.js';
import { coreMetric, METRIC_NAMES, METRICS, type Metric } from './metrics.js';
import { crossValidatePath, type PathCrossValidationOptions } from './paths/cross-validate.js';
import type { PathCrossValidation } from './paths/cross-validation.js';
import { judgeByFolds } from './run-folds.js';
import { judgeByValidation, validatorOf } from './run-validation.js';
import { alignedTo, makeSplits, type SplitOptions, splitEntries } from './splits.js';
import { type Entrant, runTrials } from './trial.js';
import { type RoleColumns, roleColumnsOf } from './validation-inputs.js';
import {
  readValidation,
  refuseFolds,
  type ValidationSet,
  validationEntry,
} from './validation-set.js';

export interface CrossValidationOptions<Family = FamilyOption>
  extends Omit<FitOptions<Family>, 'checkpoint'>,
    SplitOptions,
    SharingOptions {
  /** Default: `'deviance'`. */
  readonly metric?: Metric;
  /** Rows to score the path on, in place of folds. */
  readonly validation?: ValidationSet<Family>;
  /** Values to try for options of the estimator, such as `{ l1Ratio: [0.1, 0.5] }`, in every combination. */
  readonly grid?: Grid;
  /** Whether to keep the held-out predictions. Default: false. */
  readonly predictions?: boolean;
}

const readOptions = optionReader('crossValidate', {
  ...splitEntries,
  metric: v.optional(oneOf(METRIC_NAMES), 'deviance'),
  validation: validationEntry,
  grid: gridEntry,
  predictions: v.optional(flag, false),
  ...fitEntries,
  ...sharingEntries,
  ...mpiEntries,
});

type Run = ReturnType<typeof readOptions>;

export function requireEstimator(estimator: unknown): void {
  if (estimator instanceof Estimator) return;
  const isOurs = estimator instanceof FusedEstimator || estimator instanceof PathEstimator;
  const kind = isOurs ? ' of the lasso family' : '';
  throw mismatch(
    'INVALID_INPUT',
    'estimator',
    `be an estimator${kind}, such as new Lasso()`,
    estimator,
  );
}

/** Checks every candidate before any is fitted. They share the first's copy of the data. */
function* prepareAll<Family extends FamilyOption>(
  [leader, ...others]: readonly Candidate<Family>[],
  givenX: unknown,
  y: unknown,
  run: Run,
): Sliced<Entrant[]> {
  const first = yield* leader.estimator[prepare](givenX, y, run, run.copy ?? true);
  const { x, response, weights, offset } = first.request;
  const entrants = [{ options: leader.options, training: first }];
  for (const { options, estimator } of others) {
    const { request, legend } = yield* estimator[prepare](givenX, y, run, false);
    const shared = { ...request, x, response, weights, offset };
    entrants.push({ options, training: { ...first, request: shared, legend } });
  }
  return entrants;
}

function* appointJudge(
  run: Run,
  training: Training,
  roles: RoleColumns,
  foldMetric: string,
): Sliced<Judge> {
  const { metric, predictions: keepsLinks, validation } = run;
  const ranksRows = METRICS[metric].ranksRows === true;
  if (!validation) {
    const splits = yield* makeSplits(run, training.response, training.request.weights, ranksRows);
    return judgeByFolds(splits, { metric: foldMetric, keepsLinks });
  }
  refuseFolds(run);
  const set = yield* readValidation(validation, roles, training, run.copy ?? true);
  const hasRiskSets = FAMILIES[training.legend.shared.family].predicts === 'risk';
  const validator = yield* validatorOf(
    set,
    { metric, keepsLinks },
    ranksRows || hasRiskSets,
    run.seed,
  );
  return judgeByValidation(set, validator);
}

/** @internal For a caller that keeps the ranks in step itself. */
export async function crossValidateLasso<Family extends FamilyOption>(
  estimator: Estimator<Family>,
  x: Matrix | KroneckerMatrix | Design,
  y: NoInfer<ResponseOf<Family>>,
  options?: NoInfer<CrossValidationOptions<Family>>,
): Promise<CrossValidation<ModelOf<Family>>> {
  if (needsSplitting(options))
    return splitting(options, (own) => crossValidateLasso(estimator, x, y, own));
  requireEstimator(estimator);
  const run = readOptions(options);
  const { metric, signal } = run;
  const foldMetric = coreMetric(metric, estimator.options.family.name);
  const candidates = expandGrid(estimator, run.grid, metric);
  const entrants = await finishGently(prepareAll(candidates, x, y, run), signal);
  requireSplittableGrid(entrants.map(({ training }) => training.request));
  const roles = roleColumnsOf(x, y, run.weights);
  const aligned = await continueGently(alignedTo(x, run), signal);
  const judge = await continueGently(
    appointJudge(aligned, entrants[0].training, roles, foldMetric),
    signal,
  );
  const session = await sessionFor(run, () => {
    const subject = regressionSubject(estimator, x, entrants[0].training.request);
    return jobOf('crossValidate', subject, run, foldsOf(judge));
  });
  const { trials, winner } = await sharingMatrix(entrants[0].training.request, () =>
    runTrials(entrants, judge, metric, run, session),
  );
  return new CrossValidation(judge, metric, trials, winner);
}

/** Chooses lambda by the scores of held-out rows. The folds run in parallel, off the event loop. */
export function crossValidate<Family extends FamilyOption>(
  estimator: Estimator<Family>,
  x: Matrix | KroneckerMatrix | Design,
  y: NoInfer<ResponseOf<Family>>,
  options?: NoInfer<CrossValidationOptions<Family>>,
): Promise<CrossValidation<ModelOf<Family>>>;
/** Chooses a fused model, over both its penalties, by the scores of held-out rows. */
export function crossValidate<Inputs extends readonly unknown[], Model extends AnyFusedModel>(
  estimator: FusedEstimator<Inputs, Model>,
  ...given: NoInfer<[...Inputs, options?: FusedCrossValidationOptions]>
): Promise<FusedCrossValidation<Model>>;
/** Chooses a model of a LARS, stagewise, kernel or transformation path, by the scores of held-out rows. */
export function crossValidate<Y, Fitted extends AxisPath>(
  estimator: PathEstimator<Y, Fitted, object, unknown>,
  x: Matrix | Design,
  y: NoInfer<Y>,
  options?: NoInfer<PathCrossValidationOptions<Y>>,
): Promise<PathCrossValidation<Fitted>>;
export function crossValidate(estimator: unknown, ...given: unknown[]): Promise<unknown> {
  return spreading(
    given,
    estimator instanceof Estimator ? 'columns' : 'folds',
    (): Promise<unknown> => {
      if (estimator instanceof PathEstimator) return crossValidatePath(estimator, given);
      if (estimator instanceof FusedEstimator) return crossValidateFused(estimator, given);
      return crossValidateLasso(
        ...([estimator, ...given] as Parameters<typeof crossValidateLasso>),
      );
    },
  );
}
