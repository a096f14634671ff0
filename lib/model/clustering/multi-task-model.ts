import * as v from 'valibot';
import type { HeldMatrix } from '../../addon/protocol.js';
import type { Label } from '../../data/labels.js';
import { inMemory } from '../../data/mapped.js';
import { checkMatrix, type Float64Matrix, readOffset } from '../../data/matrix.js';
import {
  flag,
  label,
  nonNegative,
  numberThat,
  oneOf,
  optionReader,
  positive,
  possiblyEmptyListOf,
} from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { counted, listed, restLines, wrapped } from '../../data/text.js';
import { allocate, badEntry, numbersAt, requireRowList } from '../../data/vectors.js';
import { alignRows } from '../../design/align.js';
import { Design } from '../../design/design.js';
import type { Encoding } from '../../design/encoding.js';
import { encodingSchema } from '../../design/encoding-schema.js';
import { encodeRows, type NewRows, rowEntries } from '../../design/new-rows.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { NodeIndex, nodeLabels } from '../../graph/nodes.js';
import { firstMembers, requireSoundClusters } from '../fused/clusters.js';
import { type FusedFields, FusedModel, parseFused, type SavedFusedModel } from '../fused/model.js';
import { requireSoundSlopes } from '../fused/slopes.js';
import { MEANS } from '../links.js';
import { type PredictOptions, requireFinite } from '../model.js';
import { damaged, matrix, numbers, positions, toNumbers } from '../saved.js';
import { brief } from '../warnings.js';

export const TASK_OUTLIER_PENALTIES = ['lasso', 'scad', 'mcp'] as const;

/** @internal */
export const taskCoupling = numberThat((value) => value > 0, 'be a positive number, or Infinity');

export interface MultiTaskFields extends FusedFields {
  /** The tasks' labels, in the order of every member that has an entry or a row for each. */
  readonly tasks: ReadonlyArray<Label>;
  /** A row for each task, in the order and units of the columns of x. */
  readonly coefficients: Float64Matrix;
  readonly intercepts: Float64Array;
  /** A row for each task. The rows of a cluster are equal. */
  readonly centroids: Float64Matrix;
  /** The cluster of each task: a connected set of equal centroids, numbered by its first member. */
  readonly clusters: Int32Array;
  /** If the fit was robust, a row for each task: how far from its centroid it is pulled. */
  readonly shifts?: Float64Matrix;
  /** The graph of the fit, as pairs of tasks. */
  readonly edges: ReadonlyArray<ReadonlyArray<Label>>;
  /** One for each edge, after any adaptation. */
  readonly edgeWeights: Float64Array;
  /** `Infinity` for the network lasso. */
  readonly coupling: number;
  readonly robust?: (typeof TASK_OUTLIER_PENALTIES)[number];
  readonly outlierLambda?: number;
  readonly gamma?: number;
  readonly usesOffset: boolean;
  /** The variables behind the columns, if the model was fitted to a design. */
  readonly design?: Encoding;
}

const MOST_CLUSTERS = 10;

const readPredictOptions = optionReader('predict', {
  type: v.optional(oneOf(['response', 'link', 'class']), 'response'),
  offset: v.optional(v.unknown()),
  ...rowEntries,
});

function rowOf({ cols, data }: Float64Matrix, row: number): Float64Array {
  return data.subarray(row * cols, (row + 1) * cols);
}

/** Calls `visit` on each stored entry of some rows, or of all the rows of a sparse matrix. */
function visitEntries(
  x: HeldMatrix,
  rows: Iterable<number>,
  visit: (row: number, col: number, value: number) => void,
): void {
  const byRow = x.order === 'row';
  if ('indptr' in x) {
    for (let line = 0; line + 1 < x.indptr.length; line += 1) {
      for (let at = x.indptr[line]; at < x.indptr[line + 1]; at += 1) {
        visit(byRow ? line : x.indices[at], byRow ? x.indices[at] : line, x.data[at]);
      }
    }
    return;
  }
  const [rowStep, colStep] = byRow ? [x.cols, 1] : [1, x.rows];
  for (const row of rows) {
    for (let col = 0; col < x.cols; col += 1)
      visit(row, col, x.data[row * rowStep + col * colStep]);
  }
}

/** A regression for each task, with the tasks in clusters. */
export class MultiTaskModel extends FusedModel implements MultiTaskFields {
  readonly kind = 'multiTask' as const;
  readonly tasks: ReadonlyArray<Label>;
  readonly coefficients: Float64Matrix;
  readonly intercepts: Float64Array;
  readonly centroids: Float64Matrix;
  readonly clusters: Int32Array;
  readonly shifts?: Float64Matrix;
  readonly edges: ReadonlyArray<ReadonlyArray<Label>>;
  readonly edgeWeights: Float64Array;
  readonly coupling: number;
  readonly robust?: MultiTaskFields['robust'];
  readonly outlierLambda?: number;
  readonly gamma?: number;
  readonly usesOffset: boolean;
  readonly design?: Encoding;

  #index?: NodeIndex;

  constructor(fields: MultiTaskFields) {
    super(fields);
    this.tasks = fields.tasks;
    this.coefficients = fields.coefficients;
    this.intercepts = fields.intercepts;
    this.centroids = fields.centroids;
    this.clusters = fields.clusters;
    this.shifts = fields.shifts;
    this.edges = fields.edges;
    this.edgeWeights = fields.edgeWeights;
    this.coupling = fields.coupling;
    this.robust = fields.robust;
    this.outlierLambda = fields.outlierLambda;
    this.gamma = fields.gamma;
    this.usesOffset = fields.usesOffset;
    this.design = fields.design;
  }

  get family(): 'gaussian' | 'binomial' {
    return this.classes ? 'binomial' : 'gaussian';
  }

  /** `'local'` if the objective is not convex, so that another start may find a lower one. */
  get optimum(): 'global' | 'local' {
    return this.gamma === undefined ? 'global' : 'local';
  }

  /** For each task, whether its shift is not 0. */
  get outliers(): boolean[] {
    const { shifts, tasks } = this;
    return tasks.map((_, task) => shifts !== undefined && rowOf(shifts, task).some(Boolean));
  }

  /** One prediction for each row of x, by the model of the task that `tasks` names. */
  predict(
    tasks: ArrayLike<Label>,
    x: NewRows,
    options: PredictOptions & { type: 'class' },
  ): Label[];
  predict(
    tasks: ArrayLike<Label>,
    x: NewRows,
    options?: PredictOptions & { type?: 'response' | 'link' },
  ): Float64Array;
  predict(tasks: ArrayLike<Label>, x: NewRows, options?: PredictOptions): Float64Array | Label[];
  predict(tasks: unknown, x: unknown, options?: unknown): Float64Array | Label[] {
    const settings = readPredictOptions(options);
    const { classes, coefficients } = this;
    if (settings.type === 'class' && !classes) {
      const requirement = 'be "response" or "link" for the gaussian family';
      throw mismatch('INVALID_OPTION', 'type', requirement, settings.type);
    }
    const { matrix: given, offset } = encodeRows(this.design, x, settings);
    const source = checkMatrix(given);
    if (source.cols !== coefficients.cols && source.rows > 0) {
      const requirement = `have ${coefficients.cols} columns, as the model has`;
      throw mismatch('INVALID_INPUT', 'x', requirement, source.cols);
    }
    if (this.usesOffset && offset === undefined) {
      const problem = 'offset is required, because the model was fitted with one.';
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    const aligned = x instanceof Design ? finishNow(alignRows(x, 'tasks', tasks)) : tasks;
    const taskOfRow = this.#place(requireRowList('tasks', aligned, source.rows));
    const data = {
      x: finishNow(inMemory(finishNow(source.load(false)))),
      offset: finishNow(readOffset(offset, source.rows)),
    };
    const links = this.links({ ...data, taskOfRow }, [...taskOfRow.keys()]);
    requireFinite(links, (row) => row);
    if (!classes || settings.type === 'link') return links;
    if (settings.type === 'response') return links.map(MEANS.logit);
    return Array.from(links, (link) => classes[link > 0 ? 1 : 0]);
  }

  #place(tasks: ArrayLike<unknown>): Int32Array {
    this.#index ??= new NodeIndex(this.tasks);
    const index = this.#index;
    return allocate(Int32Array, tasks.length).map((_, row) => {
      const at = index.find(tasks[row]);
      if (at >= 0) return at;
      throw mismatch('INVALID_INPUT', 'tasks', 'hold tasks of the fit', tasks[row], `row ${row}`);
    });
  }

  /** @internal The linear predictors of some rows. */
  links(
    { x, offset, taskOfRow }: { x: HeldMatrix; offset: Float64Array; taskOfRow: Int32Array },
    rows: readonly number[],
  ): Float64Array {
    const { cols, data } = this.coefficients;
    // The rows ascend, and a sum is kept only for the span that is visited.
    const [first, last] = 'indptr' in x ? [0, x.rows - 1] : [rows[0] ?? 0, rows.at(-1) ?? 0];
    const sums = allocate(Float64Array, last - first + 1);
    visitEntries(x, rows, (row, col, value) => {
      if (!Number.isFinite(value)) throw badEntry('x', value, `row ${row}, column ${col}`);
      sums[row - first] += value * data[taskOfRow[row] * cols + col];
    });
    return numbersAt(
      rows,
      (row) => sums[row - first] + this.intercepts[taskOfRow[row]] + offset[row],
    );
  }

  /** JSON has no infinity, so the network lasso is saved without its coupling. */
  override toJSON(): SavedFusedModel {
    const { coupling, ...rest } = super.toJSON();
    return Number.isFinite(coupling) ? { ...rest, coupling } : rest;
  }

  toString(): string {
    const { tasks, clusters, robust, outlierLambda = 0, outliers } = this;
    const members = firstMembers(clusters).map((): Label[] => []);
    for (const [task, cluster] of clusters.entries()) members[cluster].push(tasks[task]);
    const largest = [...members.entries()]
      .sort(([, a], [, b]) => b.length - a.length)
      .slice(0, MOST_CLUSTERS);
    const penalties = `lambda ${brief(this.lambda)} and coupling ${brief(this.coupling)}`;
    const local = this.optimum === 'local' ? ', a local optimum' : '';
    const flagged = listed(tasks.filter((_, task) => outliers[task]));
    const size = `${counted(tasks.length, 'task')} of ${counted(this.coefficients.cols, 'coefficient')}`;
    return [
      ...wrapped(`Multi-task model (${this.family}) at ${penalties}${local}`),
      `${size} in ${counted(members.length, 'cluster')}`,
      ...largest.flatMap(([cluster, own]) => wrapped(`Cluster ${cluster}: ${listed(own)}`)),
      ...restLines(members.length, largest.length, 'cluster'),
      ...(robust ? wrapped(`Outliers (${robust} at ${brief(outlierLambda)}): ${flagged}`) : []),
    ].join('\n');
  }
}

function requireSoundTasks(fields: MultiTaskFields): void {
  const { tasks, coefficients, centroids, shifts = centroids, intercepts, clusters } = fields;
  const isShaped = ({ rows, cols }: Float64Matrix): boolean =>
    rows === tasks.length && cols === coefficients.cols;
  if (![coefficients, centroids, shifts].every(isShaped) || intercepts.length !== tasks.length) {
    throw damaged(`its members do not all have a row for each of its ${tasks.length} tasks.`);
  }
  for (let col = 0; col < centroids.cols; col += 1) {
    requireSoundClusters(
      clusters,
      intercepts.map((_, task) => centroids.data[task * centroids.cols + col]),
    );
  }
  const index = new NodeIndex(tasks);
  const isEdge = (ends: readonly Label[]): boolean =>
    ends.length === 2 && ends.every((end) => index.find(end) >= 0);
  if (!fields.edges.every(isEdge) || fields.edges.length !== fields.edgeWeights.length) {
    throw damaged('its edges are not pairs of its tasks, with a weight for each.');
  }
  const { robust, outlierLambda, gamma } = fields;
  const isConcave = robust === 'scad' || robust === 'mcp';
  const agrees = [fields.shifts, outlierLambda].every((member) => !member === !robust);
  if (!agrees || isConcave !== (gamma !== undefined)) {
    throw damaged('its shifts, outlierLambda and gamma do not go with its value of robust.');
  }
}

/** @internal */
export function reviveMultiTaskModel(saved: unknown): MultiTaskModel {
  const entries = {
    tasks: nodeLabels,
    coefficients: matrix,
    intercepts: numbers,
    centroids: matrix,
    clusters: positions,
    shifts: v.optional(matrix),
    edges: possiblyEmptyListOf(possiblyEmptyListOf(label)),
    edgeWeights: toNumbers(possiblyEmptyListOf(nonNegative)),
    coupling: v.optional(taskCoupling, Number.POSITIVE_INFINITY),
    robust: v.optional(oneOf(TASK_OUTLIER_PENALTIES)),
    outlierLambda: v.optional(positive),
    gamma: v.optional(positive),
    usesOffset: flag,
    design: v.optional(encodingSchema),
  };
  const fields = parseFused('multiTask', entries, saved);
  requireSoundTasks(fields);
  requireSoundSlopes({ ...fields, coefficients: rowOf(fields.coefficients, 0) });
  return new MultiTaskModel(fields);
}
