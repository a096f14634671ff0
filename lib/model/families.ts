import { isLabel, type Label, sortLabels } from '../data/labels.js';
import { readNumbers, requireRowList } from '../data/vectors.js';
import { describe, describeAll, mismatch, SparsepathError } from '../errors.js';

export const FAMILY_NAMES = ['gaussian', 'binomial'] as const;
export type FamilyName = (typeof FAMILY_NAMES)[number];

/** A response as the loss reads it. */
export interface Response {
  readonly values: Float64Array;
  /** The labels behind the values 0 and 1. */
  readonly classes?: readonly Label[];
}

interface Family {
  readonly hasClasses: boolean;
  readResponse(y: unknown, weights: Float64Array): Response;
  /** The expected response at a linear predictor. */
  mean(link: number): number;
}

function readLabels(y: unknown, rows: number): Label[] {
  const list = requireRowList('y', y, rows);
  const labels = new Array<Label>(rows);
  for (let row = 0; row < rows; row += 1) {
    const label = list[row];
    if (!isLabel(label)) {
      const code = typeof label === 'number' ? 'NOT_FINITE' : 'INVALID_RESPONSE';
      throw mismatch(code, 'y', 'hold strings, finite numbers or booleans', label, `row ${row}`);
    }
    labels[row] = label;
  }
  return labels;
}

function readTwoClasses(y: unknown, weights: Float64Array): Response {
  const given = readLabels(y, weights.length);
  const first = given[weights.findIndex((weight) => weight > 0)];
  // A row of weight 0 is as good as deleted, and so is its label.
  const labels = given.map((label, row) => (weights[row] > 0 ? label : first));
  if (labels.every((label) => label === first)) {
    const which = weights.includes(0) ? 'every row with weight' : 'every row';
    const problem = `y must have two classes for the binomial family, but ${which} has ${describe(first)}.`;
    throw new SparsepathError('INVALID_RESPONSE', problem);
  }
  if (
    labels.every((label): label is number => typeof label === 'number' && label >= 0 && label <= 1)
  ) {
    return { values: new Float64Array(labels), classes: [0, 1] };
  }
  const classes = sortLabels(new Set(labels));
  if (classes.length !== 2 || typeof classes[0] !== typeof classes[1]) {
    throw new SparsepathError(
      'INVALID_RESPONSE',
      'y must hold two labels of one type, or proportions from 0 to 1, for the binomial family, ' +
        `but got ${describeAll(classes)}.`,
    );
  }
  return { values: new Float64Array(labels.map((label) => Number(label === classes[1]))), classes };
}

export const FAMILIES: Readonly<Record<FamilyName, Family>> = {
  gaussian: {
    hasClasses: false,
    readResponse: (y, weights) => ({ values: readNumbers('y', y, weights.length) }),
    mean: (link) => link,
  },
  binomial: {
    hasClasses: true,
    readResponse: readTwoClasses,
    mean: (link) => 1 / (1 + Math.exp(-link)),
  },
};
