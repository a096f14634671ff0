import * as v from 'valibot';
import type { CheckedKronecker, CheckedMatrix, Observations } from '../addon/protocol.js';
import { checkAnyMatrix } from '../data/kronecker.js';
import type { Label } from '../data/labels.js';
import { CALL_COST, firstWhere, LOOKUP_COST, listFrom } from '../data/loops.js';
import { checkMatrix, readOffset, requireEntries } from '../data/matrix.js';
import { loadUnshared } from '../data/matrix-source.js';
import type { Response, ResponseReader } from '../data/responses.js';
import { isRecord } from '../data/schema.js';
import { inSlices, type Sliced } from '../data/slices.js';
import {
  copyTo,
  countWeighted,
  numbersFrom,
  readLabels,
  readNumbers,
  readWeights,
  repeated,
} from '../data/vectors.js';
import { type NewRows, type RowOptions, rowEntries } from '../design/new-rows.js';
import { describeAll, mismatch, SparsepathError } from '../errors.js';
import type { FamilyOption, OffsetOf, ResponseOf } from '../estimators/family.js';
import type { Inputs } from '../estimators/inputs.js';
import { FAMILIES, type FamilyName } from '../model/families.js';
import type { ModelFields } from '../model/model.js';
import { addProduct } from '../model/product.js';
import { located } from './grid.js';
import { refuseBeside, type SplitSettings } from './splits.js';
import { type GivenRows, type RoleColumns, validationInputs } from './validation-inputs.js';

/** Rows to score the path on, in place of folds. */
export interface ValidationSet<Family = FamilyOption> extends RowOptions {
  /** Raw rows are encoded as those of the training design were. */
  readonly x: NewRows;
  /** Default for raw rows: the design's column, as for `weights` and `offset`. */
  readonly y?: ResponseOf<Family>;
  readonly weights?: ArrayLike<number>;
  readonly offset?: OffsetOf<Family>;
}

export const validationEntry = v.optional(
  v.strictObject(
    {
      x: v.unknown(),
      y: v.optional(v.unknown()),
      weights: v.optional(v.unknown()),
      offset: v.optional(v.unknown()),
      ...rowEntries,
    },
    'be { x, y, weights, offset }',
  ),
);

/** A validation set as the core reads it. */
export interface ValidationRows {
  readonly data: Omit<Observations, 'family'>;
  readonly response: Response;
}

/** What a validation set must agree with. */
export interface TrainedOn {
  readonly request: Pick<Observations, 'x' | 'outputs' | 'responseColumns'>;
  readonly response: Response;
  /** Default: the family's. */
  readonly readResponse?: ResponseReader;
  readonly legend: { readonly shared: Pick<ModelFields, 'family' | 'usesOffset' | 'design'> };
}

/** Readers refuse a y with one class, or no positive count, so they get some more rows to read. */
function* readPadded(
  values: ArrayLike<Label>,
  padding: readonly Label[],
  weights: Float64Array,
  family: FamilyName,
): Sliced<Response> {
  const length = values.length + padding.length;
  const rows = values.length;
  const paddedWeights = yield* copyTo(yield* repeated(1, length), weights);
  const all = yield* listFrom(length, (at) => (at < rows ? values[at] : padding[at - rows]));
  const padded = yield* FAMILIES[family].readResponse(all, paddedWeights, family);
  const kept = yield* numbersFrom(
    (padded.values.length / length) * rows,
    (at) => padded.values[Math.floor(at / rows) * length + (at % rows)],
  );
  return { ...padded, values: kept };
}

function* readClasses(
  y: unknown,
  classes: readonly Label[],
  weights: Float64Array,
  family: FamilyName,
): Sliced<Response> {
  const labels = yield* readLabels('y', y, weights.length, weights);
  const known = new Set(classes);
  const { predicts, hasOutputs } = FAMILIES[family];
  const takesProportions =
    predicts === 'probability' && !hasOutputs && known.has(0) && known.has(1);
  const isKnown = (label: Label): boolean =>
    known.has(label) || (takesProportions && typeof label === 'number' && label > 0 && label < 1);
  const row = yield* firstWhere(
    labels.length,
    (at) => weights[at] > 0 && !isKnown(labels[at]),
    LOOKUP_COST,
  );
  if (row < 0) return yield* readPadded(labels, classes, weights, family);
  const requirement = `be among the training classes ${describeAll(classes)}`;
  throw mismatch('INVALID_RESPONSE', 'y', requirement, labels[row], `row ${row}`);
}

/** Reads y as the training y was read. */
function* readResponse(y: unknown, weights: Float64Array, training: TrainedOn): Sliced<Response> {
  const { family } = training.legend.shared;
  const { classes, kinds, outputs, strata } = training.response;
  if (classes) return yield* readClasses(y, classes, weights, family);
  if (kinds && FAMILIES[family].predicts !== 'risk') {
    return yield* readPadded(
      yield* readNumbers('y', y, weights.length, weights),
      [1],
      weights,
      family,
    );
  }
  const response = yield* (training.readResponse ?? FAMILIES[family].readResponse)(
    y,
    weights,
    family,
  );
  if (isRecord(y) !== (FAMILIES[family].predicts === 'risk') && training.readResponse) {
    const problem = 'y must have the form of the training y: numbers, or { time, status }.';
    throw new SparsepathError('INVALID_RESPONSE', problem);
  }
  if (strata && !response.strata) {
    const problem = 'y.strata is required, because the training rows have strata.';
    throw new SparsepathError('INVALID_RESPONSE', problem);
  }
  if (response.outputs === outputs) return response;
  const requirement = `have ${outputs} columns, as the training y has`;
  throw mismatch('INVALID_INPUT', 'y', requirement, response.outputs);
}

/** The core would find a NaN only after the first path is fitted. The product names its place. */
function* requireFiniteEntries(x: CheckedMatrix | CheckedKronecker): Sliced<void> {
  if (!('data' in x)) return;
  yield* inSlices(x.data.length, CALL_COST, (begin, end) => {
    if (x.data.subarray(begin, end).every(Number.isFinite)) return;
    addProduct(x, new Float64Array(x.cols), new Float64Array(x.rows));
  });
}

function* readRows(given: Inputs, training: TrainedOn, copy: boolean): Sliced<ValidationRows> {
  const isLasso = Reflect.get(training.request, 'engine') === 'separable';
  const source = (isLasso ? checkAnyMatrix : checkMatrix)(given.matrix);
  requireEntries(source);
  const { rows } = source;
  const { outputs, responseColumns, x: trained } = training.request;
  if (source.cols !== trained.cols) {
    const requirement = `have ${trained.cols} columns, as the training x has`;
    throw mismatch('INVALID_INPUT', 'x', requirement, source.cols);
  }
  const weights = yield* readWeights(given.weights, rows);
  if (countWeighted(weights) < 2) {
    throw mismatch(
      'INVALID_INPUT',
      'x',
      'have two rows or more with weight, for a standard error',
      1,
    );
  }
  if (training.legend.shared.usesOffset && given.offset === undefined) {
    const problem = 'offset is required, because the training rows have one.';
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  const response = yield* readResponse(given.y, weights, training);
  const offset = yield* readOffset(given.offset, rows, response.outputs);
  const x = yield* loadUnshared(source, copy);
  yield* requireFiniteEntries(x);
  return {
    data: { x, response: response.values, responseColumns, outputs, weights, offset },
    response,
  };
}

export function refuseFolds(settings: SplitSettings): void {
  const names = ['folds', 'groups', 'stratify', 'repeats', 'ordered'] as const;
  refuseBeside('validation', settings, names, 'a validation set takes the place of the folds');
}

/** @internal */
export function* readValidation(
  given: GivenRows,
  roles: RoleColumns,
  training: TrainedOn,
  copy: boolean,
): Sliced<ValidationRows> {
  try {
    const inputs = yield* validationInputs(given, training.legend.shared.design, roles);
    return yield* readRows(inputs, training, copy);
  } catch (error) {
    throw located(error, 'validation');
  }
}
