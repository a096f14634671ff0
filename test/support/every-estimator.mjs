// Plain JavaScript, so that workers, child processes and bench/ can load it too.
import * as sparsepath from 'sparsepath';

const { Graph, smoothArray, ...exported } = sparsepath;

/** Seeded normal numbers, each a sum of four uniform ones from a 32-bit xorshift. */
function normals(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const uniform = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  return () => (uniform() + uniform() + uniform() + uniform() - 2) * Math.sqrt(3);
}

function filled(length, valueAt, Storage = Float64Array) {
  const values = new Storage(length);
  for (let index = 0; index < length; index++) values[index] = valueAt(index);
  return values;
}

/** A size with its defaults. `nodes` counts nodes, tasks, times or levels. */
function sized({ rows = 96, cols = 6, nodes = 8, seed = 1 } = {}) {
  return { rows, cols, nodes, seed };
}

/** What the inputs are made of. Row i is at node i mod `nodes`, and the nodes have two sides. */
function material({ rows, cols, nodes, seed }) {
  const normal = normals(seed);
  const data = filled(rows * cols, normal);
  const cell = (row, col) => data[(col % cols) * rows + row];
  const side = (row) => (row % nodes < nodes / 2 ? -1 : 1);
  return {
    rows,
    nodes,
    cell,
    side,
    x: { rows, cols, data, order: 'column' },
    nodeOf: () => filled(rows, (row) => row % nodes, Int32Array),
    linear: (row) => 2 * cell(row, 0) + cell(row, 1) - cell(row, 2),
    noisy: (mean) => filled(rows, (row) => mean(row) + 0.3 * normal()),
  };
}

const regression = ({ x, linear, noisy }) => [x, noisy(linear)];

function factors({ rows, nodes, side, noisy }) {
  const shop = Array.from({ length: rows }, (_, row) => `shop ${row % nodes}`);
  const day = Array.from({ length: rows }, (_, row) => 'abc'[Math.floor(row / nodes) % 3]);
  return [{ shop, day }, noisy((row) => 2 * side(row))];
}

function points({ x, rows, side, cell }) {
  for (let row = 0; row < rows; row++) x.data[row] = cell(row, 0) + 4 * side(row);
  return [x];
}

function panel({ rows, nodes, nodeOf, side, noisy }) {
  const times = filled(rows, (row) => Math.floor(row / nodes), Int32Array);
  const counts = noisy((row) => 10 + 2 * side(row) - (row < rows / 2 ? 0 : 2));
  const exposure = filled(rows, () => 1000);
  return [{ nodes: nodeOf(), times, exposure }, counts.map((root) => Math.round(root ** 2))];
}

/** A matrix and a response for each of `nodes` times. */
function byTime({ x: { cols, data }, rows, nodes, noisy }) {
  const each = Math.floor(rows / nodes);
  const noise = noisy(() => 0);
  const xs = Array.from({ length: nodes }, (_, time) => {
    const own = data.slice(time * each * cols, (time + 1) * each * cols);
    return { rows: each, cols, data: own, order: 'column' };
  });
  const ys = xs.map((own, time) =>
    filled(each, (row) => (time < nodes / 2 ? 2 : -2) * own.data[row] + noise[time * each + row]),
  );
  return [xs, ys];
}

const none = () => ({});
const grouped = ({ cols }) => ({ groups: filled(cols, (col) => col >> 1, Int32Array) });
const chained = ({ nodes }) => ({ edges: Graph.chain(nodes) });

/** Each line: the name, its options for a size, and its inputs. */
const KINDS = {
  lasso: [
    ['Lasso', none, regression],
    ['ElasticNet', none, regression],
    ['GroupLasso', grouped, regression],
    ['GroupElasticNet', grouped, regression],
    ['SparseGroupLasso', grouped, regression],
  ],
  fused: [
    ['GraphFusedLasso', chained, ({ nodeOf, side, noisy }) => [nodeOf(), noisy(side)]],
    ['GroupFusedLasso', none, ({ rows, noisy }) => [noisy((row) => (row < rows / 2 ? 0 : 3))]],
    ['FusedLasso', none, regression],
    ['SparseGroupFusedLasso', () => ({ l1: 0.2 }), byTime],
    [
      'SpatialFusedLasso',
      (size) => ({ ...chained(size), groupLambda: 0.2 }),
      ({ x, nodeOf, side, linear, noisy }) => [nodeOf(), x, noisy((i) => side(i) + linear(i))],
    ],
  ],
  clustering: [
    ['Scope', none, factors],
    ['CasAnova', none, factors],
    ['ConvexClustering', none, points],
    [
      'MultiTaskClustering',
      chained,
      ({ x, nodeOf, side, cell, noisy }) => [nodeOf(), x, noisy((i) => 2 * side(i) * cell(i, 1))],
    ],
    ['SpatiotemporalPoisson', (size) => ({ ...chained(size), timeLambda: 1 }), panel],
    [
      'FusedMixtureOfExperts',
      () => ({ experts: 3, starts: 1, lambdaCount: 8 }),
      ({ x, cell, noisy }) => [x, noisy((row) => 3 * Math.abs(cell(row, 0)))],
    ],
  ],
  stagewise: [
    ['Lars', () => ({ method: 'lasso' }), regression],
    ['GroupLars', grouped, regression],
    ['GroupGarrote', grouped, regression],
    ['RobustGroupLars', (size) => ({ ...grouped(size), subsamples: 20 }), regression],
    ['DgLars', none, regression],
    ['ElasticGradientDescent', () => ({ maxTime: 5 }), regression],
    ['ElasticGradientFlow', () => ({ spacing: 0.2 }), regression],
    ['Fabs', () => ({ family: 'gaussian', stepSize: 0.02 }), regression],
  ],
  kernel: [
    ['KernelRegression', none, regression],
    [
      'KernelGradientSelector',
      () => ({ lambdaCount: 5 }),
      ({ x, linear, noisy }) => [x, noisy(linear).map((value) => Number(value > 0))],
    ],
  ],
  transformation: [['TransformationModel', none, regression]],
};

/**
 * One entry for each exported estimator. A size is `{ rows, cols, nodes, seed }`, all optional.
 *
 *   make(size, options)  the estimator, for inputs of that size
 *   inputs(size)         fresh arguments of its `fit`, in typed arrays where it takes them
 *   fit(size, run)       fits those, with the options of the run
 */
export const EVERY_ESTIMATOR = Object.entries(KINDS).flatMap(([kind, lines]) =>
  lines.map(([name, optionsFor, inputsOf]) => {
    const make = (size, options) => new exported[name]({ ...optionsFor(sized(size)), ...options });
    const inputs = (size) => inputsOf(material(sized(size)));
    return { name, kind, make, inputs, fit: (size, run) => make(size).fit(...inputs(size), run) };
  }),
);

function surface(size) {
  const { rows, seed } = sized(size);
  const side = Math.round(Math.sqrt(rows));
  const normal = normals(seed);
  const wave = (cell) => Math.sin((5 * (cell % side)) / side) + Math.cos((4 * cell) / side ** 2);
  return [filled(side ** 2, (cell) => wave(cell) + 0.3 * normal()), [side, side]];
}

/** `smoothArray` is a function, so it has no `make`. Its array has about `rows` cells. */
export const SMOOTH_ARRAY = {
  name: 'smoothArray',
  kind: 'smooth',
  inputs: surface,
  fit: (size, run) => smoothArray(...surface(size), run),
};
