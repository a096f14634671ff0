import type { FusedFit, FusedRequest, FusedResult } from '../../addon/fused-protocol.js';
import type { FamilyRequest, Lists, ScoreRequest } from '../../addon/protocol.js';
import { type Control, runAsync } from '../../addon/run.js';
import { CALL_COST } from '../../data/loops.js';
import { nextMatrixId } from '../../data/matrix-source.js';
import { continueGently, inSlices, type Sliced, spend } from '../../data/slices.js';
import { allocate, numbersFrom } from '../../data/vectors.js';
import type { FusedProblem } from '../../estimators/fused/estimator.js';
import type { AnyFusedModel } from '../../model/fused/load.js';
import type { Penalties } from '../../model/fused/path.js';

/** The most held-out predictors that are in memory at once. */
const MOST_LINKS = 1 << 22;

/** Of predicting a row, beside copying a number. */
const ROW_COST = 64;

function counting(length: number, step = 1): Float64Array {
  return Float64Array.from({ length }, (_, at) => at * step);
}

/** Models that each read their outputs' predictors from columns of their own. */
function pickers(count: number, outputs: number): ScoreRequest['models'] {
  const lists = (values: Float64Array): Lists => ({ starts: counting(count + 1, outputs), values });
  const columns = counting(count * outputs);
  return {
    intercepts: lists(columns.map(() => 0)),
    columns: lists(columns.map((column) => column * outputs + (column % outputs))),
    coefficients: lists(columns.map(() => 1)),
  };
}

function* observationsAt(
  rows: readonly number[],
  all: Float64Array,
  values: Float64Array,
  outputs: number,
): Sliced<Record<'rows' | 'weights' | 'response', Float64Array>> {
  const { length } = rows;
  return {
    rows: yield* numbersFrom(length, (at) => at),
    weights: yield* numbersFrom(length, (at) => all[rows[at]]),
    response: yield* numbersFrom(
      length * outputs,
      (at) => values[Math.floor(at / length) * all.length + rows[at % length]],
    ),
  };
}

/** Puts one model's links of some rows in `out`, by output. */
function* predict(
  problem: FusedProblem<AnyFusedModel>,
  fit: FusedFit,
  penalties: Penalties,
  rows: readonly number[],
  out: Float64Array,
): Sliced<void> {
  yield* spend(CALL_COST * (fit.parts.length + fit.values.length + fit.coefficients.length));
  const model = problem.model(fit, penalties);
  const { x } = problem.data as { x?: { cols?: number; indptr?: unknown; data?: Float64Array } };
  const put = (begin: number, end: number): void => {
    const links = problem.links(model, rows.slice(begin, end));
    for (let first = 0, to = begin; first < links.length; first += end - begin, to += rows.length) {
      out.set(links.subarray(first, first + end - begin), to);
    }
  };
  if (x?.indptr) {
    // All of a sparse matrix is read, for however few rows.
    yield* spend(CALL_COST * (problem.data.weights.length + (x.data?.length ?? 0)));
    put(0, rows.length);
  } else {
    yield* inSlices(rows.length, ROW_COST + 2 * (x?.cols ?? 0), put);
  }
}

export interface HeldOutRows {
  readonly rows: readonly number[];
  readonly family: FamilyRequest;
  readonly metric: string;
}

/** The score of each model of a path on some rows, by the metrics of the lasso family. */
export async function scorePath(
  problem: FusedProblem<AnyFusedModel>,
  { lambda, fits, fitAt }: FusedResult,
  { sparsity, tuning }: FusedRequest,
  { rows, family, metric }: HeldOutRows,
  { threads, signal }: Control,
): Promise<Float64Array> {
  const { values, outputs = 1 } = problem.response;
  const all = problem.data.weights;
  const size = rows.length * outputs;
  const {
    rows: places,
    weights,
    response,
  } = await continueGently(observationsAt(rows, all, values, outputs), signal);
  const observations = { family, response, responseColumns: outputs, outputs, weights };
  const sets = [{ rows: places, weights, metric, keepsLinks: false }];
  const scores = new Float64Array(lambda.length);
  const batch = Math.ceil(MOST_LINKS / size);
  for (let first = 0; first < scores.length; first += batch) {
    const count = Math.min(batch, scores.length - first);
    const data = allocate(Float64Array, count * size);
    for (let at = 0; at < count; at += 1) {
      const penalties = { lambda: lambda[first + at], sparsity, tuning };
      const work = predict(
        problem,
        fits[fitAt[first + at]],
        penalties,
        rows,
        data.subarray(at * size),
      );
      await continueGently(work, signal);
    }
    const request: ScoreRequest = {
      engine: 'score',
      ...observations,
      x: { id: nextMatrixId(), rows: rows.length, cols: count * outputs, order: 'column', data },
      offset: new Float64Array(size),
      models: pickers(count, outputs),
      sets,
    };
    const [scored] = await runAsync(request, { threads, signal });
    scores.set(scored.scores, first);
  }
  return scores;
}
