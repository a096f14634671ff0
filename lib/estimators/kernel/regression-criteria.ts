import type { KernelRegressionResult } from '../../addon/kernel-regression-protocol.js';
import { sumOf } from '../../data/vectors.js';
import { SparsepathError } from '../../errors.js';
import type { Grid } from '../../selection/grid.js';
import type { CriteriaRule } from '../path-plan.js';
import {
  KERNEL_METHODS,
  type KernelRegressionSettings,
  penalizesPredictions,
} from './regression-options.js';

/** What `informationCriteria` takes for kernel regression. */
export interface KernelCriteriaOptions {
  /** The leave-one-out error (the default), or generalised cross-validation. */
  readonly criterion?: 'loo' | 'gcv';
  /** Values to try for options of the estimator, such as `{ bandwidth: [0.5, 1] }`. */
  readonly grid?: Grid;
}

/** @internal Both rest on the H in fitted = H y. */
export function kernelCriteria(settings: KernelRegressionSettings): CriteriaRule {
  const { method } = settings;
  return {
    names: ['loo', 'gcv'],
    entries: {},
    takesGrid: true,
    allowsSaturation: true,
    fields() {
      const onPredictions = penalizesPredictions(settings);
      if (method !== 'signGradient' && method !== 'coordinate' && !onPredictions)
        return { assesses: true };
      const subject = onPredictions ? 'a penalty on predictions' : KERNEL_METHODS[method].words;
      const problem = `There is no formula for leaving a row out of ${subject}. Use crossValidate.`;
      throw new SparsepathError('INVALID_OPTION', problem);
    },
    async judge({ request, result }, { criterion }) {
      const { deviance, trace, leaveOneOut } = result as KernelRegressionResult;
      const size = sumOf(request.weights);
      const gcv = deviance.map((squares, k) =>
        trace[k] < size ? squares / size / (1 - trace[k] / size) ** 2 : Number.POSITIVE_INFINITY,
      );
      const others: Record<string, Float64Array> = { loo: leaveOneOut, gcv };
      return { values: others[criterion], others, degreesOfFreedom: trace };
    },
  };
}
