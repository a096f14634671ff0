import fc from 'fast-check';
import { generator, makeData, range } from './data.ts';

const recipes = fc.record({
  estimator: fc.constantFrom('Lasso', 'ElasticNet', 'GroupLasso', 'SparseGroupLasso'),
  family: fc.constantFrom('gaussian', 'binomial'),
  rows: fc.integer({ min: 20, max: 70 }),
  cols: fc.oneof(fc.integer({ min: 1, max: 16 }), fc.integer({ min: 17, max: 120 })),
  size: fc.integer({ min: 1, max: 7 }),
  density: fc.constantFrom(1, 0.4),
  shared: fc.constantFrom(0, 0.7, 3),
  standardize: fc.constantFrom(true, false, 'orthonormal'),
  intercept: fc.constantFrom(true, true, false),
  ridge: fc.constantFrom(0, 0, 0.05),
  l1Ratio: fc.constantFrom(0, 0.05, 0.5, 1),
  weighted: fc.boolean(),
  offset: fc.boolean(),
  uneven: fc.boolean(),
  seed: fc.nat(),
});

function optionsOf(recipe, groups, random) {
  const { estimator, family, intercept, ridge, l1Ratio, uneven } = recipe;
  const standardize = estimator === 'GroupLasso' ? recipe.standardize : Boolean(recipe.standardize);
  const options = { family, intercept, ridge, standardize, lambdaCount: 8, lambdaMinRatio: 0.02 };
  if (estimator.includes('Group')) options.groups = groups;
  if (estimator === 'ElasticNet' || estimator === 'SparseGroupLasso') options.l1Ratio = l1Ratio;
  // Only the last group or column goes free, which the response does not depend on, so as not to separate.
  const weigh = (count) =>
    range(count).map((at) => (at === count - 1 && at > 4 ? 0 : 0.3 + 2 * random.uniform()));
  if (uneven && options.groups) options.groupWeights = { ...weigh(groups.at(-1) + 1) };
  if (uneven && estimator !== 'GroupLasso') options.l1Weights = weigh(groups.length);
  return options;
}

/** Problems of every estimator, family, shape and option. */
export const problems = recipes.map((recipe) => {
  const { x, y, groups } = makeData(recipe);
  const random = generator(recipe.seed + 1);
  const run = {};
  if (recipe.weighted) run.weights = y.map((_, row) => (row < 12 ? 1 : random.below(4)));
  if (recipe.offset) run.offset = y.map(() => random.normal() / 2);
  return { estimator: recipe.estimator, options: optionsOf(recipe, groups, random), x, y, run };
});

/** PROPERTY_SEED and PROPERTY_RUNS widen the search. */
export function forProblems(runs, holds) {
  const { PROPERTY_SEED = 2026, PROPERTY_RUNS = runs } = process.env;
  fc.assert(fc.property(problems, holds), {
    seed: Number(PROPERTY_SEED),
    numRuns: Number(PROPERTY_RUNS),
  });
}
