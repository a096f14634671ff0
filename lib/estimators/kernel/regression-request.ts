import type { KernelRegressionRequest } from '../../addon/kernel-regression-protocol.js';
import type { PathRequest } from '../../addon/path-protocol.js';
import { sumOf } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { pointsOf } from '../../model/kernel/kernels.js';
import type { PathData } from '../path-plan.js';
import { requireKernelMemory } from './memory.js';
import {
  isInRange,
  KERNEL_METHODS,
  type KernelRegressionSettings,
  lambdasOf,
  penalizesPredictions,
} from './regression-options.js';

export const KERNEL_TOLERANCE = 1e-7;
const PATIENCE = 15;

/** The n by n matrices of float64 that a method holds at once, with the kernel matrix. */
function squaresHeld(settings: KernelRegressionSettings): number {
  const { method } = settings;
  // In float32, once it is large enough to matter.
  if (method === 'signGradient') return 0.5;
  if (method === 'coordinate' || penalizesPredictions(settings)) return 1;
  // A factor with room to grow, and its old copy. Or eigenvectors, and LAPACK's workspace of two.
  return method === 'l1' || method === 'lInfinity' ? 4.25 : 4;
}

/** The root of the summed variances: two rows are √2 times as far apart, in the mean square. */
function spreadOf({ x, weights }: PathData, standardize: boolean): number {
  const { rows, cols, data } = pointsOf(x);
  const total = sumOf(weights);
  const pivot = weights.findIndex((weight) => weight > 0);
  let sum = 0;
  for (let col = 0; col < cols; col += 1) {
    let [mean, squares] = [0, 0];
    for (let row = 0; row < rows; row += 1) {
      if (weights[row] === 0) continue;
      const distance = data[row * cols + col] - data[pivot * cols + col];
      mean += (weights[row] / total) * distance;
      squares += (weights[row] / total) * distance ** 2;
    }
    const variance = Math.max(0, squares - mean ** 2);
    sum += standardize ? Math.sign(variance) : variance;
  }
  const spread = sum === 0 ? 1 : Math.sqrt(sum);
  if (isInRange(spread)) return spread;
  throw new SparsepathError('NUMERICAL_RANGE', 'The spread of x is out of range. Rescale x.');
}

/** The engine's own fields of a request. */
export function kernelRegressionFields(
  settings: KernelRegressionSettings,
  data: PathData,
): Omit<KernelRegressionRequest, Exclude<keyof PathRequest, 'positions'>> {
  const { method, kernel, intercept, standardize, stepSize, lambdaCount: count = 100 } = settings;
  const { rows, cols } = data;
  const positions = data.positions.length > 0 ? data.positions : lambdasOf(settings);
  if (method === 'ridge' && positions.includes(0)) {
    throw mismatch('INVALID_OPTION', 'at', 'hold positive lambdas for ridge', 0);
  }
  const squares = squaresHeld(settings);
  // The points are held twice, and each model's coefficients and fitted values up to six times.
  const numbers = rows * (squares * rows + 2 * cols + 6 * (positions.length || count));
  const advice = `Use fewer rows${squares > 1 ? ', or the method "signGradient" or "coordinate"' : ''}.`;
  const memoryShare = requireKernelMemory(rows, numbers, advice, 8 * Math.min(1, squares));
  const takesFixedSteps = method === 'signGradient' || method === 'coordinate';
  const patience = settings.patience ?? (takesFixedSteps ? PATIENCE : count);
  return {
    ...{ method, kernel, intercept, standardize, stepSize, positions, count, memoryShare },
    bandwidth: settings.bandwidth ?? spreadOf(data, standardize),
    penalizesPredictions: penalizesPredictions(settings),
    momentum: settings.momentum ?? 0,
    nesterov: settings.nesterov ?? false,
    maxSteps: settings.maxSteps ?? (KERNEL_METHODS[method].axis === 'time' ? 10_000 : 1000),
    tolerance: settings.tolerance ?? KERNEL_TOLERANCE,
    minRatio: settings.lambdaMinRatio ?? 0,
    patience: patience < count ? patience : 0,
    assesses: false,
    fullWeight: sumOf(data.weights),
  };
}
