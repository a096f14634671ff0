import * as v from 'valibot';
import { type Float64Matrix, readDense } from '../../data/matrix.js';
import { flag, oneOf, positive } from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { counted, restLines, tableLines, withCommas, wrapped } from '../../data/text.js';
import { allocate } from '../../data/vectors.js';
import { mismatch } from '../../errors.js';
import type { Points } from '../../graph/points.js';
import { firstMembers } from '../fused/clusters.js';
import { type FusedFields, FusedModel, parseFused } from '../fused/model.js';
import { numberColumn } from '../print.js';
import { damaged, matrix, positions } from '../saved.js';
import { brief } from '../warnings.js';
import { nearestPoints } from './nearest-point.js';

const MOST_CLUSTERS = 12;
const MOST_AXES = 6;

/** @internal */
export const POINT_OUTLIER_PENALTIES = ['lasso', 'scad', 'mcp', 'hard', 'tukey'] as const;

export interface CentroidFields extends FusedFields {
  /** The points that were fitted, by which `predict` places new ones. */
  readonly points: Float64Matrix;
  /** The cluster of each point. Clusters are numbered by their first members. */
  readonly clusters: Int32Array;
  /** A row for each cluster. */
  readonly centres: Float64Matrix;
  readonly robust?: 'lasso' | 'scad' | 'mcp' | 'hard' | 'tukey';
  readonly elementwise?: boolean;
  readonly outlierLambda?: number;
  readonly gamma?: number;
  /** With `robust`, a row for each point: what is put down to error. It is 0 unless flagged. */
  readonly shifts?: Float64Matrix;
}

/** @internal */
export function optimumUnder(robust: CentroidFields['robust']): 'global' | 'local' {
  return robust === undefined || robust === 'lasso' ? 'global' : 'local';
}

/** @internal A copy by row, of a matrix that is stored by column. */
export function byRow(rows: number, cols: number, columns: Float64Array): Float64Matrix {
  const data = allocate(Float64Array, rows * cols);
  for (let row = 0; row < rows; row += 1) {
    // JSON has no negative zero, and adding 0 removes it.
    for (let col = 0; col < cols; col += 1) data[row * cols + col] = columns[col * rows + row] + 0;
  }
  return { rows, cols, data, order: 'row' };
}

function pickRows({ cols, data }: Float64Matrix, rows: ArrayLike<number>): Float64Matrix {
  const picked = allocate(Float64Array, rows.length * cols);
  for (let at = 0; at < rows.length; at += 1) {
    for (let col = 0; col < cols; col += 1) picked[at * cols + col] = data[rows[at] * cols + col];
  }
  return { rows: rows.length, cols, data: picked, order: 'row' };
}

/** Points whose centroids have fused into clusters. */
export class CentroidModel extends FusedModel implements CentroidFields {
  readonly kind = 'centroids' as const;
  readonly points: Float64Matrix;
  readonly clusters: Int32Array;
  readonly centres: Float64Matrix;
  readonly robust?: CentroidFields['robust'];
  readonly elementwise?: boolean;
  readonly outlierLambda?: number;
  readonly gamma?: number;
  readonly shifts?: Float64Matrix;

  #centroids?: Float64Matrix;
  #outliers?: boolean[];

  constructor(fields: CentroidFields) {
    super(fields);
    this.points = fields.points;
    this.clusters = fields.clusters;
    this.centres = fields.centres;
    this.robust = fields.robust;
    this.elementwise = fields.elementwise;
    this.outlierLambda = fields.outlierLambda;
    this.gamma = fields.gamma;
    this.shifts = fields.shifts;
  }

  /** The centre of each point's cluster. It is made on first use, and is not saved. */
  get centroids(): Float64Matrix {
    this.#centroids ??= pickRows(this.centres, this.clusters);
    return this.#centroids;
  }

  /** Whether each point is flagged, in any coordinate. */
  get outliers(): boolean[] {
    const { shifts, points } = this;
    this.#outliers ??= Array.from({ length: points.rows }, (_, row) =>
      Boolean(shifts?.data.subarray(row * points.cols, (row + 1) * points.cols).some(Boolean)),
    );
    return this.#outliers;
  }

  /** `'local'` if the outlier penalty is not convex. */
  get optimum(): 'global' | 'local' {
    return optimumUnder(this.robust);
  }

  /** For each new point, the cluster of the nearest fitted point that is not an outlier. */
  predict(points: Points): Int32Array {
    const { rows, cols, data } = finishNow(readDense('points', points));
    if (rows === 0) return new Int32Array();
    if (cols !== this.points.cols) {
      throw mismatch(
        'INVALID_INPUT',
        'points',
        `have ${counted(this.points.cols, 'column')}`,
        cols,
      );
    }
    const { outliers, clusters } = this;
    const all = clusters.map((_, point) => point);
    const members = outliers.includes(false) ? all.filter((point) => !outliers[point]) : all;
    const known = pickRows(this.points, members).data;
    // A power of two changes no digit, and keeps the squares in range.
    const largest = known.reduce((most, value) => Math.max(most, Math.abs(value)), 2 ** -1000);
    const scale = 2 ** -Math.ceil(Math.log2(largest));
    const scaled = (value: number): number => Math.max(-1e100, Math.min(1e100, scale * value));
    const nearest = nearestPoints(
      { rows: members.length, cols, data: known.map(scaled), order: 'row' },
      byRow(rows, cols, data).data.map(scaled),
    );
    return nearest.map((at) => clusters[members[at]]);
  }

  toString(): string {
    const { rows, cols, data } = this.centres;
    const sizes = new Int32Array(rows);
    for (const cluster of this.clusters) sizes[cluster] += 1;
    const shown = [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]).slice(0, MOST_CLUSTERS);
    const axes = Array.from({ length: Math.min(cols, MOST_AXES) }, (_, col) =>
      numberColumn(
        `column ${col}`,
        shown.map((cluster) => data[cluster * cols + col]),
      ),
    );
    const name = `convex clustering${this.optimum === 'local' ? ', a local optimum' : ''}`;
    const size = `${counted(rows, 'cluster')} of ${counted(this.points.rows, 'point')}`;
    const flagged = counted(this.outliers.filter(Boolean).length, 'point');
    const rule = `${this.elementwise ? 'elementwise ' : ''}${this.robust} at ${brief(this.outlierLambda ?? 0)}`;
    return [
      ...wrapped(`Model (${name}) at lambda ${brief(this.lambda)}: ${size}`),
      ...(this.robust ? wrapped(`Outliers (${rule}): ${flagged}`) : []),
      ...tableLines([
        { heading: 'cluster', cells: shown.map(String), isNumeric: true },
        { heading: 'points', cells: shown.map((at) => withCommas(sizes[at])), isNumeric: true },
        ...axes,
      ]),
      ...restLines(rows, shown.length, 'cluster'),
      ...restLines(cols, axes.length, 'column'),
    ].join('\n');
  }
}

/** @internal */
export function reviveCentroidModel(saved: unknown): CentroidModel {
  const entries = {
    points: matrix,
    clusters: positions,
    centres: matrix,
    robust: v.optional(oneOf(POINT_OUTLIER_PENALTIES)),
    elementwise: v.optional(flag),
    outlierLambda: v.optional(positive),
    gamma: v.optional(positive),
    shifts: v.optional(matrix),
  };
  const fields = parseFused('centroids', entries, saved);
  const { points, clusters, centres, robust, shifts = points } = fields;
  const isSameShape = shifts.rows === points.rows && shifts.cols === points.cols;
  if (clusters.length !== points.rows || centres.cols !== points.cols || !isSameShape) {
    throw damaged('the sizes of its points, clusters, centres and shifts do not agree.');
  }
  const firsts = firstMembers(clusters);
  if (firsts.length !== centres.rows || !clusters.every((own, point) => firsts[own] <= point)) {
    throw damaged('its clusters are not the rows of centres, numbered by their first members.');
  }
  const members = [fields.shifts, fields.outlierLambda, fields.elementwise];
  const hasGamma = robust === 'scad' || robust === 'mcp';
  if (
    members.some((member) => (member === undefined) !== !robust) ||
    hasGamma !== (fields.gamma !== undefined)
  ) {
    throw damaged('its shifts, outlierLambda, elementwise and gamma do not go with robust.');
  }
  return new CentroidModel(fields);
}
