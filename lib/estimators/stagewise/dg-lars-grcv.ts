// General refitted cross-validation: columns chosen on half of the rows are refitted on the rest.

import { type Control, runAsync } from '../../addon/run.js';
import type { StepResult } from '../../addon/step-protocol.js';
import type { Response } from '../../data/responses.js';
import { continueGently, type Sliced } from '../../data/slices.js';
import { numbersFrom, sumOf, weightedRows } from '../../data/vectors.js';
import { SparsepathError } from '../../errors.js';
import { dispersionsOf } from '../../model/stagewise/dispersion.js';
import { Replay } from '../../model/stagewise/replay.js';
import { hasFixedDispersion } from '../../selection/criterion.js';
import { dealRows } from '../../selection/deal.js';
import { weightsOnly } from '../../selection/folds.js';
import { seededRandom } from '../../selection/random.js';
import { type LikelihoodRule, likelihoodCriteria } from './dg-lars-likelihood.js';
import type { DgLarsRequest } from './dg-lars-request.js';

export interface GrcvSettings {
  readonly name: 'grcv' | 'mgrcv';
  readonly splits: number;
  readonly criterion: 'aic' | 'bic';
}

// d3-array has these, but importing the package must load no drawing code.
const range = (count: number): number[] => Array.from({ length: count }, (_, at) => at);

function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The columns of the half's best model. */
async function chooseColumns(
  half: DgLarsRequest,
  criterion: GrcvSettings['criterion'],
  rule: LikelihoodRule,
  control: Control,
): Promise<Set<number>> {
  const result = await runAsync(half, control);
  const values = (await continueGently(likelihoodCriteria(half, result, rule), control.signal))[
    criterion
  ];
  const best = values.reduce((at, value, k) => (value < values[at] ? k : at), 0);
  const coefficients = new Replay(result, half.x.cols).at(best);
  return new Set([
    ...half.protectedColumns,
    ...range(half.x.cols).filter((col) => coefficients[col] !== 0),
  ]);
}

/** Its last model maximises the likelihood in these columns, or comes as near as their path does. */
async function refit(
  half: DgLarsRequest,
  chosen: Set<number>,
  control: Control,
): Promise<StepResult> {
  const barredColumns = Float64Array.from(range(half.x.cols).filter((col) => !chosen.has(col)));
  const alongPath = {
    ...half,
    barredColumns,
    lambdaMinRatio: 0,
    maxSteps: Number.POSITIVE_INFINITY,
  };
  try {
    return await runAsync({ ...alongPath, protectedColumns: Float64Array.from(chosen) }, control);
  } catch (error) {
    if (!(error instanceof SparsepathError && error.code === 'NO_REFIT')) throw error;
    return runAsync(alongPath, control);
  }
}

function* halfOf(
  request: DgLarsRequest,
  rows: readonly number[],
  mostColumns: number,
): Sliced<DgLarsRequest> {
  const weights = yield* weightsOnly(request.weights, rows);
  const maxGroups = Math.min(request.maxGroups, mostColumns);
  return { ...request, weights, maxGroups, positions: new Float64Array(), keepsScores: false };
}

function blameHalf(name: string, error: unknown): never {
  const isAboutData =
    error instanceof SparsepathError && ['NO_REFIT', 'INVALID_RESPONSE'].includes(error.code);
  if (!isAboutData) throw error;
  const problem = `The dispersion "${name}" could not fit half of the rows. ${error.message}`;
  throw new SparsepathError(error.code, problem, { cause: error });
}

/** The mean of the splits' estimates, or for MGRCV, in which each chooses with the last, their median. */
export async function refittedDispersion(
  { request, response }: { readonly request: DgLarsRequest; readonly response: Response },
  { name, splits, criterion }: GrcvSettings,
  perWeight: number,
  control: Control,
): Promise<number> {
  const rows = await continueGently(weightedRows(request.weights), control.signal);
  const strata = await continueGently(
    numbersFrom(request.weights.length, (row) => Number(response.kinds?.[0].has(row) ?? 0)),
    control.signal,
  );
  // Near saturation the criteria fall without bound, and a refit has no residuals to go by.
  const mostColumns = Math.floor(Math.min(rows.length, perWeight * sumOf(request.weights)) / 4);
  const refuse = (): never => {
    const problem = `The dispersion "${name}" needs more rows in each half than it has coefficients. Use "pearson".`;
    throw new SparsepathError('INVALID_INPUT', problem);
  };
  if (rows.length >> 1 <= request.protectedColumns.length + Number(request.intercept)) refuse();

  const estimateFrom = async (halves: DgLarsRequest[], rule: LikelihoodRule): Promise<number> => {
    let sum = 0;
    for (const [half, other] of [halves, [halves[1], halves[0]]]) {
      const result = await refit(
        other,
        await chooseColumns(half, criterion, rule, control),
        control,
      );
      const total = sumOf(other.weights);
      const { pearson } = dispersionsOf(result, request.distribution, total, perWeight * total);
      sum += pearson[pearson.length - 1];
    }
    return Number.isNaN(sum) ? refuse() : sum / 2;
  };

  const random = seededRandom(request.seed);
  const estimates: number[] = [];
  let dispersion: LikelihoodRule['dispersion'] = hasFixedDispersion(request.distribution)
    ? 1
    : 'pearson';
  while (estimates.length < splits) {
    const halves: DgLarsRequest[] = [];
    for (const own of await continueGently(dealRows(rows, 2, strata, random), control.signal))
      halves.push(await continueGently(halfOf(request, own, mostColumns), control.signal));
    const estimate: number = await estimateFrom(halves, { dispersion, perWeight }).catch((error) =>
      blameHalf(name, error),
    );
    estimates.push(estimate);
    if (name === 'mgrcv') dispersion = estimate;
  }
  return name === 'mgrcv' ? median(estimates) : sumOf(Float64Array.from(estimates)) / splits;
}
