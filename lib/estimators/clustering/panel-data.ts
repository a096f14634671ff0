import type { FusedData, GraphRequest } from '../../addon/fused-protocol.js';
import { isLabel, type Label, sortLabels } from '../../data/labels.js';
import { firstWhere, LOOKUP_COST } from '../../data/loops.js';
import { inSlices, type Sliced } from '../../data/slices.js';
import { allocate, readNumbers, readWeights } from '../../data/vectors.js';
import { describe, mismatch, SparsepathError } from '../../errors.js';
import type { Graph } from '../../graph/graph.js';
import { NodeIndex } from '../../graph/nodes.js';
import {
  type PanelRows,
  readPanelRows,
  requirePanelList,
} from '../../model/clustering/panel-rows.js';
import type { FusedRun } from '../fused/estimator.js';
import { placeRows } from '../fused/graph-option.js';

/** The data that native/binding/spatiotemporal_task.cpp reads. */
export interface PanelData extends FusedData, Pick<PanelRows, 'rows' | 'local' | 'shared'> {
  readonly graph: GraphRequest;
  readonly times: readonly Label[];
  readonly nodeOfRow: Int32Array;
  readonly timeOfRow: Int32Array;
  readonly counts: Float64Array;
  readonly logExposure: Float64Array;
  readonly usesExposure: boolean;
}

/** Such as "2020-03-01" or "2020Q1". Of equal length, these sort as they happened. */
const YEAR_FIRST = /^\d{4}(?:[-/ ]?[QW]?\d[\d\-/:.TZ ]*)?$/;

function* distinctTimes(given: ArrayLike<unknown>): Sliced<readonly Label[]> {
  const seen = new Set<Label>();
  yield* inSlices(given.length, LOOKUP_COST, (begin, end) => {
    for (let row = begin; row < end; row += 1) {
      const time = given[row];
      if (!isLabel(time)) {
        const code = typeof time === 'number' ? 'NOT_FINITE' : 'INVALID_INPUT';
        throw mismatch(code, 'times', 'hold finite numbers or strings', time, `row ${row}`);
      }
      seen.add(time);
    }
  });
  const times = yield* sortLabels(seen);
  const [first] = times;
  const unordered = times.find((time) =>
    typeof time === 'string' && typeof first === 'string'
      ? !YEAR_FIRST.test(time) || time.length !== first.length
      : typeof time !== typeof first,
  );
  if (unordered === undefined || times.length === 1) return Object.freeze(times);
  throw new SparsepathError(
    'INVALID_INPUT',
    `The order of times such as ${describe(unordered)} is not known. Give numbers or dates that ` +
      'start with the year, or list the times in order in the option times.',
  );
}

function* placeTimes(given: ArrayLike<unknown>, times: readonly Label[]): Sliced<Int32Array> {
  const index = new NodeIndex(times);
  const timeOfRow = allocate(Int32Array, given.length);
  yield* inSlices(timeOfRow.length, LOOKUP_COST, (begin, end) => {
    for (let row = begin; row < end; row += 1) {
      timeOfRow[row] = index.find(given[row]);
      if (timeOfRow[row] >= 0) continue;
      throw mismatch('INVALID_INPUT', 'times', 'be in the option times', given[row], `row ${row}`);
    }
  });
  return timeOfRow;
}

/** A row without exposure says nothing, so it loses its weight. */
function* logExposures(
  { rows, exposure }: PanelRows,
  counts: Float64Array,
  weights: Float64Array,
): Sliced<Float64Array> {
  const logs = allocate(Float64Array, rows);
  yield* inSlices(rows, 8, (begin, end) => {
    for (let row = begin; row < end; row += 1) {
      const own = exposure?.[row] ?? 1;
      const count = counts[row];
      if (weights[row] > 0 && (count < 0 || (count > 0 && own === 0))) {
        const requirement = count < 0 ? 'be 0 or more' : 'be 0 where the exposure is 0';
        throw mismatch('INVALID_RESPONSE', 'counts', requirement, count, `row ${row}`);
      }
      if (own === 0) weights[row] = 0;
      else logs[row] = Math.log(own);
    }
  });
  return logs;
}

/** A column of ones would share the intercept, and so change the penalty. */
function* refuseConstants({ rows, local }: PanelRows): Sliced<void> {
  for (let col = 0; col < local.cols; col += 1) {
    const column = local.data.subarray(col * rows, (col + 1) * rows);
    if (column[0] === 0 || (yield* firstWhere(rows, (row) => column[row] !== column[0])) >= 0)
      continue;
    const problem = `Column ${col} of local is constant. Leave it out: each node has an intercept.`;
    throw new SparsepathError('INVALID_INPUT', problem);
  }
}

export function* readPanelData(
  [given, y]: readonly unknown[],
  run: FusedRun,
  options: { readonly edges: Graph; readonly times?: readonly Label[] },
): Sliced<PanelData> {
  if (run.offset !== undefined) {
    const problem = 'SpatiotemporalPoisson takes no offset. Give its exponential as exposure.';
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  const panel = yield* readPanelRows(given);
  const { rows, local, shared } = panel;
  const placed = yield* placeRows(options.edges, panel.nodes);
  const times = options.times ?? (yield* distinctTimes(panel.times));
  const timeOfRow = yield* placeTimes(panel.times, times);
  const counts = yield* readNumbers('counts', requirePanelList('counts', y, rows), rows);
  const weights = yield* readWeights(run.weights, rows);
  const logExposure = yield* logExposures(panel, counts, weights);
  if ((yield* firstWhere(rows, (row) => counts[row] > 0 && weights[row] > 0)) < 0) {
    const problem = 'counts are 0 in every row that has weight, so no rate can be estimated.';
    throw new SparsepathError('INVALID_RESPONSE', problem);
  }
  yield* refuseConstants(panel);
  const usesExposure = panel.exposure !== undefined;
  return {
    engine: 'spatiotemporal',
    ...placed,
    ...{ rows, weights, times, timeOfRow, counts, logExposure, local, shared, usesExposure },
  };
}
