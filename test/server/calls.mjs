// Every way to start native work, as { name, inputs(size), start(inputs, size, run) }.
import { crossValidate, informationCriteria, smoothArray, stabilitySelection } from 'sparsepath';
import { EVERY_ESTIMATOR, SMOOTH_ARRAY } from '../support/every-estimator.mjs';

function selection(select, estimator, options) {
  const { make, inputs } = EVERY_ESTIMATOR.find(({ name }) => name === estimator);
  return {
    name: `${select.name} of ${estimator}`,
    inputs,
    start: (given, size, run) => select(make(size), ...given, { ...options, ...run }),
  };
}

export const EVERY_CALL = [
  ...EVERY_ESTIMATOR.map(({ name, make, inputs }) => ({
    name,
    inputs,
    start: (given, size, run) => make(size).fit(...given, run),
  })),
  { ...SMOOTH_ARRAY, start: (given, _, run) => smoothArray(...given, run) },
  ...['GroupLasso', 'GraphFusedLasso', 'Lars', 'KernelRegression'].map((name) =>
    selection(crossValidate, name, { folds: 3 }),
  ),
  ...['Lasso', 'GraphFusedLasso', 'Lars'].map((name) => selection(informationCriteria, name)),
  selection(stabilitySelection, 'Lasso', { subsamples: 6 }),
];

export const perform = ({ inputs, start }, size, run) => start(inputs(size), size, run);
