export type { Progress } from './addon/run.js';
export type { Label } from './data/labels.js';
export type { DenseMatrix, Matrix, SparseMatrix } from './data/matrix.js';
export { type ErrorCode, SparsepathError } from './errors.js';
export { ElasticNet, type ElasticNetOptions } from './estimators/elastic-net.js';
export type { Estimator } from './estimators/estimator.js';
export { GroupLasso, type GroupLassoOptions } from './estimators/group-lasso.js';
export { Lasso, type LassoOptions } from './estimators/lasso.js';
export type { FitOptions } from './estimators/options.js';
export { SparseGroupLasso, type SparseGroupLassoOptions } from './estimators/sparse-group-lasso.js';
export type { FamilyName } from './model/families.js';
export type { LinearModel, PredictOptions, SavedModel } from './model/linear-model.js';
export { loadModel } from './model/load-model.js';
export type { Path, Warning } from './model/path.js';
export {
  type CrossValidation,
  type CrossValidationOptions,
  crossValidate,
} from './selection/cross-validate.js';
export type { Metric } from './selection/metrics.js';
