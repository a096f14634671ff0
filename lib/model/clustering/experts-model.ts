import * as v from 'valibot';
import { checkMatrix, type Float64Matrix, readOffset } from '../../data/matrix.js';
import { oneOf, optionReader, positive } from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { counted, restLines, shorten, tableLines, wrapped } from '../../data/text.js';
import { readNumbers } from '../../data/vectors.js';
import { alignRows } from '../../design/align.js';
import { Design } from '../../design/design.js';
import type { Encoding } from '../../design/encoding.js';
import {
  encodeRows,
  type NewRows,
  type RowOptions,
  type RowSettings,
  rowEntries,
} from '../../design/new-rows.js';
import { SparsepathError } from '../../errors.js';
import { firstMembers } from '../fused/clusters.js';
import { type FusedFields, FusedModel, parseFused } from '../fused/model.js';
import { requireSoundSlopes, slopeEntries } from '../fused/slopes.js';
import { softmax } from '../links.js';
import { type PredictOptions, requireFinite } from '../model.js';
import { MultiOutputModel } from '../multi-output-model.js';
import { columnNamer } from '../names.js';
import { numberColumn } from '../print.js';
import { damaged, matrix, numbers, positions } from '../saved.js';
import { brief } from '../warnings.js';

export interface ExpertsFields extends FusedFields {
  readonly ridge: number;
  /** The merged expert that each original one became, numbered by first member. */
  readonly clusters: Int32Array;
  /** One for each merged expert. */
  readonly intercepts: Float64Array;
  /** A row for each column of x, in its units, and a column for each merged expert. */
  readonly coefficients: Float64Matrix;
  /** Likewise, for the logits of the gate. */
  readonly gateIntercepts: Float64Array;
  readonly gateCoefficients: Float64Matrix;
  /** The mean of each expert's gate over the training rows. */
  readonly shares: Float64Array;
  /** The standard deviation of y about any expert's line. */
  readonly sigma: number;
  readonly usesOffset: boolean;
  /** The variables behind the columns, if the model was fitted to a design. */
  readonly design?: Encoding;
}

export interface MembershipOptions extends RowOptions {
  /** The rows' responses. With them, an expert that fits a row well is likelier to have made it. */
  readonly y?: ArrayLike<number>;
  /** Needed with `y`, if the model was fitted with one. */
  readonly offset?: ArrayLike<number>;
}

const MOST_COLUMNS = 20;
const MOST_EXPERTS = 6;

const anything = v.optional(v.unknown());
const readPredictOptions = optionReader('predict', {
  type: v.optional(oneOf(['response', 'link'])),
  offset: anything,
  ...rowEntries,
});
const membershipEntries = { y: anything, offset: anything, ...rowEntries };
const readProbabilityOptions = optionReader('probabilities', membershipEntries);
const readAssignOptions = optionReader('assign', membershipEntries);

function lineOf({ data, cols }: Float64Matrix, row: number): Float64Array {
  return data.subarray(row * cols, (row + 1) * cols);
}

/** Linear experts, and a gate that weighs them for each row. Fused experts appear once. */
export class ExpertsModel extends FusedModel implements ExpertsFields {
  readonly kind = 'experts' as const;
  /** The objective is not convex, so another start may find a lower one. */
  readonly optimum = 'local' as const;
  readonly ridge: number;
  readonly clusters: Int32Array;
  readonly intercepts: Float64Array;
  readonly coefficients: Float64Matrix;
  readonly gateIntercepts: Float64Array;
  readonly gateCoefficients: Float64Matrix;
  readonly shares: Float64Array;
  readonly sigma: number;
  readonly usesOffset: boolean;
  readonly design?: Encoding;

  constructor(fields: ExpertsFields) {
    super(fields);
    this.ridge = fields.ridge;
    this.clusters = fields.clusters;
    this.intercepts = fields.intercepts;
    this.coefficients = fields.coefficients;
    this.gateIntercepts = fields.gateIntercepts;
    this.gateCoefficients = fields.gateCoefficients;
    this.shares = fields.shares;
    this.sigma = fields.sigma;
    this.usesOffset = fields.usesOffset;
    this.design = fields.design;
  }

  /** For each row of x, the experts' predictions, weighed by the gate. */
  predict(x: NewRows, options?: PredictOptions & { type?: 'response' | 'link' }): Float64Array {
    const { logits, meansOf } = this.#read(x, readPredictOptions(options));
    const means = meansOf();
    const predictions = Float64Array.from({ length: means.rows }, (_, row) => {
      const gates = lineOf(logits, row);
      const own = lineOf(means, row);
      softmax(gates);
      return gates.reduce((total, gate, expert) => total + gate * own[expert], 0);
    });
    requireFinite(predictions, (row) => row);
    return predictions;
  }

  /** For each row of x, the chance of each expert: the gate, or with `y` the posterior. */
  probabilities(x: NewRows, options?: MembershipOptions): Float64Matrix {
    const chances = this.#logOdds(x, readProbabilityOptions(options));
    for (let row = 0; row < chances.rows; row += 1) softmax(lineOf(chances, row));
    return chances;
  }

  /** For each row of x, the likeliest expert. */
  assign(x: NewRows, options?: MembershipOptions): Int32Array {
    const odds = this.#logOdds(x, readAssignOptions(options));
    return Int32Array.from({ length: odds.rows }, (_, row) =>
      lineOf(odds, row).reduce((best, own, at, line) => (own > line[best] ? at : best), 0),
    );
  }

  #logOdds(x: NewRows, settings: RowSettings & { readonly y?: unknown }): Float64Matrix {
    if (settings.y === undefined) return this.#read(x, settings).logits;
    const { logits, meansOf } = this.#read(x, settings);
    const { rows, cols, data: means } = meansOf();
    const aligned = x instanceof Design ? finishNow(alignRows(x, 'y', settings.y)) : settings.y;
    const y = finishNow(readNumbers('y', aligned, rows));
    for (let at = 0; at < means.length; at += 1) {
      logits.data[at] -= ((y[Math.floor(at / cols)] - means[at]) / this.sigma) ** 2 / 2;
    }
    requireFinite(logits.data, (at) => Math.floor(at / cols));
    return logits;
  }

  /** The experts' means come on demand, because only they need an offset. */
  #read(x: NewRows, settings: RowSettings): { logits: Float64Matrix; meansOf(): Float64Matrix } {
    const { matrix: encoded, offset } = encodeRows(this.design, x, settings);
    const linksOf = (intercept: Float64Array, coefficients: Float64Matrix): Float64Matrix => {
      const fields = { lambda: 0, usesOffset: false, intercept, coefficients };
      const linear = new MultiOutputModel({ ...fields, family: 'multiGaussian' });
      return linear.predict(encoded as NewRows);
    };
    const meansOf = (): Float64Matrix => {
      if (this.usesOffset && offset === undefined) {
        const problem = 'offset is required, because the model was fitted with one.';
        throw new SparsepathError('INVALID_OPTION', problem);
      }
      const shifts = finishNow(readOffset(offset, checkMatrix(encoded).rows));
      const means = linksOf(this.intercepts, this.coefficients);
      const data = means.data.map((mean, at) => mean + shifts[Math.floor(at / means.cols)]);
      return { ...means, data };
    };
    return { logits: linksOf(this.gateIntercepts, this.gateCoefficients), meansOf };
  }

  toString(): string {
    const { intercepts, coefficients, shares, clusters } = this;
    const nameOf = columnNamer(this);
    const shown = Array.from({ length: Math.min(coefficients.rows, MOST_COLUMNS) }, (_, at) => at);
    const experts = Array.from(intercepts.subarray(0, MOST_EXPERTS), (intercept, expert) =>
      numberColumn(`expert ${expert}`, [
        shares[expert],
        intercept,
        ...shown.map((col) => lineOf(coefficients, col)[expert]),
      ]),
    );
    const names = ['(share of rows)', '(intercept)', ...shown.map((col) => shorten(nameOf(col)))];
    const offset = this.usesOffset ? ', with an offset' : '';
    return [
      ...wrapped(`Mixture of experts at lambda ${brief(this.lambda)}${offset}, a local optimum`),
      `${counted(intercepts.length, 'expert')} left of ${clusters.length}, with sigma ${brief(this.sigma)}`,
      ...tableLines([{ cells: names }, ...experts]),
      ...restLines(coefficients.rows, shown.length, 'column'),
      ...restLines(intercepts.length, experts.length, 'expert'),
    ].join('\n');
  }
}

function requireSoundExperts(fields: ExpertsFields): void {
  const { clusters, intercepts, coefficients, gateIntercepts, gateCoefficients, shares } = fields;
  const count = intercepts.length;
  const counts = [coefficients.cols, gateCoefficients.cols, gateIntercepts.length, shares.length];
  if (counts.some((own) => own !== count) || gateCoefficients.rows !== coefficients.rows) {
    throw damaged(`its coefficients, gates and shares are not all of ${counted(count, 'expert')}.`);
  }
  const firsts = firstMembers(clusters);
  if (firsts.length !== count || !clusters.every((own, expert) => firsts[own] <= expert)) {
    throw damaged(`its clusters do not number ${counted(count, 'expert')} by their first members.`);
  }
  if (shares.some((share) => share < 0)) throw damaged('it has a negative share.');
  requireSoundSlopes({ ...fields, coefficients: new Float64Array(coefficients.rows) });
}

/** @internal */
export function reviveExpertsModel(saved: unknown): ExpertsModel {
  const entries = {
    ...slopeEntries,
    optimum: oneOf(['local']),
    ridge: positive,
    clusters: positions,
    intercepts: numbers,
    coefficients: matrix,
    gateIntercepts: numbers,
    gateCoefficients: matrix,
    shares: numbers,
    sigma: positive,
  };
  const fields = parseFused('experts', entries, saved);
  requireSoundExperts(fields);
  return new ExpertsModel(fields);
}
