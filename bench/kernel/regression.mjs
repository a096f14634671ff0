// Sign descent against the explicit L-infinity fit, tuning included: node bench/kernel/regression.mjs
import { crossValidate, KernelRegression } from 'sparsepath';
import { certifiedGap } from '../fused/measure.mjs';
import {
  generator,
  mean,
  median,
  printHeader,
  printMachine,
  printRow,
  whole,
} from '../papers/support.mjs';

const TEST_ROWS = 1000;
/** Sign descent's error may exceed that of the explicit fit by this share of the null model's. */
const ALLOWED_LOSS = 0.1;

const sine = {
  name: 'sine, 1 column',
  point: ({ uniform }) => [20 * uniform() - 10],
  truth: ([u]) => Math.sin((Math.PI * u) / 2),
  noise: 0.1,
};
const friedman = {
  name: 'Friedman, 5 columns',
  point: ({ uniform }) => Array.from({ length: 5 }, uniform),
  truth: ([a, b, c, d, e]) => 10 * Math.sin(Math.PI * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e,
  noise: 0.5,
};

/** Those with no grid have the default search of nine bandwidths. */
const PROBLEMS = [
  { ...sine, rows: 100, runs: 5 },
  { ...friedman, rows: 100, runs: 5 },
  { ...sine, rows: 400, runs: 3 },
  { ...friedman, rows: 400, runs: 3 },
  { ...friedman, rows: 1000, grid: { bandwidth: [0.6, 0.3] } },
  { ...friedman, rows: 2000, grid: { bandwidth: [0.6, 0.3] } },
];

async function tuneOnce(options, { x, y, grid, test, truth }) {
  const start = process.cpuUsage();
  const estimator = new KernelRegression({ ...options, intercept: true });
  const { best, path } = await crossValidate(estimator, x, y, { grid, threads: 1 });
  const { user, system } = process.cpuUsage(start);
  const errors = best.predict(test).map((own, row) => Math.abs(own - truth(test[row])));
  return { seconds: (user + system) / 1e6, error: mean(errors), gap: certifiedGap(path) };
}

/** One run on few rows is too short to time. */
async function tune(options, problem) {
  const runs = [];
  while (runs.length < (problem.runs ?? 1)) runs.push(await tuneOnce(options, problem));
  return { ...runs[0], seconds: median(runs.map(({ seconds }) => seconds)) };
}

function draw(problem) {
  const random = generator(problem.rows);
  const points = (length) => Array.from({ length }, () => problem.point(random));
  const x = points(problem.rows);
  const y = x.map(
    (row) => problem.truth(row) + problem.noise * Math.tan(Math.PI * random.uniform()),
  );
  return { ...problem, x, y, test: points(TEST_ROWS) };
}

printMachine();
console.log(
  'CPU seconds of 10-fold cross-validation and the fit. Errors are mean distances from the truth.',
);
printHeader([
  ...['problem', 'rows', 'sign descent', 'L∞', 'ratio', 'L∞ with patience', 'ratio'],
  ...['error of sign descent', 'error of L∞', 'largest gap of L∞'],
]);
// The first runs pay for compiling the JavaScript.
for (const method of ['signGradient', 'lInfinity']) await tune({ method }, draw(PROBLEMS[0]));
for (const problem of PROBLEMS.map(draw)) {
  const sign = await tune({ method: 'signGradient' }, problem);
  const explicit = await tune({ method: 'lInfinity' }, problem);
  const patient = await tune({ method: 'lInfinity', patience: 15 }, problem);
  const truths = problem.test.map(problem.truth);
  const centre = mean(truths);
  const spread = mean(truths.map((own) => Math.abs(own - centre)));
  if (sign.error > explicit.error + ALLOWED_LOSS * spread) {
    throw new Error(`Sign descent has the error ${sign.error}, against ${explicit.error}.`);
  }
  printRow([
    ...[problem.name, whole(problem.rows), sign.seconds],
    ...[explicit, patient].flatMap(({ seconds }) => [seconds, seconds / sign.seconds]),
    ...[sign.error, explicit.error, explicit.gap],
  ]);
}
