// What crosses to native/binding and back.
import type { FusedEngine, FusedResult } from './fused-protocol.js';
import type { KernelRegressionResult } from './kernel-regression-protocol.js';
import type { Control } from './run.js';
import type { SelectorResult } from './selector-protocol.js';
import type { StepEngine, StepResult } from './step-protocol.js';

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

export type HeldMatrix = CheckedDense | CheckedSparse;

/** A dense matrix in a file, as `StoredMatrix` in native/matrix/dense_matrix.hpp describes it. */
export interface CheckedMapped extends CheckedShape {
  readonly file: Readonly<Record<'offset' | 'cols' | 'entrySize', number> & { path: string }>;
  readonly columns?: Float64Array;
  readonly scratch: string;
  readonly lost: Int32Array;
  /** A matrix of these columns, which reads no others if the order is "column". */
  /** `copies` counts the processes that will each hold as many columns in this machine's memory. */
  withColumns(columns: ArrayLike<number>, copies?: number): CheckedMapped;
  /** Throws if the file has changed, or if the core could not read some of it. */
  requireIntact(): void;
  /** The rows or columns, as `order` has it, from `begin` up to `end`. */
  readLines(begin: number, end: number): Float64Array | Float32Array;
}

/** A matrix whose structure is sound. Its entries may still be NaN or infinite. */
export type CheckedMatrix = HeldMatrix | CheckedMapped;

/** Kronecker products side by side, each as its finite marginals by column. */
export interface CheckedKronecker extends Omit<CheckedShape, 'order'> {
  readonly components: readonly (readonly { rows: number; cols: number; data: Float64Array }[])[];
}

export interface GroupingRequest {
  /** One entry in each for every column and each group that it is in. */
  readonly columns: Float64Array;
  readonly groupOf: Float64Array;
  /** NaN stands for the default. */
  readonly groupWeights: Float64Array;
  readonly kernels: readonly { group: number; name: string; entries: Float64Array }[];
}

// With K outputs, the coefficient of column j and output k is number jK + k.

export interface PenaltyRequest extends GroupingRequest {
  readonly l1Weights: Float64Array;
  /** The norms' share of lambda. The rest is a ridge. */
  readonly sparseShare: number;
  /** How the group norms and the L1 norm divide that share. */
  readonly normShare: number;
  readonly l1Share: number;
  readonly ridge: number;
  readonly concavity?: { gamma: number; knee: number };
  readonly bounds?: { lower: Float64Array; upper: Float64Array };
  readonly adaptive?: { pilot: Float64Array; power: number };
}

/** Takes y and eta, and returns the rows' losses, then their slopes, then their curvatures. */
export type Evaluate = (y: Float64Array, eta: Float64Array) => Float64Array;

export interface FamilyRequest {
  readonly name: string;
  readonly link: string;
  readonly parameter: number;
  readonly convex: boolean;
  /** Makes the function of a custom family, for one run. It stays on this side. */
  readonly evaluator?: (signal?: AbortSignal) => Evaluate;
}

/** As native/solvers/separable/refit.hpp describes it. */
export interface RefitRequest {
  readonly gamma: number;
  readonly ridge: number;
  /** The term of each group, and pairs of terms. */
  readonly hierarchy?: { termOf: Float64Array; children: Float64Array; parents: Float64Array };
  readonly startGroups?: Float64Array;
}

/** Of tall least squares, as native/solvers/separable/covariance.hpp describes it. */
export type Covariance = Readonly<
  Record<'sources' | 'shifts' | 'scales' | 'means' | 'entries', Float64Array>
>;

type Runner = (request: SeparableRequest, control: Control) => Promise<SeparableResult>;

export interface SeparableRequest {
  readonly engine: 'separable';
  readonly x: CheckedMatrix | CheckedKronecker;
  readonly family: FamilyRequest;
  /** By column, as is `offset`, which has a column for each output. */
  readonly response: Float64Array;
  readonly responseColumns: number;
  readonly outputs: number;
  readonly weights: Float64Array;
  readonly offset: Float64Array;
  readonly standardization: 'none' | 'unitVariance' | 'orthonormal';
  readonly intercept: boolean;
  /** Whether a shift of the columns leaves the fit as it is. */
  readonly centred: boolean;
  readonly penalty: PenaltyRequest;
  /** Empty for the default grid. */
  readonly lambda: Float64Array;
  readonly lambdaCount: number;
  readonly lambdaMinRatio: number;
  readonly maxGroups?: number;
  readonly start?: { lambda: number; intercepts: Float64Array; coefficients: Float64Array };
  /** As native/solvers/separable/fit.hpp describes it. It asks for `onward`. */
  readonly segment?: { length: number; continues: boolean; endsAtSeparation: boolean };
  /** Asks for `freedom`, which is exact for up to this many coefficients. */
  readonly mostExact?: number;
  readonly refit?: RefitRequest;
  readonly tolerance: number;
  readonly seed: number;
  /** With this, the result holds scores in place of models. */
  readonly heldOut?: HeldOut;
  /** Asks for the result's `covariance`, if the fit forms one. */
  readonly keepsCovariance?: boolean;
  /** That of the training and held-out rows together. It spares the fit a reading of the former. */
  readonly covariance?: Covariance;
  /** Takes the place of `runAsync`, where MPI ranks split the columns. It stays on this side. */
  readonly runner?: Runner;
}

export interface HeldOut {
  /** Ascending, and each with a positive weight. */
  readonly rows: Float64Array;
  readonly weights: Float64Array;
  readonly metric: string;
  readonly keepsLinks: boolean;
}

export interface Scores {
  /** One for each model. */
  readonly scores: Float64Array;
  /** If kept, the held-out rows' predictors with their offsets, by model and then by output. */
  readonly links: Float64Array;
}

export type Observations = Pick<
  SeparableRequest,
  'x' | 'family' | 'response' | 'responseColumns' | 'outputs' | 'weights' | 'offset'
>;

/** Scores given models on each of some sets of rows. `weights` are those of their training rows. */
export interface ScoreRequest extends Observations {
  readonly engine: 'score';
  readonly models: Pick<SeparableResult, 'intercepts' | 'columns' | 'coefficients'>;
  readonly sets: readonly HeldOut[];
}

/** Model k has the values from starts[k] up to starts[k + 1]. */
export interface Lists {
  readonly starts: Float64Array;
  readonly values: Float64Array;
}

/** The degrees of freedom of each model, as native/solvers/separable/freedom.hpp defines them. */
export interface Freedom {
  readonly exact: Float64Array;
  readonly count: Float64Array;
  readonly candidates: Float64Array;
  readonly selected: Float64Array;
  /** For each group, the square of its default weight. */
  readonly groupSizes: Float64Array;
}

export interface SeparableResult extends Scores {
  readonly ending: 'completed' | 'separation' | 'maxGroups' | 'overflow' | 'noRefit';
  /** With the ending `noRefit`, its cause in words. */
  readonly refitFailure: string;
  readonly nullLoss: number;
  readonly separated: boolean;
  readonly diverges: boolean;
  readonly truncated: boolean;
  readonly lambda: Float64Array;
  readonly gap: Float64Array;
  readonly unexplained: Float64Array;
  /** 0 where the path had ended, and an earlier model stands in. */
  readonly reached: Float64Array;
  readonly intercepts: Lists;
  readonly columns: Lists;
  readonly coefficients: Lists;
  readonly groups: Lists;
  readonly groupNorms: Lists;
  /** A row with the time and stratum of each of a model's `logHazards`. */
  readonly hazardRows: Float64Array;
  readonly logHazards: Lists;
  readonly freedom?: Freedom;
  /** Of a segment: its whole grid, and its last model before any refit. */
  readonly onward?: Readonly<
    Record<'grid' | 'intercepts' | 'columns' | 'coefficients', Float64Array>
  >;
  readonly covariance?: Covariance;
}

export type WorkEvent =
  | [kind: 'progress', completed: number, total: number]
  | [kind: 'evaluate', y: Float64Array, eta: Float64Array];

/** Each call copies a slice of a result, and the last returns it. `false` drops the rest. */
export type Take<Result> = (isWanted: boolean) => Result | undefined;

export type JobEvent<Result> =
  WorkEvent | [kind: 'done', take: Take<Result>] | [kind: 'failed', error: unknown];

/** What a listener returns for an evaluation. Without it, a job ends. */
export type Answer = { terms: Float64Array } | undefined;

/** What each engine gives back. native/binding/engines.cpp has the same names. */
export interface Results
  extends Readonly<Record<FusedEngine, FusedResult>>,
    Readonly<Record<StepEngine, StepResult>> {
  readonly kernelRegression: KernelRegressionResult;
  readonly separable: SeparableResult;
  readonly score: Scores[];
  readonly nearest: Float64Array;
  readonly gradientSelector: SelectorResult;
}

export interface EngineRequest {
  readonly engine: keyof Results;
  readonly family?: Pick<FamilyRequest, 'name' | 'evaluator'>;
}

type Threaded<Request> = Request & { readonly threads: number };

export interface Addon {
  readonly instructionLevel: 'baseline' | 'avx2' | 'avx512';
  /** The most threads that compute at once, in the whole process. */
  readonly threadBudget: number;
  /** The bytes that the machine, the cgroups and `ulimit` leave. Infinite where it is not known. */
  availableMemory(): number;
  run<Request extends EngineRequest>(
    request: Threaded<Request>,
    listener: (...event: WorkEvent) => Answer,
    reportsProgress: boolean,
    /** Called now and then, to see whether this thread may still run JavaScript. */
    heartbeat?: () => void,
  ): Results[Request['engine']];
  /** The listener must not throw. Returns a function that cancels the job. */
  start<Request extends EngineRequest>(
    request: Threaded<Request>,
    listener: (...event: JobEvent<Results[Request['engine']]>) => Answer,
  ): () => void;
  /** Fits of x share the core's rearrangements of it, until the returned function is called. */
  share(x: { readonly id: string }): () => void;
}
