import * as v from 'valibot';
import type { Control } from '../../addon/run.js';
import type { StepRequest } from '../../addon/step-protocol.js';
import { positive } from '../../data/schema.js';
import { continueGently } from '../../data/slices.js';
import { countWeighted } from '../../data/vectors.js';
import { SparsepathError } from '../../errors.js';
import { prepare } from '../../estimators/estimator.js';
import { Lasso } from '../../estimators/lasso.js';
import { share } from '../../estimators/options.js';
import type { StepCriteria, UsualCriteriaOptions } from '../../estimators/stagewise/estimator.js';
import { groupCounts } from '../../model/stagewise/replay.js';
import { CRITERIA, type Criterion, criteriaOf, hasFixedDispersion } from '../criterion.js';
import { leastSquares, MOST_EXACT, noiseVariance, refuseCp } from '../freedom.js';
import { sampleSizeEntry, sampleSizeOf } from '../sample-size.js';

/** The variance of the noise by least squares on all columns, or why there is none. */
async function fullVariance(
  { x, response, weights, offset, seed }: StepRequest,
  sampleSize: number,
  control: Control,
): Promise<number | string> {
  if (x.cols + 1 >= Math.min(sampleSize, countWeighted(weights))) {
    return 'needs more rows than coefficients';
  }
  const matrix = 'indptr' in x ? { ...x, format: x.order === 'row' ? 'csr' : 'csc' } : x;
  const work = new Lasso()[prepare](matrix, response, { weights, offset, seed }, false);
  const { request } = await continueGently(work, control.signal);
  const full = await leastSquares(request, control);
  if (full.gap[0] > request.tolerance) return 'did not converge';
  return noiseVariance(full, sampleSize, 1) ?? 'leaves no residuals';
}

/** @internal The lasso family's criteria, from a path's own deviance and degrees of freedom. */
export const usualCriteria: StepCriteria = {
  names: ['bic', 'aic', 'ebic', 'gcv', 'cp'],
  entries: {
    ebicGamma: v.optional(share, 1),
    dispersion: v.optional(positive),
    sampleSize: sampleSizeEntry,
  },
  async judge({ request, result, legend }, options, control) {
    const { family } = legend.shared;
    if (family === 'rank' || family === 'smoothedZeroOne') {
      const problem = `The ${family} loss is no log-likelihood, so it has no such criterion. Use cross-validation.`;
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    const criterion = options.criterion as Criterion;
    const suitable = criteriaOf(family, criterion);
    const { ebicGamma = 1, ...given } = options as UsualCriteriaOptions;
    const { sampleSize, total } = sampleSizeOf(request.weights, given.sampleSize);
    const scale = sampleSize / total;
    const dispersion = given.dispersion ?? (hasFixedDispersion(family) ? 1 : undefined);
    const isWorthIt =
      suitable.includes('cp') && (criterion === 'cp' || request.x.cols < MOST_EXACT);
    const found = dispersion ?? (isWorthIt ? await fullVariance(request, sampleSize, control) : '');
    if (typeof found === 'string' && criterion === 'cp') refuseCp(found);
    const variance = typeof found === 'number' ? found : undefined;
    const sample = {
      observations: sampleSize,
      evidence: sampleSize,
      dispersion,
      variance,
      ebicGamma,
    };
    const selected = groupCounts(result, request.groupOf);
    const valuesOf = (name: Criterion): Float64Array =>
      result.deviance.map((deviance, k) => {
        const size = {
          freedom: result.freedom[k],
          candidates: request.groups,
          selected: selected[k],
        };
        return CRITERIA[name].value({ deviance: scale * deviance, ...size }, sample);
      });
    const names = suitable.filter((name) => name !== 'cp' || variance !== undefined);
    const others = Object.fromEntries(names.map((name) => [name, valuesOf(name)]));
    return {
      values: others[criterion],
      others,
      dispersion: criterion === 'cp' ? variance : dispersion,
    };
  },
};
