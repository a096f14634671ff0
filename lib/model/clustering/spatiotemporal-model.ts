import * as v from 'valibot';
import { isLabel, type Label } from '../../data/labels.js';
import type { Float64Matrix } from '../../data/matrix.js';
import {
  finite,
  flag,
  integerFrom,
  label,
  nonNegative,
  numberThat,
  oneOf,
  optionReader,
  possiblyEmptyListOf,
} from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { counted } from '../../data/text.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { NodeIndex, nodeLabels } from '../../graph/nodes.js';
import { requireSoundClusters } from '../fused/clusters.js';
import { type FusedFields, FusedModel, parseFused } from '../fused/model.js';
import { segmentAt } from '../fused/segments.js';
import { requireFinite } from '../model.js';
import { damaged, positions, side, toNumbers } from '../saved.js';
import { type Panel, type PanelRows, readPanelRows } from './panel-rows.js';
import { spatiotemporalText } from './spatiotemporal-text.js';

/** The numbers of a spatiotemporal model, or their standard errors. */
export interface SpatiotemporalEstimates {
  /** The intercept of each node: its log rate at the first time, with all columns at 0. */
  readonly effects: Float64Array;
  /** Nodes by local columns. */
  readonly localCoefficients: Float64Matrix;
  /** Those of the shared columns. */
  readonly coefficients: Float64Array;
  /** What each time adds to the log rate. The first is 0. */
  readonly timeEffects: Float64Array;
}

export interface SpatiotemporalFields extends FusedFields, SpatiotemporalEstimates {
  readonly timeLambda: number;
  /** The nodes' labels, unless they are the integers from 0. */
  readonly nodes?: readonly Label[];
  /** In order. */
  readonly times: readonly Label[];
  /** The cluster of each node, numbered by first members. */
  readonly clusters: Int32Array;
  /** The edges on which the penalty acted, as pairs of nodes. */
  readonly tree: readonly (readonly Label[])[];
  /** As if the clusters and segments had been known. NaN where the data determine no value. */
  readonly standardErrors: SpatiotemporalEstimates;
  readonly usesExposure: boolean;
}

const readPredictOptions = optionReader('predict', {
  type: v.optional(oneOf(['response', 'link']), 'response'),
});

/** @internal The log rate of a row, whose node and time are at the given positions. */
export function logRateAt(
  { effects, localCoefficients, coefficients, timeEffects }: SpatiotemporalEstimates,
  { rows, local, shared }: Pick<PanelRows, 'rows' | 'local' | 'shared'>,
  row: number,
  node: number,
  time: number,
): number {
  let link = effects[node] + timeEffects[time];
  for (let col = 0; col < local.cols; col += 1) {
    link += local.data[col * rows + row] * localCoefficients.data[node * local.cols + col];
  }
  for (let col = 0; col < shared.cols; col += 1) {
    link += shared.data[col * rows + row] * coefficients[col];
  }
  return link;
}

/** Finds a known time. Among ascending numbers, another number takes the last time before it. */
function timeFinder(times: readonly Label[]): (time: unknown, row: number) => number {
  const known = new NodeIndex(times);
  const ascends = times.every(
    (time, at) => typeof time === 'number' && (at === 0 || time > Number(times[at - 1])),
  );
  const starts = ascends ? Float64Array.from(times, Number) : undefined;
  return (time, row) => {
    const isNumber = starts && typeof time === 'number' && isLabel(time);
    const at = isNumber ? segmentAt(starts, time) - 1 : known.find(time);
    if (at >= 0) return at;
    const requirement = starts ? `hold numbers from ${starts[0]} on` : 'hold known times';
    throw mismatch('INVALID_INPUT', 'times', requirement, time, `row ${row}`);
  };
}

/** Clusters of places with coefficients of their own, and an effect of time that changes in steps. */
export class SpatiotemporalModel extends FusedModel implements SpatiotemporalFields {
  readonly kind = 'spatiotemporal' as const;
  /** The objective is not convex, so another start may find a lower value. */
  readonly optimum = 'local' as const;
  readonly timeLambda: number;
  readonly nodes?: readonly Label[];
  readonly times: readonly Label[];
  readonly clusters: Int32Array;
  readonly effects: Float64Array;
  readonly localCoefficients: Float64Matrix;
  readonly coefficients: Float64Array;
  readonly timeEffects: Float64Array;
  readonly standardErrors: SpatiotemporalEstimates;
  readonly tree: readonly (readonly Label[])[];
  readonly usesExposure: boolean;

  #index?: NodeIndex;

  constructor(fields: SpatiotemporalFields) {
    super(fields);
    this.timeLambda = fields.timeLambda + 0;
    this.nodes = fields.nodes;
    this.times = fields.times;
    this.clusters = fields.clusters;
    this.effects = fields.effects;
    this.localCoefficients = fields.localCoefficients;
    this.coefficients = fields.coefficients;
    this.timeEffects = fields.timeEffects;
    this.standardErrors = fields.standardErrors;
    this.tree = fields.tree;
    this.usesExposure = fields.usesExposure;
  }

  /** The positions in `times` at which a new segment starts. */
  get changePoints(): Int32Array {
    const { timeEffects } = this;
    const all = Int32Array.from(timeEffects.keys());
    return all.filter((at) => at > 0 && timeEffects[at] !== timeEffects[at - 1]);
  }

  /** Those times. */
  get changeTimes(): Label[] {
    return Array.from(this.changePoints, (at) => this.times[at]);
  }

  /** The expected count of each row, or its logarithm. An exposure of 1 gives rates. */
  predict(panel: Panel, options?: { readonly type?: 'response' | 'link' }): Float64Array {
    const { type } = readPredictOptions(options);
    const given = finishNow(readPanelRows(panel));
    const { rows, exposure } = given;
    if (this.usesExposure && !exposure) {
      const problem = 'The model was fitted with an exposure, so it needs one. Give 1 for rates.';
      throw new SparsepathError('INVALID_INPUT', problem);
    }
    const widths = { local: this.localCoefficients.cols, shared: this.coefficients.length };
    for (const name of ['local', 'shared'] as const) {
      if (rows === 0 || given[name].cols === widths[name]) continue;
      const requirement = `have ${counted(widths[name], 'column')}, as in the fit`;
      throw mismatch('INVALID_INPUT', name, requirement, given[name].cols);
    }
    this.#index ??= new NodeIndex(this.nodes ?? this.effects.length);
    const places = finishNow(this.#index.readRows(given.nodes));
    const timeOf = timeFinder(this.times);
    const rates = Float64Array.from(places, (node, row) =>
      logRateAt(this, given, row, node, timeOf(given.times[row], row)),
    );
    requireFinite(rates, (row) => row);
    const links = exposure ? rates.map((rate, row) => rate + Math.log(exposure[row])) : rates;
    if (type === 'link') return links;
    const means = links.map(Math.exp);
    requireFinite(means, (row) => row);
    return means;
  }

  override toJSON(): ReturnType<FusedModel['toJSON']> {
    const { effects, localCoefficients, coefficients, timeEffects } = this.standardErrors;
    const plain = (errors: Float64Array): (number | null)[] =>
      Array.from(errors, (error) => (Number.isNaN(error) ? null : error));
    const standardErrors = {
      effects: plain(effects),
      localCoefficients: { ...localCoefficients, data: plain(localCoefficients.data) },
      coefficients: plain(coefficients),
      timeEffects: plain(timeEffects),
    };
    return { ...super.toJSON(), standardErrors };
  }

  toString(): string {
    return spatiotemporalText(this, this.changePoints);
  }
}

function estimateEntries(number: v.GenericSchema<unknown, number>): {
  [Name in keyof SpatiotemporalEstimates]: v.GenericSchema<unknown, SpatiotemporalEstimates[Name]>;
} {
  const list = toNumbers(possiblyEmptyListOf(number));
  const shape = { rows: side, cols: integerFrom(0, 2 ** 31 - 1), order: oneOf(['row']) };
  return {
    effects: list,
    localCoefficients: v.strictObject({ ...shape, data: list }, 'be an object'),
    coefficients: list,
    timeEffects: list,
  };
}

function requireSoundEstimates(fields: SpatiotemporalFields): void {
  const { clusters, times, localCoefficients, coefficients, standardErrors } = fields;
  for (const own of [fields, standardErrors]) {
    const { rows, cols, data } = own.localCoefficients;
    const agree =
      own.effects.length === clusters.length &&
      rows === clusters.length &&
      cols === localCoefficients.cols &&
      data.length === rows * cols &&
      own.coefficients.length === coefficients.length &&
      own.timeEffects.length === times.length;
    if (!agree)
      throw damaged('its estimates or standard errors do not match its nodes, times and columns.');
  }
  const { cols, data } = localCoefficients;
  requireSoundClusters(clusters, fields.effects);
  for (let col = 0; col < cols; col += 1) {
    requireSoundClusters(
      clusters,
      fields.effects.map((_, node) => data[node * cols + col]),
    );
  }
}

/** @internal */
export function reviveSpatiotemporalModel(saved: unknown): SpatiotemporalModel {
  // JSON writes NaN as null.
  const error = v.nullable(
    numberThat((own) => !(own < 0), 'be 0 or more'),
    Number.NaN,
  );
  const entries = {
    ...estimateEntries(finite),
    optimum: oneOf(['local']),
    timeLambda: nonNegative,
    nodes: v.optional(nodeLabels),
    times: nodeLabels,
    clusters: positions,
    standardErrors: v.strictObject(estimateEntries(error), 'be an object'),
    tree: possiblyEmptyListOf(possiblyEmptyListOf(label)),
    usesExposure: flag,
  };
  const fields = parseFused('spatiotemporal', entries, saved);
  const { nodes, clusters, tree } = fields;
  requireSoundEstimates(fields);
  if (nodes !== undefined && nodes.length !== clusters.length) {
    throw damaged(`it has ${clusters.length} effects, but names ${nodes.length} nodes.`);
  }
  const index = new NodeIndex(nodes ?? clusters.length);
  if (!tree.every((ends) => ends.length === 2 && ends.every((end) => index.find(end) >= 0))) {
    throw damaged('its tree is not a list of pairs of its nodes.');
  }
  return new SpatiotemporalModel(fields);
}
