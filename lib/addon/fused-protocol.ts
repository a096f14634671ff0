// What crosses to native/binding/fused_task.cpp and back. Each engine adds fields of its own.

export type FusedEngine =
  | 'graph'
  | 'signal'
  | 'fusedRegression'
  | 'timeVarying'
  | 'scope'
  | 'casAnova'
  | 'convexClustering'
  | 'multiTask'
  | 'spatiotemporal'
  | 'experts';

/** Values of an estimator's options, other than lambda, that the selection functions can choose. */
export type Tuning = Readonly<Record<string, number>>;

/** With no loops and no repeats. */
export interface GraphRequest {
  readonly nodes: number;
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly weights: Float64Array;
}

/** The data of a fused problem. */
export interface FusedData {
  readonly engine: FusedEngine;
  /** One for each row. Cross-validation replaces them, so nothing else may depend on them. */
  readonly weights: Float64Array;
}

export interface FusedRequest extends FusedData {
  /** Empty for the default grid. */
  readonly lambda: Float64Array;
  readonly lambdaCount: number;
  readonly lambdaMinRatio: number;
  /** The second penalty, or 0. */
  readonly sparsity: number;
  /** Those of the estimator's tuned options that are set. */
  readonly tuning: Tuning;
  readonly seed: number;
  readonly maxClusters: number;
  /** Stops after this many fits. The result's `lambda` is then the whole grid. */
  readonly mostFits?: number;
  readonly tolerance: number;
}

/** As native/solvers/fused/path.hpp describes it. */
export interface FusedFit {
  readonly gap: number;
  readonly objective: number;
  readonly deviance: number;
  readonly freedom: number;
  readonly clusters: number;
  readonly misfit?: number;
  readonly parts: Int32Array;
  readonly values: Float64Array;
  readonly coefficients: Float64Array;
}

/** Likewise. */
export interface FusedResult {
  readonly lambdaMax: number;
  readonly sparsityMax: number;
  readonly nullDeviance: number;
  readonly notes: readonly { readonly code: string; readonly message: string }[];
  readonly fits: readonly FusedFit[];
  readonly lambda: Float64Array;
  readonly fitAt: Float64Array;
  readonly capped: boolean;
}
