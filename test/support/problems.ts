import fc from 'fast-check';
import { outputsOf } from './checker.ts';
import { dot, generator, LAYOUTS, makeData, range } from './data.ts';
import { familyOf } from './losses.ts';
import { LOG_COSH } from './responses.ts';

export const FAMILIES = [
  ...['gaussian', 'multiGaussian', 'binomial', 'probit', 'multinomial', 'squaredHinge'],
  ...['poisson', 'gamma', 'inverseGaussian', LOG_COSH],
  ...[1.345, 0.05].map((delta) => ({ name: 'huber', delta })),
  ...[2, 0.01].map((delta) => ({ name: 'huberizedHinge', delta })),
  ...[0.3, 50].map((theta) => ({ name: 'negativeBinomial', theta })),
  ...[1.05, 1.7].map((power) => ({ name: 'tweedie', power })),
  ...['efron', 'breslow'].map((ties) => ({ name: 'cox', ties })),
];

const sometimes = fc.constantFrom(false, false, false, true);
const mostlyOriginal = fc.oneof(fc.constantFrom('gaussian', 'binomial'), {
  arbitrary: fc.constantFrom(...FAMILIES),
  weight: 5,
});

const recipes = fc.record({
  estimator: fc.constantFrom(
    'Lasso',
    'ElasticNet',
    'GroupLasso',
    'GroupElasticNet',
    'SparseGroupLasso',
  ),
  family: mostlyOriginal,
  outputs: fc.integer({ min: 2, max: 4 }),
  survival: fc.record({ tied: fc.boolean(), late: fc.boolean(), strata: fc.constantFrom(1, 3) }),
  rows: fc.integer({ min: 20, max: 70 }),
  cols: fc.oneof(fc.integer({ min: 1, max: 16 }), fc.integer({ min: 17, max: 120 })),
  size: fc.integer({ min: 1, max: 7 }),
  density: fc.constantFrom(1, 0.4),
  shared: fc.constantFrom(0, 0.7, 3),
  layout: fc.constantFrom(...Object.keys(LAYOUTS)),
  standardize: fc.constantFrom(true, false, 'orthonormal'),
  intercept: fc.constantFrom(true, true, false),
  ridge: fc.constantFrom(0, 0, 0.05),
  l1Ratio: fc.constantFrom(0, 0.05, 0.5, 1),
  penalty: fc.constantFrom(...range(6).map(() => undefined), 'mcp', 'scad', {
    name: 'mcp',
    gamma: 12,
  }),
  bounded: sometimes,
  adaptive: sometimes,
  kernels: sometimes,
  weighted: fc.boolean(),
  offset: fc.boolean(),
  uneven: fc.boolean(),
  threads: fc.integer({ min: 1, max: 3 }),
  seed: fc.nat(),
});

function kernelsOf(groups, random) {
  const kernels = [...new Set(groups)].map((label) => {
    const size = groups.filter((own) => own === label).length;
    const roots = range(size).map(() => range(size + 2).map(random.normal));
    return [label, roots.map((a) => roots.map((b) => dot(a, b)))];
  });
  return Object.fromEntries(kernels.filter(([label]) => label % 2 === 0));
}

/** The options that depend on the estimator. Of those that cannot go together, one gives way. */
function structureOf(recipe, groups, random) {
  const { estimator, l1Ratio, uneven, bounded } = recipe;
  const hasL1 = !estimator.startsWith('Group');
  const mayMix = !hasL1 && !bounded;
  const options = {
    standardize: mayMix && !recipe.kernels ? recipe.standardize : Boolean(recipe.standardize),
  };
  if (estimator.includes('Group')) options.groups = groups;
  if (/Net|Sparse/.test(estimator)) options.l1Ratio = l1Ratio;
  if (mayMix && recipe.kernels) options.groupKernels = kernelsOf(groups, random);
  // Only the last group or column goes free, which the response does not depend on, so as not to separate.
  const weigh = (count) =>
    range(count).map((at) => (at === count - 1 && at > 4 ? 0 : 0.3 + 2 * random.uniform()));
  if (uneven && options.groups) options.groupWeights = { ...weigh(groups.at(-1) + 1) };
  if (uneven && hasL1) options.l1Weights = weigh(groups.length);
  if (!bounded) return options;
  const draw = () => [0, Infinity, 0.3 * random.uniform()][random.below(3)];
  return { ...options, lower: groups.map(() => 0 - draw()), upper: groups.map(draw) };
}

function problemOf(recipe) {
  const { estimator, family, intercept, ridge, penalty, layout } = recipe;
  const { name } = familyOf(recipe);
  const { x, y, groups } = makeData({ ...recipe, family: name });
  const random = generator(recipe.seed + 1);
  const options = {
    family,
    intercept,
    ridge,
    lambdaCount: 8,
    lambdaMinRatio: 0.02,
    ...structureOf(recipe, groups, random),
  };
  const outputs = outputsOf({ options, y });
  const selects = !(estimator.endsWith('Net') && options.l1Ratio === 0);
  if (selects && penalty) options.penalty = penalty;
  if (selects && recipe.adaptive) {
    const pilot = range(x[0].length * outputs).map(() =>
      random.below(4) > 0 ? random.normal() : 0,
    );
    options.adaptive = { pilot, power: 0.5 + random.uniform() };
  }
  const run = { threads: recipe.threads };
  if (recipe.weighted) run.weights = x.map((_, row) => (row < 12 ? 1 : random.below(4)));
  const shift = () => random.normal() / 2;
  if (recipe.offset)
    run.offset = x.map(() => (name.startsWith('multi') ? range(outputs).map(shift) : shift()));
  return { estimator, options, x: x.map((row) => row.map(Math.fround)), y, run, layout };
}

export const withOptions = (problem, options) => ({
  ...problem,
  options: { ...problem.options, ...options },
});

export const isConvex = ({ options }) => !options.penalty && options.family !== 'inverseGaussian';

/** Settings for fast-check. PROPERTY_SEED and PROPERTY_RUNS widen the search. */
export function searchOf(runs) {
  const { PROPERTY_SEED = 2026, PROPERTY_RUNS = runs } = process.env;
  return { seed: Number(PROPERTY_SEED), numRuns: Number(PROPERTY_RUNS) };
}

/** Tries problems of every estimator, family, penalty, shape and option that `suits` lets pass. */
export function forProblems(runs, holds, suits = () => true) {
  fc.assert(fc.property(problems.filter(suits), holds), searchOf(runs));
}

export const problems = recipes.map(problemOf);

/** A plain problem of one family, which is a name or an object. */
export function familyProblem(family, shape = {}, options = {}) {
  const { x, y, groups } = makeData({ ...shape, family: familyOf({ family }).name });
  return { estimator: 'GroupLasso', options: { family, groups, ...options }, x, y };
}
