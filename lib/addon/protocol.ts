// What crosses to native/binding and back.

interface CheckedShape {
  /** Fits that run at the same time share their work on matrices with the same id. */
  readonly id: string;
  readonly rows: number;
  readonly cols: number;
  readonly order: 'column' | 'row';
}

export interface CheckedDense extends CheckedShape {
  readonly data: Float64Array | Float32Array;
}

export interface CheckedSparse extends CheckedShape {
  readonly data: Float64Array;
  readonly indices: Int32Array;
  readonly indptr: Float64Array;
}

/** A matrix whose structure is sound. Its entries may still be NaN or infinite. */
export type CheckedMatrix = CheckedDense | CheckedSparse;

export interface PenaltyRequest {
  readonly groupOf: Float64Array;
  /** NaN stands for the default. */
  readonly groupWeights: Float64Array;
  readonly l1Weights: Float64Array;
  readonly normShare: number;
  readonly l1Share: number;
  readonly ridgeShare: number;
  readonly ridge: number;
}

export interface SeparableRequest {
  readonly engine: 'separable';
  readonly x: CheckedMatrix;
  readonly family: string;
  readonly response: Float64Array;
  readonly weights: Float64Array;
  readonly offset: Float64Array;
  readonly standardization: 'none' | 'unitVariance' | 'orthonormal';
  readonly intercept: boolean;
  readonly penalty: PenaltyRequest;
  /** Empty for the default grid. */
  readonly lambda: Float64Array;
  readonly lambdaCount: number;
  readonly lambdaMinRatio: number;
  readonly tolerance: number;
  readonly seed: number;
  /** With this, the result holds scores in place of models. */
  readonly heldOut?: { rows: Float64Array; weights: Float64Array; metric: string };
}

export interface SeparableResult {
  readonly lambda: Float64Array;
  readonly gap: Float64Array;
  readonly unexplained: Float64Array;
  readonly separated: boolean;
  readonly diverges: boolean;
  readonly truncated: boolean;
  readonly scores: Float64Array;
  readonly intercepts: Float64Array;
  /** Model k has the columns and coefficients from starts[k] up to starts[k + 1]. */
  readonly starts: Float64Array;
  readonly columns: Float64Array;
  readonly coefficients: Float64Array;
}

export type JobEvent =
  | [kind: 'progress', completed: number, total: number]
  | [kind: 'done', result: SeparableResult]
  | [kind: 'failed', error: unknown];

type Threaded = SeparableRequest & { readonly threads: number };

export interface Addon {
  readonly instructionLevel: 'baseline' | 'avx2' | 'avx512';
  run(request: Threaded, onProgress?: (completed: number, total: number) => void): SeparableResult;
  /** The listener must not throw. Returns a function that cancels the job. */
  start(request: Threaded, listener: (...event: JobEvent) => void): () => void;
}
