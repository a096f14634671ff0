import type { Estimator } from '../estimators/estimator.js';
import type { FamilyOption } from '../estimators/family.js';
import type { RegressionModel } from '../model/course.js';
import type { Warning } from '../model/warnings.js';
import { crossValidate } from '../selection/cross-validate.js';
import { informationCriteria } from '../selection/information-criteria.js';
import type { Metric } from '../selection/metrics.js';
import { refit } from '../selection/refit.js';
import type { CriteriaResult, HeldOutResult } from '../selection/results.js';
import type { Plan } from './estimator.js';
import { type FitFlags, holdsRowsOut } from './fit-flags.js';
import { flagError, kebabCase, refuseFlags } from './flag-values.js';
import type { Problem } from './problem.js';
import { withProgress } from './progress.js';
import type { Checkpoint } from './sharing.js';

export interface Choice {
  readonly result: HeldOutResult | CriteriaResult;
  /** The position of the model in the result's path. */
  readonly index: number;
  readonly model: RegressionModel;
  readonly warnings: readonly Warning[];
}

/** A held-out loss below this share of the first model's is too good to trust. */
const SUSPECT_SCORE = 0.01;
const FOLD_FLAGS = [
  'folds',
  'foldGroups',
  'repeats',
  'ordered',
  'validation',
  'metric',
  'trim',
] as const;

/** Refuses what a criterion cannot use, before any file is read. */
export function requireChoosable(flags: FitFlags): void {
  const { choose } = flags;
  if (holdsRowsOut(choose)) {
    refuseFlags(flags, ['dispersion'], 'needs a criterion in --choose');
    return;
  }
  refuseFlags(flags, FOLD_FLAGS, `has no meaning with --choose ${choose}, which holds no rows out`);
}

function withSuspicion(warning: Warning, cv: HeldOutResult): Warning {
  const isSuspect = cv.mean[cv.bestIndex] < SUSPECT_SCORE * cv.mean[0];
  if (warning.code !== 'BEST_AT_GRID_END' || !isSuspect) return warning;
  const advice = 'The fit is nearly perfect: check that no column gives the response away.';
  return { ...warning, message: `${warning.message} ${advice}` };
}

export async function chooseModel(
  problem: Problem,
  plan: Plan,
  flags: FitFlags,
  checkpoint: Checkpoint,
): Promise<Choice> {
  const { x, y, rowData, splitting } = problem;
  const { grid, laterRefit } = plan;
  // Both functions take either kind of estimator, and check the options for it.
  const estimator = plan.estimator as Estimator<FamilyOption>;
  const { choose, seed, threads, folds, repeats, trim, dispersion } = flags;
  const metric = flags.metric as Metric | undefined;
  const ranks = flags.mpi && { mpi: true, spread: flags.spread };
  const run = { ...rowData, ...ranks, seed, threads, copy: false };
  if (holdsRowsOut(choose)) {
    const predictions = flags.report !== undefined;
    const options = { ...run, ...splitting, folds, repeats, metric, grid, predictions, checkpoint };
    const result = await withProgress('Cross-validating', (onProgress) =>
      crossValidate(estimator, x, y, {
        ...options,
        ...(trim !== undefined && { trim }),
        onProgress,
      }),
    );
    const warnings = result.warnings.map((own) => withSuspicion(own, result));
    return { result, index: result[`${choose}Index`], model: result[choose], warnings };
  }
  const [varied] = Object.keys(grid);
  if (varied !== undefined) {
    throw flagError(
      `--choose ${choose} judges one path, so --${kebabCase(varied)} takes one value.`,
    );
  }
  const result = await withProgress('Fitting', (onProgress) =>
    informationCriteria(estimator, x, y, {
      ...run,
      criterion: choose,
      checkpoint,
      ...(dispersion !== undefined && { dispersion: dispersion as number }),
      onProgress,
    }),
  );
  const { best } = result;
  // A refit has no folds to spread.
  const alone = flags.spread === 'folds' && { mpi: undefined, spread: undefined };
  const model = laterRefit
    ? await refit(estimator, x, y, { ...run, ...alone, model: best, method: laterRefit })
    : best;
  return { result, index: result.bestIndex, model, warnings: result.warnings };
}
