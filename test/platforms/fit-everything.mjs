// Fits every estimator and prints the results as JSON, with what it ran on.
import { readdirSync } from 'node:fs';
import { GroupLasso, Lasso } from 'sparsepath';
import { loadAddon } from '../../dist/addon/load.js';
import { EVERY_ESTIMATOR, SMOOTH_ARRAY } from '../support/every-estimator.mjs';

const results = {};
// These stop as soon as the gap allows, which fixes their coefficients only to its square root.
const ITERATIVE = ['ConvexClustering', 'MultiTaskClustering'];
for (const { name, make, inputs } of EVERY_ESTIMATOR) {
  const options = ITERATIVE.includes(name) ? { tolerance: 1e-14, lambdaCount: 12 } : {};
  results[name] = await make({}, options).fit(...inputs({}), { threads: 2 });
}
const { fitted, converged } = await SMOOTH_ARRAY.fit({}, { threads: 2 });
results.smoothArray = { fitted: [...fitted], converged };

// Inputs large enough for helper threads, and for the loops over bytes and rounded columns.
const { inputs } = EVERY_ESTIMATOR.find(({ name }) => name === 'Lasso');
const threadCount = () => readdirSync('/proc/self/task').length;
const threadsAtRest = threadCount();
let helpers = 0;
const run = {
  threads: 3,
  onProgress() {
    helpers = Math.max(helpers, threadCount() - threadsAtRest);
  },
};
const short = { lambdaCount: 6, lambdaMinRatio: 0.1, tolerance: 2e-11 };

const [wide, wideY] = inputs({ rows: 101, cols: 2700 });
results['a wide lasso in single precision'] = new Lasso(short).fitSync(
  { ...wide, data: Float32Array.from(wide.data) },
  wideY,
  run,
);
const [tall, tallY] = inputs({ rows: 30_001, cols: 12 });
const groups = Array.from({ length: tall.cols }, (_, col) => Math.floor(col / 3));
results['a tall logistic group lasso'] = new GroupLasso({
  ...short,
  family: 'binomial',
  groups,
}).fitSync(
  tall,
  tallY.map((value, row) => Number(value > (row % 7) - 3)),
  run,
);

const { glibcVersionRuntime: glibc } = process.report.getReport().header;
const level = loadAddon().instructionLevel;
console.log(JSON.stringify({ arch: process.arch, glibc, level, helpers, results }));
