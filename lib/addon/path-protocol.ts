// What every engine of a `PathEstimator` takes and gives. Each adds fields of its own.
import type { CheckedMatrix, Results } from './protocol.js';

export type PathEngine = {
  [Engine in keyof Results]: Results[Engine] extends PathResult ? Engine : never;
}[keyof Results];

export interface PathRequest {
  readonly engine: PathEngine;
  readonly x: CheckedMatrix;
  readonly response: Float64Array;
  readonly responseColumns: number;
  /** Cross-validation replaces them. */
  readonly weights: Float64Array;
  readonly offset: Float64Array;
  /** Empty for the engine's own. Each means the same in a fold as on all rows. */
  readonly positions: Float64Array;
  readonly seed: number;
  /** Asks for `links`, if the engine has them. */
  readonly isFold: boolean;
  /** More folds for the same call. An engine answers as many as it likes, from the first on. */
  readonly laterFolds?: readonly Pick<PathRequest, 'weights'>[];
}

/** The arrays have one entry for each position. A fold with `links` may lack deviances and freedoms. */
export interface PathResult {
  readonly position: Float64Array;
  readonly gap: Float64Array;
  readonly deviance: Float64Array;
  readonly freedom: Float64Array;
  /** The number of models before those that stand in for given positions. */
  readonly reached: number;
  readonly nullDeviance: number;
  readonly stopReason: string;
  readonly notes: readonly { readonly code: string; readonly message: string }[];
  /** Position by position, those of the rows of weight 0, without their offsets. */
  readonly links?: Float64Array;
  readonly laterFolds?: readonly PathResult[];
}
