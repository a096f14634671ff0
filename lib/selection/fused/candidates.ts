import * as v from 'valibot';
import type { FusedRequest, FusedResult, Tuning } from '../../addon/fused-protocol.js';
import { byLabel, listOf, nonNegative, optionReader } from '../../data/schema.js';
import { describe, SparsepathError } from '../../errors.js';
import type {
  FusedEstimator,
  FusedTraining,
  FusedTraits,
} from '../../estimators/fused/estimator.js';
import type { AnyFusedModel } from '../../model/fused/load.js';
import type { Entry } from './search.js';

export type AnyFusedEstimator = FusedEstimator<readonly unknown[], AnyFusedModel>;

/** The values to try for options other than lambda, such as `{ l1: [1, 0.1] }`. */
export type TuningGrid = Readonly<Partial<Record<string, ArrayLike<number>>>>;

export const tuningGridEntry = v.optional(byLabel(v.unknown(), 'an array of values'), {});

type Grid = Readonly<Partial<Record<string, readonly number[]>>>;

/** @internal */
export interface Judging extends FusedTraining<AnyFusedModel> {
  fit(entry: Entry): Promise<FusedResult>;
  /** The best score on a path. Lower is better. */
  score(entry: Entry): Promise<number>;
}

/** Adaptive weights spread the useful values of groupLambda over more decades. */
const SEARCHES = { l1: { count: 10, minRatio: 1e-3 }, groupLambda: { count: 20, minRatio: 1e-6 } };

function readGrid({ name, sparsity, tuned }: FusedTraits, grid: object): Grid {
  const schemas = Object.entries({ ...(sparsity && { [sparsity]: nonNegative }), ...tuned });
  const names = schemas.map(([key]) => key);
  const stranger = Object.keys(grid).find((key) => !names.includes(key));
  if (stranger !== undefined) {
    const allowed = names.length > 0 ? `can hold only ${names.join(', ')}` : 'must be empty';
    const problem = `grid ${allowed} for ${name}, but holds ${describe(stranger)}.`;
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  const lists = schemas.map(([key, schema]) => [key, v.optional(listOf(schema))] as const);
  return optionReader(name, { grid: v.object(Object.fromEntries(lists)) })({ grid }).grid;
}

function withTuning({ options, request }: Entry, tuning: Tuning): Entry {
  return {
    options: { ...options, ...tuning },
    request: { ...request, tuning: { ...request.tuning, ...tuning } },
  };
}

/** One for each value of the second penalty: the grid's, the estimator's, or else a search's. */
async function sparsityEntries(
  { traits: { sparsity: name }, options }: AnyFusedEstimator,
  grid: Grid,
  { request, fit }: Judging,
): Promise<Entry[]> {
  if (!name || (options[name] !== undefined && !grid[name])) return [{ options: {}, request }];
  const search = async (): Promise<number[]> => {
    const probe = { ...request, lambda: new Float64Array(), lambdaCount: 1 };
    const { sparsityMax } = await fit({ options: {}, request: probe });
    const { count, minRatio } = SEARCHES[name];
    const length = sparsityMax > 0 ? count : 1;
    // The maximum itself is left out, as its path may hold the empty model alone.
    return Array.from({ length }, (_, at) => sparsityMax * minRatio ** ((at + 1) / count));
  };
  return (grid[name] ?? (await search())).map((sparsity) => ({
    options: { [name]: sparsity },
    request: { ...request, sparsity },
  }));
}

/** The entry with each proposal of the estimator for the options that are still open. */
async function completed(entry: Entry, names: string[], judging: Judging): Promise<Entry[]> {
  const open = names.filter((name) => entry.request.tuning[name] === undefined);
  if (open.length === 0 || !judging.problem.search) return [entry];
  const trial = (tuning: Tuning, changes?: Partial<FusedRequest>): Entry => {
    const { options, request } = withTuning(entry, tuning);
    return { options, request: { ...request, ...changes } };
  };
  const proposals = await judging.problem.search({
    request: entry.request,
    open,
    fit: (...given) => judging.fit(trial(...given)),
    score: (...given) => judging.score(trial(...given)),
  });
  return proposals.length > 0 ? proposals.map((tuning) => withTuning(entry, tuning)) : [entry];
}

/** @internal A path for each combination of the options that are chosen beside lambda. */
export async function entriesOf(
  estimator: AnyFusedEstimator,
  given: object,
  judging: Judging,
): Promise<Entry[]> {
  const grid = readGrid(estimator.traits, given);
  const names = Object.keys(estimator.traits.tuned ?? {});
  const combinations = names.reduce(
    (partial, name) =>
      partial.flatMap(
        (entry) => grid[name]?.map((value) => withTuning(entry, { [name]: value })) ?? entry,
      ),
    await sparsityEntries(estimator, grid, judging),
  );
  const entries: Entry[] = [];
  for (const entry of combinations) entries.push(...(await completed(entry, names, judging)));
  return entries;
}
