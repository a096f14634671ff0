import * as v from 'valibot';
import { checkAnyMatrix } from '../data/kronecker.js';
import type { Label } from '../data/labels.js';
import { readOffset } from '../data/matrix.js';
import { oneOf, optionReader } from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import { INSPECT } from '../data/text.js';
import { type Effect, effectsOf, type Slopes } from '../design/effects.js';
import type { Encoding } from '../design/encoding.js';
import { type EncodedRows, encodeRows, type RowOptions, rowEntries } from '../design/new-rows.js';
import { mismatch, SparsepathError } from '../errors.js';
import type { FamilyName, FamilyParameters } from './families.js';
import { modelText } from './print.js';
import { addProduct, linksOfRows } from './product.js';
import type { AnyModel } from './unpack.js';

export const MODEL_FORMAT = 'sparsepath-model';
export const MODEL_VERSION = 1;

export interface PredictOptions<Offset = ArrayLike<number>> extends RowOptions {
  /** The expected response (the default), the linear predictor, or the likeliest class. */
  readonly type?: 'response' | 'link' | 'class';
  /** One number per row and output. A model that was fitted with one needs it, or its design's column. */
  readonly offset?: Offset;
}

export interface SelectedGroup {
  readonly label: Label;
  /** Of its coefficients, on the scale on which the penalty acts. */
  readonly norm: number;
}

/** What every kind of model has. */
export interface ModelFields {
  readonly family: FamilyName;
  /** Those of the family, if it has any. */
  readonly parameters?: FamilyParameters;
  readonly lambda: number;
  readonly usesOffset: boolean;
  /** The sorted labels of the response. Of two in one output, the second is the event. */
  readonly classes?: readonly Label[];
  /** The groups that are not 0, if the estimator has groups. */
  readonly selectedGroups?: readonly SelectedGroup[];
  /** The variables behind the columns, if the model was fitted to a design. */
  readonly design?: Encoding;
}

/** A model as JSON holds it. `loadModel` reads it back. */
export interface SavedModel extends ModelFields {
  readonly format: typeof MODEL_FORMAT;
  readonly version: number;
  readonly kind: 'linear' | 'multiOutput' | 'survival';
  readonly [member: string]: unknown;
}

const readPredictOptions = optionReader('predict', {
  type: v.optional(oneOf(['response', 'link', 'class']), 'response'),
  offset: v.optional(v.unknown()),
  ...rowEntries,
});

export function requireFinite(
  predictions: Float64Array,
  rowOf: (at: number) => number,
  hint = '',
): void {
  let at = 0;
  while (at < predictions.length && Number.isFinite(predictions[at])) at += 1;
  if (at === predictions.length) return;
  throw new SparsepathError(
    'NUMERICAL_RANGE',
    `The prediction for row ${rowOf(at)} overflows.${hint}`,
  );
}

/** One fitted model. It is plain data, so `loadModel` also revives a structured clone of it. */
export abstract class Model implements ModelFields {
  readonly format: typeof MODEL_FORMAT = MODEL_FORMAT;
  readonly version: number = MODEL_VERSION;
  abstract readonly kind: SavedModel['kind'];
  readonly family: FamilyName;
  readonly parameters?: FamilyParameters;
  readonly lambda: number;
  readonly usesOffset: boolean;
  readonly classes?: readonly Label[];
  readonly selectedGroups?: readonly SelectedGroup[];
  readonly design?: Encoding;

  constructor(fields: ModelFields) {
    this.family = fields.family;
    this.parameters = fields.parameters;
    // JSON has no negative zero, and adding 0 removes it.
    this.lambda = fields.lambda + 0;
    this.usesOffset = fields.usesOffset;
    this.classes = fields.classes && Object.freeze([...fields.classes]);
    this.selectedGroups = fields.selectedGroups;
    this.design = fields.design;
  }

  toJSON(): SavedModel {
    const { format, version, kind, family, lambda, usesOffset } = this;
    const { parameters, classes, selectedGroups, design } = this;
    return {
      ...{ format, version, kind, family },
      ...(parameters && { parameters }),
      ...{ lambda, usesOffset },
      ...(classes && { classes }),
      ...(selectedGroups && { selectedGroups }),
      ...(design && { design }),
    };
  }

  /** What each term of the model's design adds to the linear predictor. */
  effects(): Effect[] {
    if (this.design) return effectsOf(this.design, this.slopes());
    const problem =
      'The model has no terms, because it was fitted to a matrix and not to a Design.';
    throw new SparsepathError('INVALID_INPUT', problem);
  }

  /** @internal */
  protected abstract slopes(): Slopes;

  /** @internal `classes` is there if they are asked for. */
  protected readRequest(
    x: unknown,
    options: unknown,
  ): { type: string; rows: EncodedRows; classes?: readonly Label[] } {
    const settings = readPredictOptions(options);
    const { type } = settings;
    if (type === 'class' && !this.classes) {
      const requirement = `be "response" or "link" for the ${this.family} family`;
      throw mismatch('INVALID_OPTION', 'type', requirement, type);
    }
    const rows = encodeRows(this.design, x, settings);
    return { type, rows, classes: type === 'class' ? this.classes : undefined };
  }

  /** @internal The linear predictors, one output after another. `beta` is by column too. */
  protected links(
    { matrix: x, offset }: EncodedRows,
    beta: Float64Array,
    intercept: number | Float64Array,
  ): Float64Array {
    if (
      Array.isArray(x) &&
      typeof intercept === 'number' &&
      offset === undefined &&
      !this.usesOffset
    ) {
      const links = linksOfRows(x, beta, intercept);
      if (links) return links;
    }
    const outputs = typeof intercept === 'number' ? undefined : intercept.length;
    const intercepts = typeof intercept === 'number' ? [intercept] : intercept;
    const source = checkAnyMatrix(x);
    const { rows } = source;
    const cols = beta.length / intercepts.length;
    if (source.cols !== cols && rows > 0) {
      throw mismatch('INVALID_INPUT', 'x', `have ${cols} columns, as the model has`, source.cols);
    }
    if (this.usesOffset && offset === undefined) {
      const problem = 'offset is required, because the model was fitted with one.';
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    const links = finishNow(readOffset(offset, rows, outputs));
    const matrix = finishNow(source.load(false));
    for (const [output, level] of intercepts.entries()) {
      const own = links.subarray(output * rows, (output + 1) * rows);
      addProduct(matrix, beta.subarray(output * cols, (output + 1) * cols), own);
      for (let row = 0; row < rows; row += 1) own[row] += level;
    }
    requireFinite(links, (at) => at % rows);
    return links;
  }

  /** A short summary, which `console.log` shows too. */
  toString(): string {
    return modelText(this as Model as AnyModel);
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}
