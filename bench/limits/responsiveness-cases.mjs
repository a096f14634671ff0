// Large calls of every estimator. Each case builds its inputs, and returns the call.
import {
  crossValidate,
  Design,
  Graph,
  informationCriteria,
  smoothArray,
  stabilitySelection,
} from 'sparsepath';
import { EVERY_ESTIMATOR, SMOOTH_ARRAY } from '../../test/support/every-estimator.mjs';

const TALL = { rows: 1e6, cols: 6 };
const WIDE = { rows: 100, cols: 1e5 };
const NODES = { rows: 1e6, cols: 4, nodes: 1e6 };
const FEW = { lambdaCount: 4, lambdaMinRatio: 0.1 };
const TWO = { lambdaCount: 2, lambdaMinRatio: 0.9, tolerance: 1e-3 };
const STEPS = { maxSteps: 10 };

const fit = (estimator, inputs, run) => estimator.fit(...inputs, run);
const chooser = (choose, options) => (estimator, inputs, run) =>
  choose(estimator, ...inputs, { ...options, ...run });
const folds = chooser(crossValidate, { folds: 3 });
const grid = chooser(crossValidate, { folds: 2, grid: { l1Ratio: [0.3, 0.6] } });
const criteria = chooser(informationCriteria);

const listOf = (length, itemAt) => Array.from({ length }, (_, at) => itemAt(at));
const cell = ({ rows, data }, row, col) => data[col * rows + row];
const asRows = ([x, y]) => [listOf(x.rows, (row) => listOf(x.cols, (col) => cell(x, row, col))), y];
const asClasses = ([x, y]) => [x, Array.from(y, (value) => (value > 0 ? 'yes' : 'no'))];
const asTimes = ([x, y]) => [x, { time: y.map(Math.exp), status: y.map((_, row) => row % 2) }];
const asLabels = ([nodes, y]) => [Array.from(nodes, (node) => `node ${node}`), y];
const asRecords = ([{ shop, day }, y]) => [shop.map((own, at) => ({ shop: own, day: day[at] })), y];

function asSparse([{ rows, cols, data }, y]) {
  const indices = Int32Array.from(data, (_, at) => (at * 7919) % 1e5);
  const indptr = Int32Array.from({ length: rows + 1 }, (_, row) => row * cols);
  return [{ format: 'csr', rows, cols: 1e5, data, indices, indptr }, y];
}

/** A table with a text column, and a missing value so that y must be aligned with the rows left. */
function asDesign([x, y]) {
  const amount = x.data.slice(0, x.rows).fill(Number.NaN, 0, 1);
  const shop = listOf(x.rows, (row) => `shop ${row % 5}`);
  return [new Design({ amount, shop }, { missing: 'drop' }), y];
}

const labelled = () => ({ ...FEW, edges: Graph.chain(listOf(1e6, (node) => `node ${node}`)) });
const lattice = () => ({ ...FEW, edges: Graph.grid(1000, 1000) });

/** Each line: the estimator, the size, its options, the call, what is special, and how it is made. */
const LINES = [
  ['Lasso', TALL, {}, fit, 'array of rows', asRows],
  ['Lasso', TALL, { ...FEW, family: 'cox' }, fit, 'cox', asTimes],
  ['Lasso', TALL, TWO, fit, 'sparse in 100,000 columns', asSparse],
  ['Lasso', WIDE, {}, fit],
  ['Lasso', { rows: 6000, cols: 2500 }, FEW, fit],
  ['ElasticNet', TALL, { ...FEW, family: 'binomial' }, fit, 'text classes', asClasses],
  ['GroupLasso', WIDE, FEW, fit],
  ['GroupLasso', TALL, { groups: undefined }, fit, 'Design', asDesign],
  ['GroupElasticNet', WIDE, FEW, fit],
  ['SparseGroupLasso', WIDE, FEW, fit],
  ['GraphFusedLasso', NODES, lattice, fit, 'lattice'],
  ['GraphFusedLasso', NODES, labelled, fit, 'text nodes', asLabels],
  ['GroupFusedLasso', TALL, {}, fit],
  ['FusedLasso', WIDE, FEW, fit],
  ['FusedLasso', TALL, FEW, fit],
  ['SparseGroupFusedLasso', { ...TALL, cols: 3, nodes: 1e5 }, FEW, fit],
  ['SpatialFusedLasso', { ...NODES, nodes: 1e5 }, FEW, fit],
  ['Scope', { ...TALL, nodes: 1e4 }, FEW, fit, 'text columns'],
  ['CasAnova', { ...TALL, nodes: 200 }, FEW, fit, 'records', asRecords],
  ['ConvexClustering', { rows: 1e5, cols: 2 }, FEW, fit],
  ['MultiTaskClustering', { ...TALL, nodes: 1e4 }, FEW, fit],
  ['SpatiotemporalPoisson', { ...TALL, nodes: 1e4 }, FEW, fit],
  ['FusedMixtureOfExperts', { ...TALL, cols: 2 }, FEW, fit],
  ['Lars', TALL, {}, fit],
  ['Lars', WIDE, STEPS, fit],
  ['GroupLars', WIDE, STEPS, fit],
  ['GroupGarrote', TALL, {}, fit],
  ['RobustGroupLars', TALL, {}, fit],
  ['DgLars', TALL, {}, fit],
  ['ElasticGradientDescent', WIDE, STEPS, fit],
  ['ElasticGradientFlow', { rows: 3000, cols: 3000 }, { l1Ratio: 0 }, fit],
  ['Fabs', TALL, STEPS, fit],
  ['KernelRegression', { rows: 4000 }, {}, fit],
  ['KernelGradientSelector', { rows: 2000 }, {}, fit],
  ['TransformationModel', TALL, {}, fit],
  ['Lasso', TALL, FEW, folds, 'crossValidate'],
  ['Lasso', TALL, { ...FEW, family: 'binomial' }, folds, 'crossValidate, classes', asClasses],
  ['SparseGroupLasso', WIDE, FEW, grid, 'crossValidate, grid'],
  ['GraphFusedLasso', NODES, TWO, folds, 'crossValidate'],
  ['SpatialFusedLasso', { ...NODES, nodes: 1e5 }, TWO, folds, 'crossValidate'],
  ['Scope', { ...TALL, nodes: 1e4 }, { ...TWO, restarts: 0 }, folds, 'crossValidate'],
  ['MultiTaskClustering', { ...TALL, nodes: 1e4 }, { ...TWO, coupling: 1 }, folds, 'crossValidate'],
  ['SpatiotemporalPoisson', { ...TALL, nodes: 1e4 }, { ...TWO, gamma: 3 }, folds, 'crossValidate'],
  ['FusedMixtureOfExperts', { ...TALL, cols: 2 }, TWO, folds, 'crossValidate'],
  ['Lars', TALL, {}, folds, 'crossValidate'],
  ['Lasso', TALL, FEW, criteria, 'informationCriteria'],
  ['GroupLasso', WIDE, FEW, chooser(stabilitySelection, { subsamples: 4 }), 'stabilitySelection'],
];

function caseOf([name, size, options, call, note, convert = (inputs) => inputs]) {
  const entry = EVERY_ESTIMATOR.find((own) => own.name === name);
  const sides = Object.entries(size).map(
    ([side, count]) => `${count.toLocaleString('en')} ${side}`,
  );
  return {
    name: note ? `${name}, ${note}` : name,
    size: sides.join(', '),
    prepare() {
      const estimator = entry.make(size, typeof options === 'function' ? options() : options);
      const inputs = convert(entry.inputs(size));
      return (run) => call(estimator, inputs, run);
    },
  };
}

const smoothing = {
  name: 'smoothArray',
  size: '1,000,000 cells',
  prepare() {
    const inputs = SMOOTH_ARRAY.inputs({ rows: 1e6 });
    return (run) => smoothArray(...inputs, { ...FEW, basisSizes: 20, folds: 2, ...run });
  },
};

export const CASES = [...LINES.map(caseOf), smoothing];
