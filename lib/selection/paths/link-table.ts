// Models that are not linear in x are scored by their links: a table with a column for each model.

import type { CheckedDense, HeldOut, Scores } from '../../addon/protocol.js';
import type { StepChanges } from '../../addon/step-protocol.js';
import { CALL_COST, eachIndex, fillWith, sumOver } from '../../data/loops.js';
import type { Matrix } from '../../data/matrix.js';
import { nextMatrixId } from '../../data/matrix-source.js';
import { inSlices, type Sliced } from '../../data/slices.js';
import { allocate, numbersFrom, sumOf, weightedRows } from '../../data/vectors.js';
import { SparsepathError } from '../../errors.js';
import type { AxisPath } from '../../model/axis-path.js';
import { brief } from '../../model/warnings.js';
import type { PathEntrant } from './entrants.js';
import type { FittedPath, ScoredRows } from './scoring.js';

/** Only the rows of the sets, numbered afresh, with the table in place of x. */
interface LinkTable {
  readonly data: ScoredRows & { readonly x: CheckedDense };
  readonly sets: readonly HeldOut[];
}

function pathOf({ estimator, training }: PathEntrant, { request, result }: FittedPath): AxisPath {
  return estimator.pathOf({ ...training, request }, result);
}

/** The link of a row in a model: from the engine of a fold, or else by the models themselves. */
function* linksOf(
  entrant: PathEntrant,
  { x }: ScoredRows,
  fitted: FittedPath,
): Sliced<(row: number, k: number) => number> {
  const { request, result } = fitted;
  const { links } = result;
  if (request.isFold && links) {
    let count = 0;
    const places = yield* numbersFrom(request.weights.length, (row) =>
      request.weights[row] === 0 ? count++ : Number.NaN,
    );
    return (row, k) => links[Math.min(k, result.reached - 1) * count + places[row]];
  }
  const matrix = 'indptr' in x ? { ...x, format: x.order === 'row' ? 'csr' : 'csc' } : x;
  // A kernel model visits each training row.
  const terms = request.engine === 'transformation' ? 1 : request.x.rows;
  const rowCost = terms * (CALL_COST + 2 * x.cols);
  const all = yield* pathOf(entrant, fitted).linksAt(matrix as Matrix & { rows: number }, rowCost);
  return (row, k) => all[k * x.rows + row];
}

/** There is one path for all sets, or one for each of some sets that share no row. */
export function* tabulateLinks(
  entrant: PathEntrant,
  data: ScoredRows,
  paths: readonly FittedPath[],
  sets: readonly HeldOut[],
): Sliced<LinkTable> {
  const isHeld = new Uint8Array(data.x.rows);
  for (const set of sets) {
    yield* eachIndex(set.rows.length, (at) => {
      isHeld[set.rows[at]] = 1;
    });
  }
  const rows = yield* weightedRows(isHeld);
  const places = new Float64Array(data.x.rows);
  yield* eachIndex(rows.length, (at) => {
    places[rows[at]] = at;
  });
  const { position } = paths[0].result;
  const table = allocate(Float64Array, rows.length * position.length);
  for (const [at, fitted] of paths.entries()) {
    const linkAt = yield* linksOf(entrant, data, fitted);
    const own = paths.length === 1 ? rows : sets[at].rows;
    for (const k of position.keys()) {
      yield* eachIndex(
        own.length,
        (place) => {
          const row = own[place];
          const link = linkAt(row, k);
          table[k * rows.length + places[row]] = link;
          if (Number.isFinite(link)) return;
          const where = `${entrant.training.plan.axis} ${brief(position[k])}`;
          throw new SparsepathError(
            'NUMERICAL_RANGE',
            `The link of held-out row ${row} is ${link} at ${where}.`,
          );
        },
        2 * CALL_COST,
      );
    }
  }
  const kept = (values: Float64Array, columns = 1): Sliced<Float64Array> =>
    numbersFrom(
      rows.length * columns,
      (at) => values[Math.floor(at / rows.length) * data.x.rows + rows[at % rows.length]],
    );
  const renumbered: HeldOut[] = [];
  for (const set of sets)
    renumbered.push({
      ...set,
      rows: yield* numbersFrom(set.rows.length, (at) => places[set.rows[at]]),
    });
  return {
    data: {
      x: {
        id: nextMatrixId(),
        rows: rows.length,
        cols: position.length,
        data: table,
        order: 'column',
      },
      response: yield* kept(data.response, data.responseColumns),
      responseColumns: data.responseColumns,
      weights: yield* kept(data.weights),
      offset: yield* kept(data.offset),
    },
    sets: renumbered,
  };
}

/** The linear models of which the kth is column k. */
export function columnByColumn(count: number): StepChanges {
  // Each model after the first drops the column before its own.
  const changes = { length: 2 * count - 1 };
  return {
    intercepts: new Float64Array(count),
    starts: Float64Array.from({ length: count + 1 }, (_, k) => Math.max(0, 2 * k - 1)),
    columns: Float64Array.from(changes, (_, at) => Math.floor(at / 2)),
    values: Float64Array.from(changes, (_, at) => 1 - (at % 2)),
  };
}

/** Of one row's deviance, beside copying a number. */
const DEVIANCE_COST = 128;

/** The scores of one path by its plan's own `deviances`. */
export function* meanDeviances(
  entrant: PathEntrant,
  fitted: FittedPath,
  { data, sets }: LinkTable,
): Sliced<Scores[]> {
  const { x, response, responseColumns, offset } = data;
  const path = pathOf(entrant, fitted);
  const scored = sets.map(({ rows, keepsLinks }) => ({
    scores: new Float64Array(path.length),
    links: allocate(Float64Array, keepsLinks ? path.length * rows.length : 0),
  }));
  const deviances = allocate(Float64Array, x.rows);
  for (let k = 0; k < path.length; k += 1) {
    const model = path.at(k);
    const links = yield* numbersFrom(x.rows, (row) => offset[row] + x.data[k * x.rows + row]);
    yield* inSlices(x.rows, DEVIANCE_COST, (begin, end) => {
      const part = new Float64Array((end - begin) * responseColumns);
      for (let col = 0; col < responseColumns; col += 1) {
        part.set(response.subarray(col * x.rows + begin, col * x.rows + end), col * (end - begin));
      }
      deviances.set(
        entrant.training.plan.deviances?.(model, links.subarray(begin, end), part) ?? [],
        begin,
      );
    });
    for (const [set, { rows, weights, keepsLinks }] of sets.entries()) {
      const total = yield* sumOver(rows.length, (at) => weights[at] * deviances[rows[at]]);
      scored[set].scores[k] = total / sumOf(weights);
      if (!keepsLinks) continue;
      const kept = scored[set].links.subarray(k * rows.length, (k + 1) * rows.length);
      yield* fillWith(kept, (at) => links[rows[at]]);
    }
  }
  return scored;
}
