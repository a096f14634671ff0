// A path that is fitted in segments against the same path in one go.
import {
  ConvexClustering,
  crossValidate,
  GraphFusedLasso,
  GroupFusedLasso,
  GroupLasso,
  informationCriteria,
  Lasso,
} from 'sparsepath';
import { describe, expect, test } from 'vitest';
import { EVERY_ESTIMATOR } from '../support/every-estimator.mjs';
import { counted, snapshot } from './jobs.mjs';
import { expectAlike, freshFolder } from './support.ts';

const inputsOf = (name, size) => EVERY_ESTIMATOR.find((own) => own.name === name).inputs(size);
const [x, y] = inputsOf('Lasso', { rows: 60, cols: 8 });
const classes = y.map((own) => Number(own > 0));
const noisyClasses = y.map((own, row) => Number(own + 3 * Math.sin(row * row) > 0));

// A gap of 1e-13 leaves coefficients about its root apart.
const tight = { tolerance: 1e-13, lambdaCount: 20 };
const APART = 1e-5;
const shuffled = [0.3, 5, 0.01, 1, 0.6, 0.02, 2, 0.1, 0.05, 1.5, 0.004, 0.8];

async function bothWays(call) {
  const events = [];
  const onProgress = (event) => events.push(event);
  const kept = await counted(() => call({ checkpoint: freshFolder(), onProgress }));
  const completed = events.map((event) => event.completed);
  expect(completed).toEqual(completed.toSorted((a, b) => a - b));
  expect(completed.at(-1)).toBe(events.at(-1).total);
  return { ...kept, plain: snapshot(await call({})) };
}

const PATHS = [
  ['a default grid', {}, y, 'completed'],
  ['a given grid in any order', { lambda: shuffled }, y, 'completed'],
  ['maxGroups', { maxGroups: 3 }, y, 'maxGroups'],
  ['stand-ins after maxGroups', { maxGroups: 2, lambda: shuffled }, y, 'maxGroups'],
  ['a relaxed refit', { refit: { name: 'relaxed', gamma: 0.5 } }, y, 'completed'],
  ['a refit that fails', { family: 'binomial', refit: 'mle', lambdaCount: 60 }, classes, 'noRefit'],
  ['bounds and no intercept', { lower: -0.5, upper: 1, intercept: false }, y, 'completed'],
  ['two classes', { family: 'binomial' }, noisyClasses, 'completed'],
  [
    'three classes',
    { family: 'multinomial', lambdaMinRatio: 0.05 },
    y.map((own) => Math.sign(Math.round(own / 2))),
    'completed',
  ],
  [
    'survival times',
    { family: 'cox', lambdaMinRatio: 0.1 },
    { time: y.map((own) => Math.exp(-own)), status: y.map((_, row) => Number(row % 4 > 0)) },
    'completed',
  ],
];

describe.each(PATHS)('with %s', (_name, options, response, stopReason) => {
  const estimator = new Lasso({ ...tight, ...options });

  test('the path is that of one fit', async () => {
    const { result, fits, plain } = await bothWays((run) => estimator.fit(x, response, run));
    expect(fits).toBeGreaterThan(1);
    expect(result.stopReason).toBe(stopReason);
    expect(result.lambda).toEqual(plain.lambda);
    expectAlike(result, plain, APART);
  });

  test('cross-validation is that without a checkpoint', async () => {
    const { result, plain } = await bothWays((run) =>
      crossValidate(estimator, x, response, { folds: 3, ...run }),
    );
    expectAlike(result, plain, APART);
  });
});

test('separation ends a default grid, and its folds, where it does in one fit', async () => {
  const estimator = new Lasso({ family: 'binomial', lambdaMinRatio: 1e-8, lambdaCount: 40 });
  const { result, plain } = await bothWays((run) =>
    crossValidate(estimator, x, classes, { folds: 3, metric: 'misclassification', ...run }),
  );
  expect(result.path.stopReason).toBe('separation');
  expect(result.lambda).toEqual(plain.lambda);
  expect(result.mean).toEqual(plain.mean);
});

test('a first model that is over maxGroups leaves the null model for every lambda', async () => {
  const estimator = new Lasso({ maxGroups: 1, lambda: [0.01, 0.02, 0.005] });
  const { result, plain } = await bothWays((run) => estimator.fit(x, y, run));
  expect(result.converged).toEqual([false, false, false]);
  expect(result).toEqual(plain);
});

test('each segment starts from the last model, and tall data are compressed once', async () => {
  const tall = inputsOf('Lasso', { rows: 2000, cols: 8 });
  const { result, requests } = await bothWays((run) => new Lasso().fit(...tall, run));
  expect(requests).toHaveLength(10);
  for (const [at, { start, covariance }] of requests.slice(1).entries()) {
    expect([...start.coefficients]).toEqual(result.models[10 * at + 9].coefficients);
    expect(covariance).toBe(requests[1].covariance ?? 'none');
  }
  expect(result.converged).not.toContain(false);
  expect(result.models[0].coefficients).toEqual(Array(8).fill(0));
});

test('overlapping groups keep their path, and held-out predictions their rows', async () => {
  const groups = [['a'], ['a', 'b'], ['b'], ['b', 'c'], ['c'], ['d'], ['d'], ['d']];
  const run = { folds: 3, predictions: true };
  const estimator = new GroupLasso({ ...tight, groups });
  const predicted = async (more) =>
    (await crossValidate(estimator, x, y, { ...run, ...more })).predictions({ index: 13 });
  const { result, plain } = await bothWays(predicted);
  expectAlike(result, plain, APART);
});

test('criteria get the degrees of freedom of every segment', async () => {
  const estimator = new GroupLasso({ ...tight, groups: [0, 0, 1, 1, 2, 2, 3, 3] });
  const { result, plain } = await bothWays((run) => informationCriteria(estimator, x, y, run));
  expectAlike(result, plain, APART);
});

const [signal] = inputsOf('GroupFusedLasso');
const edges = [0, 1, 2, 3, 4, 5, 6].map((node) => [node, node + 1]);

test.each([
  ['a signal', new GroupFusedLasso(tight), [signal]],
  ['maxClusters', new GroupFusedLasso({ ...tight, maxClusters: 6 }), [signal]],
  ['stand-ins', new GroupFusedLasso({ lambda: shuffled, maxClusters: 9 }), [signal]],
  ['a graph', new GraphFusedLasso({ ...tight, edges }), inputsOf('GraphFusedLasso')],
])('a fused path with %s is that of one fit', async (_name, estimator, inputs) => {
  const { result, fits, plain } = await bothWays((run) => estimator.fit(...inputs, run));
  expect(fits).toBeGreaterThan(1);
  expect(result.lambda).toEqual(plain.lambda);
  expectAlike(result, plain, APART);
  const folded = await bothWays((run) => crossValidate(estimator, ...inputs, { folds: 3, ...run }));
  expectAlike(folded.result, folded.plain, APART);
});

test('a search for a count of clusters is not cut', async () => {
  const estimator = new ConvexClustering({ clusterCount: 2 });
  const { result, plain } = await bothWays((run) =>
    estimator.fit(...inputsOf('ConvexClustering'), run),
  );
  expect(result).toEqual(plain);
});

const isCut = ({ name, kind }) =>
  ['lasso', 'fused'].includes(kind) || /CasAnova|Clustering$/.test(name);

test.each(EVERY_ESTIMATOR.filter(isCut))('$name gives the optima of one fit', async (own) => {
  const estimator = own.make(undefined, { lambdaCount: 12 });
  const { result, fits, plain } = await bothWays((run) => estimator.fit(...own.inputs(), run));
  expect(fits).toBe(6);
  expect([result.lambda, result.converged]).toEqual([plain.lambda, plain.converged]);
  expect(result.warnings).toEqual(plain.warnings);
  // Two fits with gaps of 1e-7 have fitted values within 2 √1e-7 of the null model's error.
  expectAlike(result.devianceExplained, plain.devianceExplained, 4 * Math.sqrt(1e-7));
});

test.each(EVERY_ESTIMATOR.filter((own) => !isCut(own)))(
  '$name, which is saved whole, gives the bits of a fit without a checkpoint',
  async ({ make, inputs }) => {
    const checkpoint = freshFolder();
    const plain = snapshot(make().fitSync(...inputs()));
    expect(snapshot(make().fitSync(...inputs(), { checkpoint }))).toEqual(plain);
    const saved = await counted(() => make().fit(...inputs(), { checkpoint }));
    expect([saved.result, saved.fits]).toEqual([plain, 0]);
  },
);
