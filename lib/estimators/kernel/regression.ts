import type {
  KernelRegressionRequest,
  KernelRegressionResult,
} from '../../addon/kernel-regression-protocol.js';
import { KernelRegressionPath } from '../../model/kernel/regression-path.js';
import { PathEstimator } from '../path-estimator.js';
import type { PathPlan, PathTraining } from '../path-plan.js';
import { type KernelCriteriaOptions, kernelCriteria } from './regression-criteria.js';
import {
  KERNEL_METHODS,
  type KernelMethod,
  type KernelRegressionOptions,
  type KernelRegressionSettings,
  penalizesPredictions,
  readKernelRegressionOptions,
} from './regression-options.js';
import { KERNEL_TOLERANCE, kernelRegressionFields } from './regression-request.js';

export type { KernelMethod, KernelRegressionOptions } from './regression-options.js';

type AxisOf<Method extends KernelMethod> = (typeof KERNEL_METHODS)[Method]['axis'];

/** The default search, in multiples of the default bandwidth. Among equals the widest wins. */
const BANDWIDTHS = [8, 4, 2, 1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32];

/** Regression on a kernel, by a penalty or by stopping early: smooth, robust or sparse (Allerbo). */
export class KernelRegression<Method extends KernelMethod = 'ridge'> extends PathEstimator<
  ArrayLike<number>,
  KernelRegressionPath<AxisOf<Method>>,
  KernelRegressionSettings,
  KernelCriteriaOptions
> {
  constructor(options?: KernelRegressionOptions<Method>) {
    super(readKernelRegressionOptions(options));
  }

  /** @internal */
  protected plan(): PathPlan {
    const settings = this.options;
    const { method } = settings;
    const { words, axis } = KERNEL_METHODS[method];
    const onPredictions = penalizesPredictions(settings);
    const furtherTimes =
      method === 'flow' ? 'Give later times in at' : 'Raise patience or maxSteps';
    return {
      engine: 'kernelRegression',
      method: onPredictions ? `${words} on predictions` : words,
      family: 'gaussian',
      link: 'identity',
      readsAs: { name: 'gaussian' },
      axis,
      certificate: axis === 'lambda' && !onPredictions ? 'duality' : 'none',
      tolerance: settings.tolerance ?? KERNEL_TOLERANCE,
      metric: method === 'signGradient' || method === 'lInfinity' ? 'mae' : undefined,
      extension: axis === 'lambda' ? 'Lower lambdaMinRatio' : furtherTimes,
      joinsFolds: true,
      criteria: kernelCriteria(settings),
      fields: (data) => kernelRegressionFields(settings, data),
      foldFields: (full) =>
        method === 'lInfinity' && !onPredictions
          ? { bounds: (full as KernelRegressionResult).bounds }
          : {},
      search: ({ request }): Record<string, number[]> => {
        if (settings.bandwidth !== undefined) return {};
        const { bandwidth } = request as KernelRegressionRequest;
        return {
          bandwidth: BANDWIDTHS.map((factor) => Number((factor * bandwidth).toPrecision(3))),
        };
      },
    };
  }

  /** @internal */
  pathOf(
    { request, legend }: PathTraining<KernelRegressionRequest>,
    result: KernelRegressionResult,
  ): KernelRegressionPath<AxisOf<Method>> {
    return new KernelRegressionPath(request, result, legend);
  }
}
