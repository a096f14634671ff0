import * as v from 'valibot';
import type { SeparableRequest } from '../addon/protocol.js';
import { runAsync } from '../addon/run.js';
import type { KroneckerMatrix } from '../data/kronecker.js';
import type { Matrix } from '../data/matrix.js';
import { optionReader } from '../data/schema.js';
import { finishGently } from '../data/slices.js';
import type { Design } from '../design/design.js';
import { describe, SparsepathError } from '../errors.js';
import { type Estimator, prepare, type Training } from '../estimators/estimator.js';
import type { FamilyOption, ModelOf, ResponseOf } from '../estimators/family.js';
import { type FitOptions, fitEntries } from '../estimators/options.js';
import { type RefitOption, refitOption } from '../estimators/refit-option.js';
import { coefficientsOf, readStart } from '../estimators/start.js';
import { Model } from '../model/model.js';
import { Path } from '../model/path.js';
import type { AnyModel } from '../model/unpack.js';
import { brief } from '../model/warnings.js';
import { type MpiOptions, mpiEntries } from '../mpi/options.js';
import { needsSplitting, requireNoFolds, splitting } from '../mpi/splitting.js';
import { requireEstimator } from './cross-validate.js';

export interface RefitOptions<Family = FamilyOption>
  extends Omit<FitOptions<Family>, 'lambda' | 'start' | 'checkpoint'>,
    MpiOptions {
  /** A model of the estimator, such as the best of a cross-validation. */
  readonly model: ModelOf<Family>;
  /** Default: `'mle'`. */
  readonly method?: RefitOption;
}

const { lambda: _lambda, start: _start, ...runEntries } = fitEntries;
const readOptions = optionReader('refit', {
  model: v.custom<AnyModel>(
    (value) => value instanceof Model,
    'be a model, from a fit or loadModel',
  ),
  method: v.optional(refitOption, 'mle'),
  ...runEntries,
  ...mpiEntries,
});

function refuse(problem: string): never {
  throw new SparsepathError('INVALID_OPTION', `model does not belong to this fit: ${problem}.`);
}

function requireSameProblem(model: AnyModel, { request, legend: { shared } }: Training): void {
  const size = request.x.cols * request.outputs;
  const { length } = coefficientsOf(model);
  const differ = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);
  if (model.family !== shared.family) {
    refuse(`its family is ${model.family}, but the estimator's is ${shared.family}`);
  }
  if (differ(model.classes, shared.classes)) refuse('its classes are not those of y');
  if (length !== size) refuse(`it has ${length} coefficients, but the fit has ${size}`);
  if (model.design && shared.design && differ(model.design.terms, shared.design.terms)) {
    refuse('its terms, levels or knots are not those of the design');
  }
  if (model.usesOffset && !shared.usesOffset) refuse('it has an offset, but none is given');
}

/** The numbers of the model's groups, or of its columns if the estimator has no groups. */
function groupsOf(model: AnyModel, { request, legend: { groups } }: Training): Float64Array {
  const { columns, groupOf } = request.penalty;
  const { outputs } = request;
  const coefficients = coefficientsOf(model);
  const isUsed = (col: number): boolean =>
    coefficients.subarray(col * outputs, (col + 1) * outputs).some((value) => value !== 0);
  if (!groups) return columns.filter(isUsed);
  if (!model.selectedGroups) refuse('it has no groups, but the estimator has');
  const numbers = new Map(groups.map((label, group) => [label, group]));
  const selected = new Set(
    model.selectedGroups.map(
      ({ label }) => numbers.get(label) ?? refuse(`the estimator has no group ${describe(label)}`),
    ),
  );
  const covered = new Set(columns.filter((_, at) => selected.has(groupOf[at])));
  const stray = columns.find((col) => isUsed(col) && !covered.has(col));
  if (stray !== undefined)
    refuse(`the estimator has column ${stray} in none of its selected groups`);
  return Float64Array.from(selected);
}

/**
 * Fits a model's columns again without their penalty, off the event loop. It fails with the code
 * `NO_REFIT` if that fit does not exist or does not converge.
 */
export async function refit<Family extends FamilyOption>(
  estimator: Estimator<Family>,
  x: Matrix | KroneckerMatrix | Design,
  y: NoInfer<ResponseOf<Family>>,
  options: NoInfer<RefitOptions<Family>>,
): Promise<ModelOf<Family>> {
  if (needsSplitting(options)) return splitting(options, (own) => refit(estimator, x, y, own));
  requireEstimator(estimator);
  const { model, method, ...run } = readOptions(options);
  requireNoFolds(run, 'refit');
  const settings = { ...run, lambda: model.lambda, refit: method };
  const training = await finishGently(
    estimator[prepare](x, y, settings, run.copy ?? true),
    run.signal,
  );
  requireSameProblem(model, training);
  const { x: matrix, outputs, refit: second, tolerance } = training.request;
  const request: SeparableRequest = {
    ...training.request,
    start: readStart(model, [], matrix.cols, outputs),
    refit: second && { ...second, startGroups: groupsOf(model, training) },
  };
  const path = new Path<ModelOf<Family>>(request, await runAsync(request, run), training.legend);
  if (path.converged[0]) return path.at(0);
  throw new SparsepathError(
    'NO_REFIT',
    `The refit missed the tolerance ${tolerance}, with a gap of ${brief(path.gap[0])}. ` +
      'Raise the tolerance, or refit with a larger ridge.',
  );
}
