import * as v from 'valibot';
import type { SeparableResult } from '../addon/protocol.js';
import { runAsync } from '../addon/run.js';
import type { Label } from '../data/labels.js';
import type { Matrix } from '../data/matrix.js';
import { oneOf, optionReader } from '../data/schema.js';
import { finishGently } from '../data/slices.js';
import { describeAll, mismatch } from '../errors.js';
import { Estimator, prepare } from '../estimators/estimator.js';
import { type FitOptions, fitEntries } from '../estimators/options.js';
import { FAMILIES } from '../model/families.js';
import type { LinearModel } from '../model/linear-model.js';
import { Path, type Warning } from '../model/path.js';
import { averageFolds, choose, type FoldScores, gridEndWarnings } from './curve.js';
import { type Fold, makeFolds, requireBothClasses } from './folds.js';
import { METRIC_NAMES, METRICS, type Metric } from './metrics.js';
import { runFolds } from './run-folds.js';

export interface CrossValidationOptions extends FitOptions {
  /** A count, or a label for each row. Counted folds are stratified by class. Default: 10. */
  readonly folds?: number | ArrayLike<Label>;
  /** Default: `'deviance'`. */
  readonly metric?: Metric;
}

/** The arrays have one entry for each model of `path`. */
export interface CrossValidation {
  readonly metric: Metric;
  readonly lambda: Float64Array;
  /** The folds' mean score, each fold weighing as its rows do. */
  readonly mean: Float64Array;
  readonly standardError: Float64Array;
  /** Whether the full fit and every fold converged. */
  readonly converged: readonly boolean[];
  /** The fit to all rows. */
  readonly path: Path;
  readonly best: LinearModel;
  readonly bestIndex: number;
  /** The model with the largest lambda that scores within one standard error of the best. */
  readonly oneStandardError: LinearModel;
  readonly oneStandardErrorIndex: number;
  /** The rows that each fold held out. */
  readonly folds: readonly (readonly number[])[];
  /** Those of `path` too. */
  readonly warnings: readonly Warning[];
}

const readOptions = optionReader('crossValidate', {
  folds: v.optional(v.unknown()),
  metric: v.optional(oneOf(METRIC_NAMES), 'deviance'),
  ...fitEntries,
});

function weighFolds(
  folds: readonly Fold[],
  results: readonly SeparableResult[],
  weights: Float64Array,
): FoldScores[] {
  const largest = weights.reduce((a, b) => Math.max(a, b));
  return folds.map(({ rows }, at) => ({
    weight: rows.reduce((sum, row) => sum + weights[row] / largest, 0),
    scores: results[at].scores,
  }));
}

function foldWarnings(
  folds: readonly Fold[],
  results: readonly SeparableResult[],
  tolerance: number,
): Warning[] {
  const missed = folds.filter((_, at) => results[at].gap.some((gap) => gap > tolerance));
  if (missed.length === 0) return [];
  const labels = describeAll(missed.map(({ label }) => label));
  const message = `Some fits missed the tolerance ${tolerance} in these folds: ${labels}. \`converged\` shows where.`;
  return [{ code: 'FOLD_NOT_CONVERGED', message }];
}

/** Chooses lambda by the scores of held-out rows. The folds run in parallel, off the event loop. */
export async function crossValidate(
  estimator: Estimator,
  x: Matrix,
  y: ArrayLike<Label>,
  options?: CrossValidationOptions,
): Promise<CrossValidation> {
  if (!(estimator instanceof Estimator)) {
    throw mismatch('INVALID_INPUT', 'estimator', 'be an estimator, such as new Lasso()', estimator);
  }
  const run = readOptions(options);
  const { metric, onProgress } = run;
  const { family, tolerance } = estimator.options;
  if (METRICS[metric].forClasses && !FAMILIES[family].hasClasses) {
    throw mismatch(
      'INVALID_OPTION',
      'metric',
      `suit the ${family} family, which has no classes`,
      metric,
    );
  }
  const { request, shared } = await finishGently(
    estimator[prepare](x, y, run, run.copy ?? true),
    run.signal,
  );
  const response = { values: request.response, classes: shared.classes };
  const folds = makeFolds(run.folds, response, request.weights, run.seed);
  requireBothClasses(folds, response, METRICS[metric].ranksClasses);

  let completed = 0;
  const countModel = ({ total }: { total: number }): void => {
    completed += 1;
    onProgress?.({ completed, total: total * (folds.length + 1) });
  };
  const control = { ...run, onProgress: countModel };
  const full = await runAsync(request, control);
  const results = await runFolds({ ...request, lambda: full.lambda }, folds, metric, control);

  const path = new Path(request, full, shared);
  const curve = averageFolds(weighFolds(folds, results, request.weights));
  const choice = choose(path.lambda, curve, METRICS[metric].sign);
  const best = path.at(choice.bestIndex);
  return {
    metric,
    lambda: path.lambda,
    ...curve,
    converged: path.converged.map(
      (converged, k) => converged && results.every(({ gap }) => gap[k] <= tolerance),
    ),
    path,
    best,
    oneStandardError: path.at(choice.oneStandardErrorIndex),
    ...choice,
    folds: folds.map(({ rows }) => rows),
    warnings: [
      ...path.warnings,
      ...foldWarnings(folds, results, tolerance),
      ...gridEndWarnings(path.lambda, best.lambda, request.lambda.length === 0, full.separated),
    ],
  };
}
