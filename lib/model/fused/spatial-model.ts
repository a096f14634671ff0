import * as v from 'valibot';
import type { Label } from '../../data/labels.js';
import { label, nonNegative, possiblyEmptyListOf } from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { counted, restLines, shorten, tableLines, wrapped } from '../../data/text.js';
import { requireRowList } from '../../data/vectors.js';
import { alignRows } from '../../design/align.js';
import { Design } from '../../design/design.js';
import type { Encoding } from '../../design/encoding.js';
import type { NewRows } from '../../design/new-rows.js';
import { NodeIndex, nodeLabels } from '../../graph/nodes.js';
import { coefficientTable } from '../coefficient-table.js';
import { type PredictOptions, requireFinite, type SelectedGroup } from '../model.js';
import { numberColumn, selectionOf } from '../print.js';
import { damaged, numbers, positions } from '../saved.js';
import { brief } from '../warnings.js';
import { firstMembers, requireSoundClusters } from './clusters.js';
import { FusedModel, parseFused } from './model.js';
import { asLinear, requireSoundSlopes, type SlopeFields, slopeEntries } from './slopes.js';

export interface SpatialFields extends SlopeFields {
  /** The regions' labels, unless they are the integers from 0. */
  readonly nodes?: ReadonlyArray<Label>;
  /** The intercept of each region. */
  readonly effects: Float64Array;
  /** The cluster of each region: a connected set of equal effects, numbered by its first member. */
  readonly clusters: Int32Array;
  /** The groups that are not 0. */
  readonly selectedGroups: readonly SelectedGroup[];
  readonly groupLambda: number;
}

const MOST_COEFFICIENTS = 30;

/** Shared coefficients, and an effect for each region. */
export class SpatialModel extends FusedModel implements SpatialFields {
  readonly kind = 'spatial' as const;
  readonly nodes?: ReadonlyArray<Label>;
  readonly effects: Float64Array;
  readonly clusters: Int32Array;
  readonly coefficients: Float64Array;
  readonly selectedGroups: readonly SelectedGroup[];
  readonly groupLambda: number;
  readonly usesOffset: boolean;
  readonly design?: Encoding;

  #index?: NodeIndex;

  constructor(fields: SpatialFields) {
    super(fields);
    this.nodes = fields.nodes;
    this.effects = fields.effects;
    this.clusters = fields.clusters;
    this.coefficients = fields.coefficients;
    this.selectedGroups = fields.selectedGroups;
    this.groupLambda = fields.groupLambda + 0;
    this.usesOffset = fields.usesOffset;
    this.design = fields.design;
  }

  /** One prediction for each row of x, which lies in the region that `nodes` names. */
  predict(
    nodes: ArrayLike<Label>,
    x: NewRows,
    options?: PredictOptions & { type?: 'response' | 'link' },
  ): Float64Array {
    const predictions = asLinear(this, 0).predict(x, options);
    const aligned = x instanceof Design ? finishNow(alignRows(x, 'nodes', nodes)) : nodes;
    this.#index ??= new NodeIndex(this.nodes ?? this.effects.length);
    const places = finishNow(
      this.#index.readRows(requireRowList('nodes', aligned, predictions.length)),
    );
    for (let row = 0; row < places.length; row += 1) predictions[row] += this.effects[places[row]];
    requireFinite(predictions, (row) => row);
    return predictions;
  }

  toString(): string {
    const { effects, lambda, groupLambda } = this;
    const slopes = asLinear(this, 0);
    const { rows, nonzero } = coefficientTable(slopes, MOST_COEFFICIENTS);
    const levels = Float64Array.from(firstMembers(this.clusters), (node) => effects[node]).sort();
    const regions = `${counted(effects.length, 'region')} in ${counted(levels.length, 'cluster')}`;
    const heading = `Spatial model at lambda ${brief(lambda)} and groupLambda ${brief(groupLambda)}`;
    return [
      ...wrapped(`${heading}${this.usesOffset ? ', with an offset' : ''}`),
      `${regions}, with effects from ${brief(levels[0])} to ${brief(levels[levels.length - 1])}`,
      ...wrapped(`Uses ${selectionOf(slopes)}`),
      ...tableLines([
        { cells: rows.map(({ name }) => shorten(name)) },
        numberColumn(
          undefined,
          rows.map(({ values }) => values[0]),
        ),
      ]),
      ...restLines(nonzero, rows.length, 'column'),
    ].join('\n');
  }
}

/** @internal */
export function reviveSpatialModel(saved: unknown): SpatialModel {
  const entries = {
    ...slopeEntries,
    nodes: v.optional(nodeLabels),
    effects: numbers,
    clusters: positions,
    selectedGroups: possiblyEmptyListOf(
      v.strictObject({ label, norm: nonNegative }, 'be an object'),
    ),
    groupLambda: nonNegative,
  };
  const fields = parseFused('spatial', entries, saved);
  const { nodes, effects, clusters } = fields;
  if (nodes !== undefined && nodes.length !== effects.length) {
    throw damaged(`it has ${effects.length} effects, but names ${nodes.length} regions.`);
  }
  requireSoundClusters(clusters, effects);
  requireSoundSlopes(fields);
  return new SpatialModel(fields);
}
