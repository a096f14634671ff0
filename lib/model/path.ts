import type { SeparableRequest, SeparableResult } from '../addon/protocol.js';
import { mismatch } from '../errors.js';
import { LinearModel, type ModelFields } from './linear-model.js';

/** Something that the user should know about a result. */
export interface Warning {
  readonly code:
    | 'NOT_CONVERGED'
    | 'SEPARATION'
    | 'NOTHING_TO_SELECT'
    | 'RANK_REDUCED'
    | 'FOLD_NOT_CONVERGED'
    | 'BEST_AT_GRID_END';
  readonly message: string;
}

/** What all the models of a path have in common. */
export type SharedFields = Pick<ModelFields, 'family' | 'classes' | 'usesOffset'>;

export function brief(value: number): string {
  return String(Number(value.toPrecision(4)));
}

function warningsOf(request: SeparableRequest, result: SeparableResult): Warning[] {
  const { tolerance } = request;
  const isDefaultGrid = request.lambda.length === 0;
  const warnings: Warning[] = [];
  const missed = result.gap.filter((gap) => gap > tolerance);
  if (missed.length > 0) {
    const worst = missed.reduce((a, b) => Math.max(a, b));
    warnings.push({
      code: 'NOT_CONVERGED',
      message:
        `${missed.length} of ${result.gap.length} fits missed the tolerance ${tolerance}. The largest gap is ` +
        `${brief(worst)}, at lambda ${brief(result.lambda[result.gap.indexOf(worst)])}. ` +
        'Raise the tolerance or the smallest lambda, or standardize the columns.',
    });
  }
  if (result.separated) {
    warnings.push({
      code: 'SEPARATION',
      message:
        'The classes are all but perfectly separated, so the coefficients grow without bound as lambda ' +
        `falls${isDefaultGrid ? ', and the path ends there' : ''}. A ridge term keeps them bounded.`,
    });
  } else if (result.diverges) {
    warnings.push({
      code: 'SEPARATION',
      message:
        'Unpenalised columns give some rows a probability of 0 or 1. If they separate those rows, the size ' +
        'of their coefficients means nothing. A penalty on them, or a ridge term, keeps it bounded.',
    });
  }
  if (result.truncated) {
    warnings.push({
      code: 'RANK_REDUCED',
      message:
        'Some columns of a group are so nearly dependent that "orthonormal" left a combination of them out. ' +
        'If they are powers of a variable, centre it first.',
    });
  }
  if (isDefaultGrid && result.lambda[0] === 0) {
    warnings.push({
      code: 'NOTHING_TO_SELECT',
      message:
        'Every lambda gives the same model, so the path has only lambda 0: no column is penalised, or the ' +
        'penalised ones are constant, or the rest of the model leaves them nothing to explain.',
    });
  }
  return warnings;
}

/** A sequence of models, with one entry for each in every array. */
export class Path implements Iterable<LinearModel> {
  readonly length: number;
  readonly lambda: Float64Array;
  /** A proven bound on the objective's distance from its minimum, over half the null deviance. */
  readonly gap: Float64Array;
  /** Whether the gap is within the tolerance. */
  readonly converged: readonly boolean[];
  /** The share of the null deviance that each model explains. */
  readonly devianceExplained: Float64Array;
  /** What `gap` holds. */
  readonly certificate: 'duality' | 'stationarity' | 'none' = 'duality';
  readonly stopReason: 'completed' | 'separation' | 'nothingToSelect';
  readonly warnings: readonly Warning[];

  readonly #result: SeparableResult;
  readonly #shared: SharedFields;
  readonly #cols: number;

  /** @internal */
  constructor(request: SeparableRequest, result: SeparableResult, shared: SharedFields) {
    this.length = result.lambda.length;
    this.lambda = result.lambda.slice();
    this.gap = result.gap;
    this.converged = Array.from(result.gap, (gap) => gap <= request.tolerance);
    this.devianceExplained = result.unexplained.map((share) => 1 - share);
    this.warnings = warningsOf(request, result);
    const isShortened = request.lambda.length === 0 && this.length < request.lambdaCount;
    const cause = result.separated ? 'separation' : 'nothingToSelect';
    this.stopReason = isShortened ? cause : 'completed';
    this.#result = result;
    this.#shared = shared;
    this.#cols = request.x.cols;
  }

  /** The model at a position. A negative one counts from the end. */
  at(index: number): LinearModel {
    if (!Number.isInteger(index) || index < -this.length || index >= this.length) {
      throw mismatch(
        'INVALID_INPUT',
        'index',
        `be an integer from ${-this.length} to ${this.length - 1}`,
        index,
      );
    }
    const k = index < 0 ? index + this.length : index;
    const { lambda, intercepts, starts, columns, coefficients: values } = this.#result;
    const coefficients = new Float64Array(this.#cols);
    for (let at = starts[k]; at < starts[k + 1]; at += 1) coefficients[columns[at]] += values[at];
    return new LinearModel({
      ...this.#shared,
      lambda: lambda[k],
      intercept: intercepts[k],
      coefficients,
    });
  }

  /** Every member, with plain arrays, and the models in the form that `loadModel` reads. */
  toJSON(): object {
    return {
      ...this,
      lambda: [...this.lambda],
      gap: [...this.gap],
      devianceExplained: [...this.devianceExplained],
      models: Array.from(this, (model) => model.toJSON()),
    };
  }

  *[Symbol.iterator](): Iterator<LinearModel> {
    for (let index = 0; index < this.length; index += 1) yield this.at(index);
  }
}
