// sparsepath/model. Nothing that this file reaches may use Node or the native core.
export { type KroneckerMatrix, kronecker, type Marginal } from '../data/kronecker.js';
export type { Label } from '../data/labels.js';
export type { DenseMatrix, Float64Matrix, Matrix, SparseMatrix } from '../data/matrix.js';
export type { TableData } from '../data/to-table.js';
export type { Effect } from '../design/effects.js';
export type { Encoding, Term } from '../design/encoding.js';
export { type ErrorCode, SparsepathError } from '../errors.js';
export type { CentroidModel } from './clustering/centroid-model.js';
export type { ExpertsModel, MembershipOptions } from './clustering/experts-model.js';
export type { FactorModel } from './clustering/factor-model.js';
export type { MultiTaskModel } from './clustering/multi-task-model.js';
export type { SpatiotemporalModel } from './clustering/spatiotemporal-model.js';
export type { FamilyName } from './families.js';
export type { FusedLinearModel } from './fused/fused-linear-model.js';
export type { GraphModel } from './fused/graph-model.js';
export type { AnyFusedModel } from './fused/load.js';
export type { SavedFusedModel } from './fused/model.js';
export type { SignalModel } from './fused/signal-model.js';
export type { SpatialModel } from './fused/spatial-model.js';
export type { TimeVaryingModel } from './fused/time-varying-model.js';
export type { KernelName } from './kernel/kernels.js';
export type { KernelRegressionModel } from './kernel/regression-model.js';
export type {
  GradientSelectorModel,
  SavedGradientSelectorModel,
} from './kernel/selector-model.js';
export type { LinearModel } from './linear-model.js';
export { loadModel } from './load-model.js';
export type { PredictOptions, SavedModel, SelectedGroup } from './model.js';
export type { MultiOutputModel } from './multi-output-model.js';
export type { SplineAxis } from './smooth/basis.js';
export type { SmoothModel, SmoothPredictOptions } from './smooth/model.js';
export type { SavedStagewiseModel, StagewiseModel } from './stagewise/model.js';
export type {
  BaselineHazard,
  SurvivalCurves,
  SurvivalModel,
  SurvivalOptions,
} from './survival-model.js';
export type { AnyModel } from './unpack.js';
