export type { Progress } from './addon/run.js';
export type { Share, SharedCheckpoint } from './checkpoint/options.js';
export { mergeShares, runShare } from './checkpoint/shares.js';
export type { MappedMatrix } from './data/mapped.js';
export type { Survival } from './data/survival.js';
export type { Column, NumberColumn, Table, TextColumn } from './data/table.js';
export { Design } from './design/design.js';
export type { DesignOptions, TermSpec } from './design/options.js';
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
export type { FusedPath } from './model/fused/path.js';
export * from './model/index.js';
export type { KernelRegressionPath } from './model/kernel/regression-path.js';
export type { GradientSelectorPath } from './model/kernel/selector-path.js';
export type { Path } from './model/path.js';
export type { SetAside, StagewisePath } from './model/stagewise/path.js';
export type { Warning } from './model/warnings.js';
export { joinMpi, type MpiJob } from './mpi/join.js';
export type { MpiOptions } from './mpi/options.js';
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
