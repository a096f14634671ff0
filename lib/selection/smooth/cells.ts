import * as v from 'valibot';
import { CALL_COST, eachIndex, fillWith, firstWhere } from '../../data/loops.js';
import { explain, listOf } from '../../data/schema.js';
import type { Sliced } from '../../data/slices.js';
import { isList, numbersFrom } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import type { FamilySettings } from '../../estimators/family.js';
import { FAMILIES } from '../../model/families.js';
import { side } from '../../model/saved.js';
import { productOf } from '../../model/smooth/basis.js';
import { linkOf, MOST_AXES } from '../../model/smooth/model.js';
import { type Places, readEach, readOffsets } from '../../model/smooth/offsets.js';

/** An array's data, checked and copied. */
export interface Cells {
  /** NaN where it is missing. */
  readonly y: Float64Array;
  /** 0 for a cell that is missing, or has no exposure. */
  readonly weights: Float64Array;
  /** It need not be finite where the weight is 0. */
  readonly offset?: Float64Array;
}

const shapeSchema = v.object({ shape: listOf(side, 'be a list of lengths, such as [20, 30]') });

export function readShape(given: unknown, y: unknown): readonly number[] {
  if (!isList(y) || isList(y[0])) {
    const requirement = isList(y)
      ? 'be flat. For nested arrays, give y.flat(Infinity), and the shape from the innermost length out'
      : 'be an array or a typed array';
    throw mismatch('INVALID_INPUT', 'y', requirement, y);
  }
  const result = v.safeParse(shapeSchema, { shape: given }, { abortEarly: true });
  if (!result.success) throw explain(result.issues[0], 'INVALID_INPUT', 'shape');
  const { shape } = result.output;
  if (shape.length > MOST_AXES) {
    throw mismatch('INVALID_INPUT', 'shape', `have at most ${MOST_AXES} sides`, shape.length);
  }
  if (y.length === productOf(shape)) return shape;
  throw mismatch(
    'INVALID_INPUT',
    'y',
    `have ${productOf(shape)} entries for the shape ${shape.join(' × ')}`,
    y.length,
  );
}

/** Such as "cell [2, 0]". */
export function cellName(shape: readonly number[], cell: number): string {
  const indices = shape.map(
    (length, at) => Math.floor(cell / productOf(shape.slice(0, at))) % length,
  );
  return `cell [${indices.join(', ')}]`;
}

export function* readCells(
  given: unknown,
  shape: readonly number[],
  family: FamilySettings,
  settings: { readonly weights?: unknown; readonly offset?: unknown; readonly exposure?: unknown },
): Sliced<Cells> {
  const nameOf = (cell: number): string => cellName(shape, cell);
  const places = (mayLack: Places['mayLack']): Places => ({
    count: productOf(shape),
    nameOf,
    mayLack,
  });
  const y = yield* readEach(
    'y',
    given,
    places(() => true),
  );
  const isMissing = (cell: number): boolean => Number.isNaN(y[cell]);
  const own =
    settings.weights === undefined
      ? undefined
      : yield* readEach('weights', settings.weights, places(isMissing), 0);
  const weights = yield* numbersFrom(y.length, (cell) =>
    isMissing(cell) ? 0 : (own?.[cell] ?? 1),
  );
  const offset = yield* readOffsets(
    settings,
    linkOf(family.name, family),
    places((cell) => weights[cell] === 0),
  );
  const isShare = FAMILIES[family.name].predicts === 'probability';
  yield* eachIndex(y.length, (cell) => {
    if (weights[cell] === 0) return;
    const isUnexposed = offset?.[cell] === -Infinity;
    if (isUnexposed ? y[cell] !== 0 : isShare && (y[cell] < 0 || y[cell] > 1)) {
      const requirement = isUnexposed
        ? 'be 0 or missing where exposure is 0'
        : `be from 0 to 1 for the ${family.name} family`;
      throw mismatch('INVALID_RESPONSE', 'y', requirement, y[cell], nameOf(cell));
    }
    if (isUnexposed) weights[cell] = 0;
  });
  if ((yield* firstWhere(y.length, (cell) => weights[cell] > 0)) >= 0)
    return { y, weights, offset };
  throw new SparsepathError(
    'INVALID_INPUT',
    'y has no cell to fit: each is missing, or has no weight or exposure.',
  );
}

/** For each cell, the number of the block that it lies in. */
export function* blockLabels(
  shape: readonly number[],
  sides: readonly number[],
): Sliced<Int32Array> {
  return yield* fillWith(
    new Int32Array(productOf(shape)),
    (cell) => {
      let [label, stride, rest] = [0, 1, cell];
      for (let at = 0; at < shape.length; at += 1) {
        label += stride * Math.floor((rest % shape[at]) / sides[at]);
        stride *= Math.ceil(shape[at] / sides[at]);
        rest = Math.floor(rest / shape[at]);
      }
      return label;
    },
    CALL_COST * 2 * shape.length,
  );
}
