import * as v from 'valibot';
import type { StepResult } from '../../addon/step-protocol.js';
import type { Label } from '../../data/labels.js';
import { flag, integerFrom, label, listOf, oneOf, optionReader } from '../../data/schema.js';
import { sumOf } from '../../data/vectors.js';
import type { StepLegend } from '../../model/stagewise/path.js';
import { saturationWarning } from '../../selection/criteria-warnings.js';
import {
  StagewiseEstimator,
  type StagewiseOptions,
  type StagewiseSettings,
  type StepCriteria,
  type StepPlan,
  type StepTraining,
  stagewiseEntries,
} from './estimator.js';
import { RobustGroupLarsPath } from './robust-path.js';

export type { Outlier, OutlierDiagnostics } from '../../model/stagewise/outliers.js';
export type { DiagnoseOptions, RobustGroupLarsPath } from './robust-path.js';

export interface RobustGroupLarsOptions extends StagewiseOptions {
  /** The label of each column's group. Default: those of a Design. */
  readonly groups?: ArrayLike<Label>;
  /** How a row's residuals on each group become its weight in the ranking. Default: `'min'`. */
  readonly cleaning?: 'min' | 'euclidean' | 'mahalanobis' | 'none';
  /** How each model is fitted. Default: `'mm'`, or `'leastSquares'` without cleaning. */
  readonly regression?: 'mm' | 's' | 'leastSquares';
  /** Whether a group's R² is divided by its rank. Default: true. */
  readonly adjustForSize?: boolean;
  /** The random starts of each S-estimate. Default: 500. */
  readonly subsamples?: number;
}

interface Settings
  extends StagewiseSettings,
    Pick<RobustGroupLarsOptions, 'regression'>,
    Required<Pick<RobustGroupLarsOptions, 'cleaning' | 'adjustForSize' | 'subsamples'>> {}

const REGRESSIONS = { mm: 'MM', s: 'S', leastSquares: 'least-squares' } as const;

const readOptions = optionReader('RobustGroupLars', {
  groups: v.optional(listOf(label)),
  cleaning: v.optional(oneOf(['min', 'euclidean', 'mahalanobis', 'none']), 'min'),
  regression: v.optional(oneOf(['mm', 's', 'leastSquares'])),
  adjustForSize: v.optional(flag, true),
  subsamples: v.optional(integerFrom(1, 1e7), 500),
  ...stagewiseEntries,
});

/** log(scale²) + df log(n) / n. */
const robustBic: StepCriteria = {
  names: ['bic'],
  entries: {},
  judge({ request, result }) {
    const values = result.extras.bic.slice();
    const best = values.reduce((at, own, k) => (own < values[at] ? k : at), 0);
    const [freedom, rows] = [result.freedom[best], sumOf(request.weights)];
    // Models end near n / 2 coefficients. Among more columns than that, the best ones fit noise sooner.
    const isOverfit = request.x.cols > rows / 2 && freedom > rows / 4;
    const warnings = isOverfit ? [saturationWarning('BIC', freedom, rows)] : [];
    return Promise.resolve({ values, warnings });
  },
};

/** Ranks groups of columns in spite of outliers, and refits along the ranking (Alfons, Croux and Gelper, 2016). */
export class RobustGroupLars extends StagewiseEstimator<
  ArrayLike<number>,
  RobustGroupLarsPath,
  Settings,
  { readonly criterion?: 'bic' }
> {
  constructor(options?: RobustGroupLarsOptions) {
    super(readOptions(options));
  }

  /** @internal */
  protected plan(): StepPlan<'step'> {
    const { cleaning, adjustForSize, subsamples } = this.options;
    const { regression = cleaning === 'none' ? 'leastSquares' : 'mm' } = this.options;
    const ranking = cleaning === 'none' ? 'groupwise LARS' : 'robust groupwise LARS';
    return {
      engine: 'robustLars',
      method: `${ranking}, ${REGRESSIONS[regression]} refits`,
      family: 'gaussian',
      link: 'identity',
      readsAs: { name: 'gaussian' },
      axis: 'step',
      certificate: 'stationarity',
      tolerance: 1e-7,
      isGrouped: true,
      criteria: robustBic,
      metric: cleaning === 'none' && regression === 'leastSquares' ? undefined : 'trimmedRmse',
      fields: () => ({ cleaning, regression, adjustForSize, subsamples }),
    };
  }

  /** @internal */
  pathOf({ request, legend }: StepTraining, result: StepResult): RobustGroupLarsPath {
    return new RobustGroupLarsPath(request, result, legend as StepLegend<'step'>, this);
  }
}
