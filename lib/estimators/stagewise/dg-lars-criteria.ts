import * as v from 'valibot';
import { type Control, runAsync } from '../../addon/run.js';
import type { StepResult } from '../../addon/step-protocol.js';
import { integerFrom, named, oneOf, positive } from '../../data/schema.js';
import { continueGently } from '../../data/slices.js';
import { counted } from '../../data/text.js';
import { mismatch } from '../../errors.js';
import type { PathDispersions } from '../../model/stagewise/dispersion.js';
import type { Warning } from '../../model/warnings.js';
import { hasFixedDispersion } from '../../selection/criterion.js';
import { sampleSizeEntry, sampleSizeOf } from '../../selection/sample-size.js';
import { type GrcvSettings, refittedDispersion } from './dg-lars-grcv.js';
import { type LikelihoodRule, likelihoodCriteria } from './dg-lars-likelihood.js';
import type { DgLarsRequest } from './dg-lars-request.js';
import type { StepCriteria } from './estimator.js';

/** What `informationCriteria` takes for `DgLars`. */
export interface DgLarsCriteriaOptions {
  /** The one that chooses `best`. Default: `'bic'`. */
  readonly criterion?: 'aic' | 'bic';
  /**
   * A known φ; an estimate for each model; or one for all, by refitted cross-validation.
   * Default: 1 for the binomial and Poisson families, and else `'pearson'`.
   */
  readonly dispersion?:
    | number
    | 'pearson'
    | 'deviance'
    | 'likelihood'
    | 'grcv'
    | 'mgrcv'
    | {
        readonly name: 'grcv' | 'mgrcv';
        /** Default: 1 for `'grcv'` and 10 for `'mgrcv'`. */
        readonly splits?: number;
        /** The one that chooses columns on each half. Default: `'aic'`. */
        readonly criterion?: 'aic' | 'bic';
      };
  /** Default: `'count'`, the number of coefficients. */
  readonly degreesOfFreedom?: 'count' | 'generalized';
  /** The number of observations that the rows stand for. Default: the sum of the weights. */
  readonly sampleSize?: number;
}

type Estimate = GrcvSettings | { readonly name: keyof PathDispersions };

interface Checked extends Omit<DgLarsCriteriaOptions, 'dispersion'> {
  readonly criterion: 'aic' | 'bic';
  readonly dispersion?: number | Estimate;
}

const splitEntries = (splits: number): v.ObjectEntries => ({
  splits: v.optional(integerFrom(1, 10_000), splits),
  criterion: v.optional(oneOf(['aic', 'bic']), 'aic'),
});

const estimate = named<Estimate>({
  pearson: {},
  deviance: {},
  likelihood: {},
  grcv: splitEntries(1),
  mgrcv: splitEntries(10),
});

/** The path is traced again, as few callers need what costs a Hessian for each model. */
async function generalizedFreedom(
  request: DgLarsRequest,
  { freedom: counts, reached }: StepResult,
  control: Control,
): Promise<{ freedom: Float64Array; warnings: Warning[] }> {
  const { extras } = await runAsync(
    { ...request, findsFreedom: true, keepsScores: false },
    control,
  );
  const found = counts.map((_, k) => extras.generalizedFreedom[Math.min(k, reached - 1)]);
  const isUsable = (own: number): boolean => own >= 0 && own < Number.POSITIVE_INFINITY;
  const missing = found.filter((own) => !isUsable(own)).length;
  const message =
    `The number of coefficients stands in for the generalised degrees of freedom of ${counted(missing, 'model')}. ` +
    'Those need more rows than coefficients, a maximum of the likelihood in all columns, and a positive curvature.';
  return {
    freedom: found.map((own, k) => (isUsable(own) ? own : counts[k])),
    warnings: missing > 0 ? [{ code: 'FREEDOM_APPROXIMATED', message }] : [],
  };
}

/** @internal AIC and BIC from the full likelihood. */
export const dgLarsCriteria: StepCriteria = {
  names: ['bic', 'aic'],
  entries: {
    dispersion: v.optional(v.lazy((given) => (typeof given === 'number' ? positive : estimate))),
    degreesOfFreedom: v.optional(oneOf(['count', 'generalized']), 'count'),
    sampleSize: sampleSizeEntry,
  },
  async judge({ request: given, result, response }, checked, control) {
    const request = given as DgLarsRequest;
    const options = checked as Checked;
    const isFixed = hasFixedDispersion(request.distribution);
    const { total, sampleSize } = sampleSizeOf(request.weights, options.sampleSize);
    const perWeight = sampleSize / total;

    const settle = async (own: number | Estimate): Promise<LikelihoodRule['dispersion']> => {
      if (typeof own === 'number') return own;
      if ('splits' in own)
        return refittedDispersion({ request, response }, own, perWeight, control);
      if (!isFixed) return own.name;
      const requirement = `be a number, "grcv" or "mgrcv" for the ${request.distribution} family, whose likelihood has none`;
      throw mismatch('INVALID_OPTION', 'dispersion', requirement, own.name);
    };
    const dispersion = await settle(options.dispersion ?? (isFixed ? 1 : { name: 'pearson' }));
    const { freedom, warnings } =
      options.degreesOfFreedom === 'generalized'
        ? await generalizedFreedom(request, result, control)
        : { freedom: undefined, warnings: [] };
    const others = await continueGently(
      likelihoodCriteria(request, result, { dispersion, perWeight, freedom }),
      control.signal,
    );
    return {
      values: others[options.criterion],
      others,
      degreesOfFreedom: freedom,
      dispersion: typeof dispersion === 'number' ? dispersion : undefined,
      warnings,
    };
  },
};
