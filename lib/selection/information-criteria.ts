import * as v from 'valibot';
import type { SeparableRequest } from '../addon/protocol.js';
import { keptLassoFitter, spreadLassoFitter } from '../checkpoint/fits.js';
import { jobOf, regressionSubject } from '../checkpoint/job.js';
import { sessionFor } from '../checkpoint/open.js';
import { type SharingOptions, sharingEntries } from '../checkpoint/options.js';
import type { KroneckerMatrix } from '../data/kronecker.js';
import { sumOver } from '../data/loops.js';
import type { Matrix } from '../data/matrix.js';
import { oneOf, optionReader, positive } from '../data/schema.js';
import { continueGently, finishGently, type Sliced } from '../data/slices.js';
import { survivalColumn } from '../data/survival.js';
import { areWhole } from '../data/vectors.js';
import type { Design } from '../design/design.js';
import { SparsepathError } from '../errors.js';
import { Estimator, prepare } from '../estimators/estimator.js';
import type { FamilyOption, ModelOf, ResponseOf } from '../estimators/family.js';
import { FusedEstimator } from '../estimators/fused/estimator.js';
import { type FitOptions, fitEntries, share } from '../estimators/options.js';
import { PathEstimator } from '../estimators/path-estimator.js';
import type { AxisPath } from '../model/axis-path.js';
import type { AnyFusedModel } from '../model/fused/load.js';
import { mpiEntries } from '../mpi/options.js';
import { needsSplitting, splitting } from '../mpi/splitting.js';
import { spreading } from '../mpi/spreading.js';
import { InformationCriteria } from './criteria.js';
import { CRITERION_NAMES, type Criterion, criteriaOf, hasFixedDispersion } from './criterion.js';
import { requireEstimator } from './cross-validate.js';
import {
  exactOrCount,
  FREEDOM_METHODS,
  type FreedomMethod,
  hasSpareRows,
  leastSquares,
  MOST_EXACT,
  measure,
  noiseVariance,
  refuseCp,
  requireYuanLinSuits,
  yuanLin,
} from './freedom.js';
import { type FusedCriteria, type FusedCriteriaOptions, fusedCriteria } from './fused/criteria.js';
import type { PathCriteria, PathCriteriaOptions } from './paths/criteria.js';
import { pathCriteria } from './paths/information-criteria.js';
import { sampleSizeEntry, sampleSizeOf } from './sample-size.js';
import { requireModel } from './trial.js';

export interface InformationCriteriaOptions<Family = FamilyOption>
  extends Omit<FitOptions<Family>, 'checkpoint'>,
    SharingOptions {
  /** The one that chooses `best`. Default: `'bic'`. */
  readonly criterion?: Criterion;
  /** Default: `'exact'`. `'count'` counts the coefficients, and `'yuanLin'` is for the group lasso. */
  readonly degreesOfFreedom?: FreedomMethod;
  /** The weight of EBIC's charge for the number of possible models, from 0 to 1. Default: 1. */
  readonly ebicGamma?: number;
  /** The known dispersion, which for least squares is the variance of the noise. */
  readonly dispersion?: number;
  /** The number of observations that the rows stand for. Default: the sum of the weights. */
  readonly sampleSize?: number;
}

const readOptions = optionReader('informationCriteria', {
  criterion: v.optional(oneOf(CRITERION_NAMES), 'bic'),
  degreesOfFreedom: v.optional(oneOf(FREEDOM_METHODS), 'exact'),
  ebicGamma: v.optional(share, 1),
  dispersion: v.optional(positive),
  sampleSize: sampleSizeEntry,
  ...fitEntries,
  ...sharingEntries,
  ...mpiEntries,
});

function refuse(problem: string): never {
  throw new SparsepathError('INVALID_OPTION', problem);
}

/** The sample size, and the part of it that BIC counts: for the Cox model, the events. */
function* sizesOf(
  { weights, family, response }: SeparableRequest,
  given?: number,
): Sliced<{ sampleSize: number; evidence: number }> {
  const { total, sampleSize } = sampleSizeOf(weights, given);
  if (family.name !== 'cox') return { sampleSize, evidence: sampleSize };
  const status = survivalColumn(response, 'status');
  const events = yield* sumOver(status.length, (row) => status[row] * weights[row]);
  return { sampleSize, evidence: Math.max(1, events * (sampleSize / total)) };
}

/** @internal For a caller that keeps the ranks in step itself. */
export async function lassoCriteria<Family extends FamilyOption>(
  estimator: Estimator<Family>,
  x: Matrix | KroneckerMatrix | Design,
  y: NoInfer<ResponseOf<Family>>,
  options?: NoInfer<InformationCriteriaOptions<Family>>,
): Promise<InformationCriteria<ModelOf<Family>>> {
  if (needsSplitting(options))
    return splitting(options, (own) => lassoCriteria(estimator, x, y, own));
  requireEstimator(estimator);
  const run = readOptions(options);
  const { criterion, degreesOfFreedom: method, ebicGamma } = run;
  const family = estimator.options.family.name;
  const suitable = criteriaOf(family, criterion);
  if (estimator.options.refit) {
    refuse(
      'The degrees of freedom do not cover a refit. Leave it out of the estimator and give the ' +
        'best model to the function refit, or use cross-validation.',
    );
  }
  const training = await finishGently(estimator[prepare](x, y, run, run.copy ?? true), run.signal);
  const { request } = training;
  const { sampleSize, evidence } = await continueGently(
    sizesOf(request, run.sampleSize),
    run.signal,
  );
  const outputs = family === 'multiGaussian' ? request.outputs : 1;
  const dispersion = run.dispersion ?? (hasFixedDispersion(family) ? 1 : undefined);

  const session = await sessionFor(run, () =>
    jobOf('informationCriteria', regressionSubject(estimator, x, request), run),
  );
  if (method === 'yuanLin') requireYuanLinSuits(request, sampleSize);
  const lacksVariance = suitable.includes('cp') && dispersion === undefined;
  const isSpare = hasSpareRows(request, sampleSize);
  if (lacksVariance && !isSpare && criterion === 'cp')
    refuseCp('needs more rows than coefficients');
  const isWorthIt = criterion === 'cp' || request.x.cols * outputs < MOST_EXACT;
  const fitsAll = method === 'yuanLin' || (lacksVariance && isSpare && isWorthIt);
  const fitFreely = session && keptLassoFitter(session, { penalty: 'none' });
  const full = fitsAll ? await leastSquares(request, run, fitFreely) : undefined;
  const isSolved = full !== undefined && full.gap[0] <= request.tolerance;
  if (method === 'yuanLin' && !isSolved) {
    refuse('degreesOfFreedom: "yuanLin" needs least squares, which did not converge. Use "exact".');
  }
  const estimate = isSolved ? noiseVariance(full, sampleSize, outputs) : undefined;
  const variance = suitable.includes('cp') ? (dispersion ?? estimate) : undefined;
  if (variance === undefined && criterion === 'cp') {
    refuseCp(isSolved ? 'leaves no residuals' : 'did not converge');
  }

  const result = await measure(
    request,
    method === 'exact',
    run,
    session && spreadLassoFitter(session),
  );
  requireModel({ options: {}, training }, result);
  const { freedom } = result;
  const plain = method === 'exact' ? exactOrCount(freedom) : freedom.count.slice();
  const intercepts = request.intercept ? outputs : 0;
  return new InformationCriteria({
    training,
    result,
    method,
    freedom: full && method === 'yuanLin' ? yuanLin(result, full, intercepts) : plain,
    sampleSize,
    isSizeDoubtful: run.sampleSize === undefined && !areWhole(request.weights),
    sample: { observations: sampleSize * outputs, evidence, dispersion, variance, ebicGamma },
    criteria: suitable.filter((name) => name !== 'cp' || variance !== undefined),
    criterion,
  });
}

/** Fits the path once, off the event loop, and chooses lambda by AIC, BIC, EBIC, GCV and Cp. */
export function informationCriteria<Family extends FamilyOption>(
  estimator: Estimator<Family>,
  x: Matrix | KroneckerMatrix | Design,
  y: NoInfer<ResponseOf<Family>>,
  options?: NoInfer<InformationCriteriaOptions<Family>>,
): Promise<InformationCriteria<ModelOf<Family>>>;
/** Chooses a fused model, over both its penalties, by AIC, BIC, HBIC, GCV or extended GCV. */
export function informationCriteria<Inputs extends readonly unknown[], Model extends AnyFusedModel>(
  estimator: FusedEstimator<Inputs, Model>,
  ...given: NoInfer<[...Inputs, options?: FusedCriteriaOptions]>
): Promise<FusedCriteria<Model>>;
/** Chooses a model of a LARS, stagewise, kernel or transformation path, by the estimator's criteria. */
export function informationCriteria<Y, Fitted extends AxisPath, Judging>(
  estimator: PathEstimator<Y, Fitted, object, Judging>,
  x: Matrix | Design,
  y: NoInfer<Y>,
  options?: NoInfer<PathCriteriaOptions<Judging>>,
): Promise<PathCriteria<Fitted>>;
export function informationCriteria(estimator: unknown, ...given: unknown[]): Promise<unknown> {
  return spreading(
    given,
    estimator instanceof Estimator ? 'columns' : 'folds',
    (): Promise<unknown> => {
      if (estimator instanceof PathEstimator) return pathCriteria(estimator, given);
      if (estimator instanceof FusedEstimator) return fusedCriteria(estimator, given);
      return lassoCriteria(...([estimator, ...given] as Parameters<typeof lassoCriteria>));
    },
  );
}
