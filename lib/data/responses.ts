import { describe, describeAll, mismatch, SparsepathError } from '../errors.js';
import { distinctLabels, type Label, sortLabels } from './labels.js';
import { CALL_COST, eachIndex, fillWith, firstWhere, holdsForAll, LOOKUP_COST } from './loops.js';
import { readDense } from './matrix.js';
import type { Sliced } from './slices.js';
import { allocate, numbersFrom, readLabels, readNumbers } from './vectors.js';

/** A kind of row without which there is nothing to fit. */
export interface RowKind {
  /** The start of a sentence, such as `The class "a"`. */
  readonly name: string;
  has(row: number): boolean;
}

/** A response as the loss reads it. */
export interface Response {
  /** A matrix by column. */
  readonly values: Float64Array;
  /** Their number, if the family has several. */
  readonly outputs?: number;
  /** The labels behind the values 0 and 1, or behind the columns. */
  readonly classes?: readonly Label[];
  /** The labels behind the stratum numbers. */
  readonly strata?: ReadonlyMap<number, Label>;
  readonly kinds?: readonly RowKind[];
  /** A number for each row, which folds should spread evenly. */
  readonly balance?: ArrayLike<number>;
}

/** A row of weight 0 is as good as deleted, so its value need not suit the family. */
export type ResponseReader = (
  y: unknown,
  weights: Float64Array,
  family: string,
) => Sliced<Response>;

/** Past this many, classes of under two rows each are taken for a numeric response. */
const MOST_TINY_CLASSES = 50;

export function everyRow(weights: Float64Array): string {
  return weights.includes(0) ? 'every row with weight' : 'every row';
}

export function* anyNumbers(y: unknown, weights: Float64Array): Sliced<Response> {
  return { values: yield* readNumbers('y', y, weights.length, weights) };
}

function numbersThat(holds: (value: number) => boolean, range: string): ResponseReader {
  return function* (y, weights, family) {
    const values = yield* readNumbers('y', y, weights.length, weights);
    const row = yield* firstWhere(values.length, (at) => weights[at] > 0 && !holds(values[at]));
    if (row < 0) return { values };
    const requirement = `be ${range} for the ${family} family`;
    throw mismatch('INVALID_RESPONSE', 'y', requirement, values[row], `row ${row}`);
  };
}

export const positiveNumbers: ResponseReader = numbersThat((value) => value > 0, 'positive');

export const amounts: ResponseReader = function* (y, weights, family) {
  const { values } = yield* numbersThat((value) => value >= 0, '0 or more')(y, weights, family);
  if (yield* holdsForAll(values.length, (row) => values[row] === 0 || weights[row] === 0)) {
    const problem = `y must have a positive value for the ${family} family, but ${everyRow(weights)} has 0.`;
    throw new SparsepathError('INVALID_RESPONSE', problem);
  }
  return { values, kinds: [{ name: 'The positive part of y', has: (row) => values[row] > 0 }] };
};

export const numberMatrix: ResponseReader = function* (y, weights) {
  const { rows, cols, data } = yield* readDense('y', y);
  if (rows !== weights.length) {
    throw mismatch('INVALID_INPUT', 'y', `have ${weights.length} rows, as x has`, rows);
  }
  if (cols === 0) throw mismatch('INVALID_INPUT', 'y', 'have a column or more', cols);
  return { values: data, outputs: cols };
};

function* readClassLabels(
  y: unknown,
  weights: Float64Array,
  family: string,
  count: string,
): Sliced<Label[]> {
  const rows = weights.length;
  const labels = yield* readLabels('y', y, rows, weights);
  const first = labels[yield* firstWhere(rows, (row) => weights[row] > 0)];
  yield* fillWith(labels, (row) => (weights[row] > 0 ? labels[row] : first));
  if ((yield* firstWhere(rows, (row) => labels[row] !== first)) >= 0) return labels;
  throw new SparsepathError(
    'INVALID_RESPONSE',
    `y must have ${count} for the ${family} family, but ${everyRow(weights)} has ${describe(first)}.`,
  );
}

function classKinds(
  classes: readonly Label[],
  has: (code: number, row: number) => boolean,
): RowKind[] {
  return classes.map((label, code) => ({
    name: `The class ${describe(label)}`,
    has: (row) => has(code, row),
  }));
}

function binary(allowsProportions: boolean): ResponseReader {
  const isProportion = (label: Label): boolean =>
    allowsProportions && typeof label === 'number' && label >= 0 && label <= 1;
  return function* (y, weights, family) {
    const labels = yield* readClassLabels(y, weights, family, 'two classes');
    const areProportions = yield* holdsForAll(labels.length, (row) => isProportion(labels[row]));
    const classes = areProportions ? [0, 1] : yield* sortLabels(yield* distinctLabels(labels));
    if (classes.length !== 2 || typeof classes[0] !== typeof classes[1]) {
      const alternative = allowsProportions ? ', or proportions from 0 to 1,' : '';
      throw new SparsepathError(
        'INVALID_RESPONSE',
        `y must hold two labels of one type${alternative} for the ${family} family, but got ${describeAll(classes)}.`,
      );
    }
    const values = yield* numbersFrom(labels.length, (row) =>
      Number(areProportions ? labels[row] : labels[row] === classes[1]),
    );
    const kinds = classKinds(classes, (code, row) => values[row] !== 1 - code);
    return { values, classes, kinds, balance: values };
  };
}

export const twoLabels: ResponseReader = binary(false);
export const twoLabelsOrProportions: ResponseReader = binary(true);

/** A column of zeros and ones for each class. */
export const manyLabels: ResponseReader = function* (y, weights, family) {
  const labels = yield* readClassLabels(y, weights, family, 'two classes or more');
  const classes = yield* sortLabels(yield* distinctLabels(labels));
  const stranger = yield* firstWhere(
    labels.length,
    (row) => typeof labels[row] !== typeof labels[0],
  );
  if (stranger >= 0) {
    const requirement = `hold labels of one type, such as ${describe(labels[0])}`;
    throw mismatch('INVALID_RESPONSE', 'y', requirement, labels[stranger], `row ${stranger}`);
  }
  if (classes.length > Math.max(MOST_TINY_CLASSES, labels.length / 2)) {
    throw new SparsepathError(
      'INVALID_RESPONSE',
      `y has ${classes.length} classes in ${labels.length} rows, which is too many for the ${family} family. ` +
        'If it is a measurement, choose another family.',
    );
  }
  const codeOf = new Map(classes.map((label, code) => [label, code]));
  const codes = yield* numbersFrom(
    labels.length,
    (row) => codeOf.get(labels[row]) ?? 0,
    LOOKUP_COST,
  );
  const values = allocate(Float64Array, labels.length * classes.length);
  yield* eachIndex(
    codes.length,
    (row) => {
      values[codes[row] * codes.length + row] = 1;
    },
    CALL_COST + classes.length,
  );
  const kinds = classKinds(classes, (code, row) => codes[row] === code);
  return { values, outputs: classes.length, classes, kinds, balance: codes };
};
