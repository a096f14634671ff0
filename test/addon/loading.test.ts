import { expect, test } from 'vitest';
import { runModule } from '../support/processes.ts';

test('import and require give the same exports, and only these', () => {
  const { stdout } = runModule(`
    import { createRequire } from 'node:module';
    import * as imported from 'sparsepath';
    const required = createRequire(process.cwd() + '/')('sparsepath');
    console.log(Object.keys(required).filter((name) => required[name] === imported[name]).sort().join());`);
  const estimators = `Lasso ElasticNet GroupLasso GroupElasticNet SparseGroupLasso
    FusedLasso GraphFusedLasso GroupFusedLasso SparseGroupFusedLasso SpatialFusedLasso
    Scope CasAnova ConvexClustering MultiTaskClustering SpatiotemporalPoisson FusedMixtureOfExperts
    Lars GroupLars GroupGarrote RobustGroupLars DgLars ElasticGradientDescent ElasticGradientFlow Fabs
    KernelRegression KernelGradientSelector TransformationModel`;
  const others = `Design Graph SparsepathError joinMpi lagged loadModel openMatrix readGraph readMatrix readTable
    adjustedRandIndex correctIntercept crossValidate informationCriteria refit stabilitySelection
    plotCriteria plotCrossValidation plotEffect plotFit plotOutliers plotPath report
    plotCurves plotResiduals kronecker smoothArray runShare mergeShares`;
  expect(stdout.trim().split(',')).toEqual(`${estimators} ${others}`.split(/\s+/).sort());
});
