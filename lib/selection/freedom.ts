import type { Freedom, SeparableRequest, SeparableResult } from '../addon/protocol.js';
import { type Control, runAsync } from '../addon/run.js';
import type { LassoFitter } from '../checkpoint/fits.js';
import { countWeighted } from '../data/vectors.js';
import { SparsepathError } from '../errors.js';
import { listAt } from '../model/outline.js';

export const FREEDOM_METHODS = ['exact', 'count', 'yuanLin'] as const;
export type FreedomMethod = (typeof FREEDOM_METHODS)[number];

/** Exact degrees of freedom take time as the cube of a model's coefficients. */
export const MOST_EXACT = 2000;

export interface Measured extends SeparableResult {
  readonly freedom: Freedom;
}

/** Fits a path with its degrees of freedom. */
export async function measure(
  request: SeparableRequest,
  isExact: boolean,
  control: Control,
  fit: LassoFitter = runAsync,
): Promise<Measured> {
  const asking: SeparableRequest = { ...request, mostExact: isExact ? MOST_EXACT : 0 };
  const { freedom, ...result } = await fit(asking, control);
  if (freedom) return { ...result, freedom };
  const problem = 'The native core is older than this library. Build it again.';
  throw new SparsepathError('ADDON_UNAVAILABLE', problem);
}

/** The exact value where there is one, and else the count. */
export function exactOrCount({ exact, count }: Freedom): Float64Array {
  return exact.map((own, k) => (Number.isNaN(own) ? count[k] : own));
}

/** Whether least squares on every column leaves residuals. */
export function hasSpareRows({ x, intercept, weights }: SeparableRequest, size: number): boolean {
  return x.cols + Number(intercept) < Math.min(size, countWeighted(weights));
}

/** The fit of every column, with no penalty and no bounds. */
export function leastSquares(
  request: SeparableRequest,
  { threads, signal }: Control,
  fit?: LassoFitter,
): Promise<Measured> {
  const { concavity: _concavity, bounds: _bounds, adaptive: _adaptive, ...rest } = request.penalty;
  const free = { ...rest, sparseShare: 1, normShare: 0, l1Share: 0, ridge: 0 };
  const unlimited = { lambda: Float64Array.of(0), start: undefined, maxGroups: undefined };
  return measure({ ...request, ...unlimited, penalty: free }, true, { threads, signal }, fit);
}

/** Least squares fits perfectly if it leaves less than this share of the null deviance. */
const ROUNDING_SHARE = 1e-24;

/** The residual sum of squares over the residual degrees of freedom, if anything is left. */
export function noiseVariance(
  full: Measured,
  sampleSize: number,
  outputs: number,
): number | undefined {
  const [unexplained] = full.unexplained;
  const [rank] = exactOrCount(full.freedom);
  if (unexplained <= ROUNDING_SHARE) return undefined;
  return (2 * full.nullLoss * unexplained) / (outputs - rank / sampleSize);
}

export function refuseCp(cause: string): never {
  throw new SparsepathError(
    'INVALID_OPTION',
    `The criterion "cp" needs the variance of the noise, but least squares on all columns ${cause}. ` +
      'Give dispersion, or choose another criterion.',
  );
}

export function requireYuanLinSuits(request: SeparableRequest, size: number): void {
  const { family, penalty, x } = request;
  const isPlain = penalty.sparseShare === 1 && penalty.l1Share === 0 && penalty.ridge === 0;
  const needs: [holds: boolean, need: string][] = [
    [['gaussian', 'multiGaussian'].includes(family.name), `least squares, not ${family.name}`],
    [
      isPlain && !penalty.concavity && !penalty.bounds && penalty.kernels.length === 0,
      'a group lasso with no L1 term, ridge, concavity, bounds or kernels',
    ],
    [penalty.columns.length === x.cols, 'groups that do not overlap'],
    [hasSpareRows(request, size), 'more rows than coefficients'],
  ];
  const unmet = needs.find(([holds]) => !holds);
  if (!unmet) return;
  const problem = `degreesOfFreedom: "yuanLin" needs ${unmet[1]}. Use "exact".`;
  throw new SparsepathError('INVALID_OPTION', problem);
}

/** The intercepts, and 1 + (p − 1) ‖β‖ / ‖least squares‖ for each group (Yuan and Lin, 2006). */
export function yuanLin(path: Measured, full: Measured, intercepts: number): Float64Array {
  const { groupSizes } = path.freedom;
  const fullNorms = new Float64Array(groupSizes.length);
  for (const [at, group] of full.groups.values.entries()) {
    fullNorms[group] = full.groupNorms.values[at];
  }
  return path.lambda.map((_, k) => {
    const norms = listAt(path.groupNorms, k);
    // Correlated groups can outgrow their least squares, but not their number of coefficients.
    const share = (group: number, at: number): number => Math.min(norms[at] / fullNorms[group], 1);
    return listAt(path.groups, k).reduce(
      (sum, group, at) => sum + 1 + (groupSizes[group] - 1) * share(group, at),
      intercepts,
    );
  });
}
