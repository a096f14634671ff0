import * as v from 'valibot';
import type { Label } from '../data/labels.js';
import { type Matrix, readMatrix } from '../data/matrix.js';
import { oneOf, optionReader } from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import type { TableDesign } from '../data/terms.js';
import { allocate, readNumbers } from '../data/vectors.js';
import { mismatch, SparsepathError } from '../errors.js';
import { FAMILIES, type FamilyName } from './families.js';
import { addProduct } from './product.js';

export const MODEL_FORMAT = 'sparsepath-model';
export const MODEL_VERSION = 1;

export interface PredictOptions {
  /** The expected response (the default), the linear predictor, or the likelier class. */
  readonly type?: 'response' | 'link' | 'class';
  /** One number per row. A model that was fitted with an offset needs it. */
  readonly offset?: ArrayLike<number>;
}

export interface ModelFields {
  readonly family: FamilyName;
  readonly lambda: number;
  readonly intercept: number;
  readonly coefficients: Float64Array;
  readonly usesOffset: boolean;
  readonly classes?: readonly Label[];
  readonly design?: TableDesign;
}

/** A model as JSON holds it. `loadModel` reads it back. */
export interface SavedModel extends Omit<ModelFields, 'coefficients'> {
  readonly format: typeof MODEL_FORMAT;
  readonly version: number;
  readonly kind: 'linear';
  readonly coefficients: readonly number[];
}

const readPredictOptions = optionReader('predict', {
  type: v.optional(oneOf(['response', 'link', 'class']), 'response'),
  offset: v.optional(v.unknown()),
});

/** One fitted model. It is plain data, so `loadModel` also revives a structured clone of it. */
export class LinearModel implements ModelFields {
  readonly format: typeof MODEL_FORMAT = MODEL_FORMAT;
  readonly version: number = MODEL_VERSION;
  readonly kind = 'linear' as const;
  readonly family: FamilyName;
  readonly lambda: number;
  readonly intercept: number;
  /** In the order and units of the columns of x. */
  readonly coefficients: Float64Array;
  readonly usesOffset: boolean;
  /** The sorted labels of a binomial response. The second is the event. */
  readonly classes?: readonly Label[];
  /** The variables behind the columns, if the model was fitted to a file. */
  readonly design?: TableDesign;

  constructor(fields: ModelFields) {
    this.family = fields.family;
    // JSON has no negative zero, and adding 0 removes it.
    this.lambda = fields.lambda + 0;
    this.intercept = fields.intercept + 0;
    this.coefficients = fields.coefficients;
    this.usesOffset = fields.usesOffset;
    this.classes = fields.classes && Object.freeze([...fields.classes]);
    this.design = fields.design;
  }

  /** One prediction for each row of x. For the binomial family, the probability of the event. */
  predict(x: Matrix, options?: PredictOptions & { type?: 'response' | 'link' }): Float64Array;
  predict(x: Matrix, options: PredictOptions & { type: 'class' }): Label[];
  predict(x: Matrix, options?: PredictOptions): Float64Array | Label[];
  predict(x: Matrix, options?: PredictOptions): Float64Array | Label[] {
    const { type, offset } = readPredictOptions(options);
    const links = this.#links(x, offset);
    if (type === 'link') return links;
    if (type === 'response') return links.map(FAMILIES[this.family].mean);
    const { classes } = this;
    if (classes === undefined) {
      throw mismatch(
        'INVALID_OPTION',
        'type',
        `be "response" or "link" for the ${this.family} family`,
        type,
      );
    }
    return Array.from(links, (link) => classes[link > 0 ? 1 : 0]);
  }

  toJSON(): SavedModel {
    const { format, version, kind, family, lambda, intercept, usesOffset, classes, design } = this;
    const fields = { format, version, kind, family, lambda, intercept, usesOffset };
    return {
      ...fields,
      ...(classes && { classes }),
      ...(design && { design }),
      coefficients: [...this.coefficients],
    };
  }

  #links(x: Matrix, offset: unknown): Float64Array {
    const source = readMatrix(x);
    const { length } = this.coefficients;
    if (source.cols !== length && source.rows > 0) {
      throw mismatch('INVALID_INPUT', 'x', `have ${length} columns, as the model has`, source.cols);
    }
    if (this.usesOffset && offset === undefined) {
      throw new SparsepathError(
        'INVALID_OPTION',
        'offset is required, because the model was fitted with one.',
      );
    }
    const links =
      offset === undefined
        ? allocate(Float64Array, source.rows)
        : readNumbers('offset', offset, source.rows);
    addProduct(finishNow(source.load(false)), this.coefficients, links);
    for (let row = 0; row < links.length; row += 1) {
      links[row] += this.intercept;
      if (!Number.isFinite(links[row])) {
        throw new SparsepathError('NUMERICAL_RANGE', `The prediction for row ${row} overflows.`);
      }
    }
    return links;
  }
}
