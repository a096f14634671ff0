import type { StepResult } from '../../addon/step-protocol.js';
import { CALL_COST, sumOver } from '../../data/loops.js';
import type { Sliced } from '../../data/slices.js';
import { sumOf } from '../../data/vectors.js';
import { dispersionsOf, type PathDispersions } from '../../model/stagewise/dispersion.js';
import { hasFixedDispersion } from '../../selection/criterion.js';
import type { DgLarsRequest } from './dg-lars-request.js';

/** Keeps the likelihood of an exact fit finite. */
const LEAST_DISPERSION = 1e-300;
/** From here on, Stirling's series is good to 1e-12. */
const STIRLING_FROM = 20;

/** log Γ(a) − a log a + a, without the cancellation. */
function stirlingRest(a: number): number {
  if (a < STIRLING_FROM) return stirlingRest(a + 1) + (a + 1) * Math.log1p(1 / a) - 1;
  const series = (1 / 12 - (1 / 360 - 1 / 1260 / (a * a)) / (a * a)) / a;
  return Math.log((2 * Math.PI) / a) / 2 + series;
}

/** log a! − a log a + a. */
const factorialRest = (a: number): number => (a > 0 ? stirlingRest(a) + Math.log(a) : 0);

/** The part of −2 log-likelihood that depends on the data alone. */
function* dataTerm({ distribution, response, weights }: DgLarsRequest): Sliced<number> {
  const termOf = {
    gaussian: (): number => 0,
    // A proportion of w trials has a binomial coefficient, and a 0 or a 1 has none.
    binomial: (y: number, w: number): number =>
      2 * (factorialRest(w * y) + factorialRest(w * (1 - y)) - factorialRest(w)),
    poisson: (y: number, w: number): number => 2 * w * factorialRest(y),
    gamma: (y: number, w: number): number => 2 * w * Math.log(y),
    inverseGaussian: (y: number, w: number): number => 3 * w * Math.log(y),
  }[distribution];
  return yield* sumOver(
    weights.length,
    (row) => (weights[row] > 0 ? termOf(response[row], weights[row]) : 0),
    8 * CALL_COST,
  );
}

/** How to judge the models of a path. */
export interface LikelihoodRule {
  readonly dispersion: number | keyof PathDispersions;
  /** The observations that a weight of 1 stands for. */
  readonly perWeight: number;
  /** Default: the path's. */
  readonly freedom?: Float64Array;
}

/** −2 log-likelihood plus a charge for each parameter. An unknown dispersion is one of them. */
export function* likelihoodCriteria(
  request: DgLarsRequest,
  result: StepResult,
  { dispersion, perWeight, freedom = result.freedom }: LikelihoodRule,
): Sliced<Record<'aic' | 'bic', Float64Array>> {
  const { distribution } = request;
  const total = sumOf(request.weights);
  const sampleSize = perWeight * total;
  const isFixed = hasFixedDispersion(distribution);
  const dispersions =
    typeof dispersion === 'number'
      ? result.deviance.map(() => dispersion)
      : dispersionsOf(result, distribution, total, sampleSize)[dispersion];
  const dispersionTerm = (phi: number): number => {
    if (isFixed) return 0;
    return distribution === 'gamma' ? 2 * stirlingRest(1 / phi) : Math.log(2 * Math.PI * phi);
  };
  const constant = perWeight * (yield* dataTerm(request));
  const misfits = dispersions.map((own, k) => {
    if (Number.isNaN(own)) return Number.POSITIVE_INFINITY;
    const phi = Math.max(own, LEAST_DISPERSION);
    return (perWeight * result.deviance[k]) / phi + sampleSize * dispersionTerm(phi) + constant;
  });
  const charged = (charge: number): Float64Array =>
    misfits.map((misfit, k) => misfit + charge * (freedom[k] + (isFixed ? 0 : 1)));
  return { aic: charged(2), bic: charged(Math.log(sampleSize)) };
}
