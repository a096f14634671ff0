export type { Progress } from './addon/run.js';
export { type KroneckerMatrix, kronecker, type Marginal } from './data/kronecker.js';
export type { Label } from './data/labels.js';
export type { MappedMatrix } from './data/mapped.js';
export type { DenseMatrix, Float64Matrix, Matrix, SparseMatrix } from './data/matrix.js';
export type { Survival } from './data/survival.js';
export type { Column, NumberColumn, Table, TextColumn } from './data/table.js';
export type { TableData } from './data/to-table.js';
export { Design } from './design/design.js';
export type { Effect } from './design/effects.js';
export type { Encoding, Term } from './design/encoding.js';
export type { DesignOptions, TermSpec } from './design/options.js';
export { type ErrorCode, SparsepathError } from './errors.js';
export * from './estimators/clustering/cas-anova.js';
export * from './estimators/clustering/convex-clustering.js';
export * from './estimators/clustering/fused-mixture-of-experts.js';
export * from './estimators/clustering/multi-task-clustering.js';
export * from './estimators/clustering/scope.js';
export * from './estimators/clustering/spatiotemporal-poisson.js';
export type { CustomFamily, LossTerms } from './estimators/custom-family.js';
export { ElasticNet, type ElasticNetOptions } from './estimators/elastic-net.js';
export type { Estimator } from './estimators/estimator.js';
export type { FamilyOption } from './estimators/family.js';
export type {
  FusedEstimator,
  FusedFitOptions,
  FusedOptions,
} from './estimators/fused/estimator.js';
export * from './estimators/fused/fused-lasso.js';
export * from './estimators/fused/graph-fused-lasso.js';
export * from './estimators/fused/group-fused-lasso.js';
export * from './estimators/fused/sparse-group-fused-lasso.js';
export * from './estimators/fused/spatial-fused-lasso.js';
export { GroupElasticNet, type GroupElasticNetOptions } from './estimators/group-elastic-net.js';
export { GroupLasso, type GroupLassoOptions } from './estimators/group-lasso.js';
export * from './estimators/kernel/gradient-selector.js';
export * from './estimators/kernel/regression.js';
export type { KernelCriteriaOptions } from './estimators/kernel/regression-criteria.js';
export { Lasso, type LassoOptions } from './estimators/lasso.js';
export type { FitOptions } from './estimators/options.js';
export type { PathEstimator, PathFitOptions } from './estimators/path-estimator.js';
export type { RefitOption } from './estimators/refit-option.js';
export { SparseGroupLasso, type SparseGroupLassoOptions } from './estimators/sparse-group-lasso.js';
export * from './estimators/stagewise/dg-lars.js';
export * from './estimators/stagewise/elastic-gradient.js';
export type {
  StagewiseEstimator,
  StagewiseOptions,
  UsualCriteriaOptions,
} from './estimators/stagewise/estimator.js';
export * from './estimators/stagewise/fabs.js';
export * from './estimators/stagewise/group-lars.js';
export * from './estimators/stagewise/lars.js';
export * from './estimators/stagewise/robust-group-lars.js';
export * from './estimators/transformation-model.js';
export { openMatrix } from './files/open-matrix.js';
export type { OpenMatrixOptions, ReadMatrixOptions, ReadTableOptions } from './files/options.js';
export { type MatrixFile, readMatrix } from './files/read-matrix.js';
export { readTable } from './files/read-table.js';
export * from './graph/index.js';
export type { AxisPath } from './model/axis-path.js';
export type { CentroidModel } from './model/clustering/centroid-model.js';
export type { ExpertsModel, MembershipOptions } from './model/clustering/experts-model.js';
export type { FactorModel } from './model/clustering/factor-model.js';
export type { MultiTaskModel } from './model/clustering/multi-task-model.js';
export type { SpatiotemporalModel } from './model/clustering/spatiotemporal-model.js';
export type { FamilyName } from './model/families.js';
export type { FusedLinearModel } from './model/fused/fused-linear-model.js';
export type { GraphModel } from './model/fused/graph-model.js';
export type { AnyFusedModel } from './model/fused/load.js';
export type { SavedFusedModel } from './model/fused/model.js';
export type { FusedPath } from './model/fused/path.js';
export type { SignalModel } from './model/fused/signal-model.js';
export type { SpatialModel } from './model/fused/spatial-model.js';
export type { TimeVaryingModel } from './model/fused/time-varying-model.js';
export type { KernelName } from './model/kernel/kernels.js';
export type { KernelRegressionModel } from './model/kernel/regression-model.js';
export type { KernelRegressionPath } from './model/kernel/regression-path.js';
export type {
  GradientSelectorModel,
  SavedGradientSelectorModel,
} from './model/kernel/selector-model.js';
export type { GradientSelectorPath } from './model/kernel/selector-path.js';
export type { LinearModel } from './model/linear-model.js';
export { loadModel } from './model/load-model.js';
export type { PredictOptions, SavedModel, SelectedGroup } from './model/model.js';
export type { MultiOutputModel } from './model/multi-output-model.js';
export type { Path } from './model/path.js';
export type { SplineAxis } from './model/smooth/basis.js';
export type { SmoothModel, SmoothPredictOptions } from './model/smooth/model.js';
export type { SavedStagewiseModel, StagewiseModel } from './model/stagewise/model.js';
export type { SetAside, StagewisePath } from './model/stagewise/path.js';
export type {
  BaselineHazard,
  SurvivalCurves,
  SurvivalModel,
  SurvivalOptions,
} from './model/survival-model.js';
export type { AnyModel } from './model/unpack.js';
export type { Warning } from './model/warnings.js';
export type { PlotOptions } from './plot/chart.js';
export * from './plot/index.js';
export type { PathPlotOptions } from './plot/path-plot.js';
export type { ReportOptions } from './plot/report/report.js';
export { correctIntercept, type InterceptCorrection } from './selection/correct-intercept.js';
export type { CriterionCurve, InformationCriteria } from './selection/criteria.js';
export type { Criterion } from './selection/criterion.js';
export { type CrossValidationOptions, crossValidate } from './selection/cross-validate.js';
export type { CrossValidation } from './selection/cross-validation.js';
export type {
  FusedCriteria,
  FusedCriteriaOptions,
  FusedCriterion,
} from './selection/fused/criteria.js';
export type {
  FusedCrossValidation,
  FusedCrossValidationOptions,
} from './selection/fused/cross-validation.js';
export {
  type InformationCriteriaOptions,
  informationCriteria,
} from './selection/information-criteria.js';
export type { Metric, PathMetric } from './selection/metrics.js';
export type {
  PathCriteria,
  PathCriteriaOptions,
} from './selection/paths/criteria.js';
export type { PathCrossValidationOptions } from './selection/paths/cross-validate.js';
export type { PathCrossValidation } from './selection/paths/cross-validation.js';
export { adjustedRandIndex } from './selection/rand-index.js';
export { type RefitOptions, refit } from './selection/refit.js';
export type { SmoothedArray } from './selection/smooth/result.js';
export { type SmoothOptions, smoothArray } from './selection/smooth/smooth-array.js';
export {
  type StabilityOptions,
  type StabilitySelection,
  stabilitySelection,
} from './selection/stability.js';
