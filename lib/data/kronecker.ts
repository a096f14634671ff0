import type { CheckedKronecker, CheckedMatrix } from '../addon/protocol.js';
import { mismatch, SparsepathError } from '../errors.js';
import {
  checkMatrix,
  type DenseMatrix,
  type Float64Matrix,
  LONGEST_SIDE,
  readDense,
} from './matrix.js';
import { KRONECKER, type MatrixSource, nextMatrixId } from './matrix-source.js';
import { finishNow, ready } from './slices.js';
import { INSPECT } from './text.js';
import { isList } from './vectors.js';

/** The matrix of one dimension of an array: a row for each index there. */
export type Marginal = readonly ArrayLike<number>[] | DenseMatrix;

function refuse(problem: string): never {
  throw new SparsepathError('INVALID_INPUT', problem);
}

function readComponent(given: unknown, name: string): readonly Float64Matrix[] {
  if (!Array.isArray(given) || given.length === 0) {
    throw mismatch('INVALID_INPUT', name, 'be a list with a matrix for each dimension', given);
  }
  if (isList(given[0]) && typeof given[0][0] === 'number') {
    refuse(`${name} is a single matrix. Give the marginals in one list, as in kronecker([a, b]).`);
  }
  const marginals = Array.from(given, (entry, mode) => {
    const marginal = finishNow(readDense(`${name}[${mode}]`, entry));
    const { rows, cols } = marginal;
    if (rows * cols === 0) {
      refuse(`${name}[${mode}] must have rows and columns, but is ${rows} by ${cols}.`);
    }
    return Object.freeze(marginal);
  });
  return Object.freeze(marginals);
}

const sidesOf = (marginals: readonly Float64Matrix[], side: 'rows' | 'cols'): number[] =>
  marginals.map((marginal) => marginal[side]);

const productOf = (sides: readonly number[]): number => sides.reduce((a, b) => a * b, 1);

/** Kronecker products side by side, held as their marginal matrices. Make one with `kronecker`. */
export class KroneckerMatrix {
  readonly rows: number;
  readonly cols: number;
  /** The sides of the array whose cells are the rows. */
  readonly shape: readonly number[];
  /** For each component, a copy of its marginals, by column. */
  readonly components: readonly (readonly Float64Matrix[])[];
  /** @internal */
  readonly format: typeof KRONECKER = KRONECKER;

  /** @internal */
  constructor(components: readonly unknown[]) {
    if (components.length === 0) refuse('kronecker needs a list of matrices, but got nothing.');
    const nameOf = (index: number): string =>
      components.length > 1 ? `components[${index}]` : 'marginals';
    this.components = Object.freeze(
      Array.from(components, (component, index) => readComponent(component, nameOf(index))),
    );
    const shapes = this.components.map((marginals) => sidesOf(marginals, 'rows'));
    const odd = shapes.findIndex((shape) => shape.join() !== shapes[0].join());
    if (odd >= 0) {
      refuse(
        `The components must describe one array, but ${nameOf(0)} has ${shapes[0].join(' × ')} ` +
          `rows and ${nameOf(odd)} has ${shapes[odd].join(' × ')}.`,
      );
    }
    this.shape = Object.freeze(shapes[0]);
    this.rows = productOf(this.shape);
    this.cols = this.components.reduce((sum, own) => sum + productOf(sidesOf(own, 'cols')), 0);
    if (Math.max(this.rows, this.cols) > LONGEST_SIDE) {
      refuse(
        `A Kronecker product may have up to ${LONGEST_SIDE} rows and columns, ` +
          `but this one is ${this.rows} by ${this.cols}.`,
      );
    }
    Object.freeze(this);
  }

  /** A short summary, which `console.log` shows too. */
  toString(): string {
    const coefficients = this.components.map((own) => sidesOf(own, 'cols').join(' × '));
    return (
      `Kronecker matrix, ${this.rows} by ${this.cols}: ` +
      `${this.shape.join(' × ')} cells, ${coefficients.join(' + ')} coefficients`
    );
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

/**
 * `kronecker([x1, x2, x3])` stands for x3 ⊗ x2 ⊗ x1, which is never formed. Cells and coefficients
 * have their first index fastest. Several lists give their products side by side.
 */
export function kronecker(...components: (readonly Marginal[])[]): KroneckerMatrix {
  return new KroneckerMatrix(components);
}

/** As `checkMatrix`, for those who can also take a Kronecker product. */
export function checkAnyMatrix(x: unknown): MatrixSource<CheckedMatrix | CheckedKronecker> {
  if (typeof x !== 'object' || x === null || Reflect.get(x, 'format') !== KRONECKER) {
    return checkMatrix(x);
  }
  const given: unknown = Reflect.get(x, 'components');
  if (!Array.isArray(given)) throw mismatch('INVALID_INPUT', 'x.components', 'be a list', given);
  // The marginals are small. A checked copy also serves one that came from another thread.
  const { rows, cols, components } = new KroneckerMatrix(given);
  return {
    rows,
    cols,
    load: () => ready({ id: nextMatrixId(), rows, cols, components }),
  };
}
