import * as v from 'valibot';
import type { Label } from '../../data/labels.js';
import { flag, nonNegative, oneOf, optionReader, positive } from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { counted, restLines, shorten, tableLines, withCommas, wrapped } from '../../data/text.js';
import { allocate, isList, readNumbers } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { NodeIndex, nodeLabels } from '../../graph/nodes.js';
import { requireFinite } from '../model.js';
import { numberColumn } from '../print.js';
import { damaged, numbers, positions } from '../saved.js';
import { brief } from '../warnings.js';
import { firstMembers, requireSoundClusters } from './clusters.js';
import {
  GRAPH_FAMILIES,
  GRAPH_LINKS,
  type GraphFamilyName,
  type GraphParameters,
  hasLinkChoice,
  meanFunction,
} from './graph-family.js';
import { type FusedFields, FusedModel, parseFused } from './model.js';

export interface GraphFields extends FusedFields {
  readonly family: GraphFamilyName;
  /** Those of the negative binomial, gamma and inverse Gaussian families. */
  readonly parameters?: GraphParameters;
  readonly usesOffset: boolean;
  /** The nodes' labels, unless they are the integers from 0. */
  readonly nodes?: ReadonlyArray<Label>;
  /** The linear predictor of each node, before any offset. */
  readonly effects: Float64Array;
  /** The cluster of each node: a connected set of equal effects, numbered by its first member. */
  readonly clusters: Int32Array;
  /** Pearson's statistic over the residual degrees of freedom, if any are left. */
  readonly dispersion?: number;
}

export interface GraphPredictOptions {
  /** The expected response (the default), the linear predictor, or the likelier class. */
  readonly type?: 'response' | 'link' | 'class';
  /** One for each row. A model that was fitted with one needs it. */
  readonly offset?: ArrayLike<number>;
}

const MOST_CLUSTERS = 12;

const readPredictOptions = optionReader('predict', {
  type: v.optional(oneOf(['response', 'link', 'class']), 'response'),
  offset: v.optional(v.unknown()),
});

/** @internal Refuses a list that does not match `nodes`, in words that name that argument. */
export function onePerNode(name: string, value: unknown, rows: number): unknown {
  if (!isList(value) || value.length === rows) return value;
  throw mismatch('INVALID_INPUT', name, `have ${rows} entries, as nodes has`, value.length);
}

/** An effect for each node of a graph. */
export class GraphModel extends FusedModel implements GraphFields {
  readonly kind = 'graph' as const;
  readonly family: GraphFamilyName;
  readonly parameters?: GraphParameters;
  readonly usesOffset: boolean;
  readonly nodes?: ReadonlyArray<Label>;
  readonly effects: Float64Array;
  readonly clusters: Int32Array;
  readonly dispersion?: number;

  #index?: NodeIndex;

  constructor(fields: GraphFields) {
    super(fields);
    this.family = fields.family;
    this.parameters = fields.parameters;
    this.usesOffset = fields.usesOffset;
    this.nodes = fields.nodes;
    this.effects = fields.effects;
    this.clusters = fields.clusters;
    this.dispersion = fields.dispersion;
  }

  /** One prediction for each entry of `nodes`. */
  predict(nodes: ArrayLike<Label>, options: GraphPredictOptions & { type: 'class' }): Label[];
  predict(
    nodes: ArrayLike<Label>,
    options?: GraphPredictOptions & { type?: 'response' | 'link' },
  ): Float64Array;
  predict(nodes: ArrayLike<Label>, options?: GraphPredictOptions): Float64Array | Label[];
  predict(nodes: ArrayLike<Label>, options?: GraphPredictOptions): Float64Array | Label[] {
    const { type, offset } = readPredictOptions(options);
    const { classes, family, parameters } = this;
    const links = this.#links(nodes, offset);
    if (type === 'link') return links;
    if (type === 'class') {
      if (classes) return Array.from(links, (link) => classes[Number(link > 0)]);
      const requirement = `be "response" or "link" for the ${family} family`;
      throw mismatch('INVALID_OPTION', 'type', requirement, type);
    }
    const means = links.map(meanFunction(family, parameters));
    const isCanonical = parameters?.link === 'canonical';
    const hint = isCanonical ? ' The canonical link needs effect + offset below 0.' : '';
    requireFinite(means, (row) => row, hint);
    return means;
  }

  #links(nodes: unknown, offset: unknown): Float64Array {
    this.#index ??= new NodeIndex(this.nodes ?? this.effects.length);
    const places = finishNow(this.#index.readRows(nodes));
    if (this.usesOffset && offset === undefined) {
      const problem = 'offset is required, because the model was fitted with one.';
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    const rows = places.length;
    const links =
      offset === undefined
        ? allocate(Float64Array, rows)
        : finishNow(readNumbers('offset', onePerNode('offset', offset, rows), rows));
    for (let row = 0; row < rows; row += 1) links[row] += this.effects[places[row]];
    requireFinite(links, (row) => row);
    return links;
  }

  toString(): string {
    const { effects, clusters, dispersion, parameters, nodes } = this;
    const firsts = firstMembers(clusters);
    const sizes = new Float64Array(firsts.length);
    for (const cluster of clusters) sizes[cluster] += 1;
    const shown = [...firsts.keys()].sort((a, b) => sizes[b] - sizes[a]).slice(0, MOST_CLUSTERS);
    const traits = [
      this.family,
      parameters && `${parameters.link} link`,
      parameters?.theta && `theta ${brief(parameters.theta)}`,
      this.usesOffset && 'with an offset',
    ].filter(Boolean);
    const spread = dispersion === undefined ? '' : `, dispersion ${brief(dispersion)}`;
    const nameOf = (node: number): string => shorten(String(nodes?.[node] ?? node));
    return [
      ...wrapped(`Graph model (${traits.join(', ')}) at lambda ${brief(this.lambda)}`),
      `${counted(effects.length, 'node')} in ${counted(firsts.length, 'cluster')}${spread}`,
      ...tableLines([
        { heading: 'first node', cells: shown.map((cluster) => nameOf(firsts[cluster])) },
        {
          heading: 'nodes',
          cells: shown.map((cluster) => withCommas(sizes[cluster])),
          isNumeric: true,
        },
        numberColumn(
          'effect',
          shown.map((cluster) => effects[firsts[cluster]]),
        ),
      ]),
      ...restLines(firsts.length, shown.length, 'cluster'),
    ].join('\n');
  }
}

/** @internal */
export function reviveGraphModel(saved: unknown): GraphModel {
  const entries = {
    family: oneOf(GRAPH_FAMILIES),
    parameters: v.optional(
      v.strictObject({ link: oneOf(GRAPH_LINKS), theta: v.optional(positive) }, 'be an object'),
    ),
    usesOffset: flag,
    nodes: v.optional(nodeLabels),
    effects: numbers,
    clusters: positions,
    dispersion: v.optional(nonNegative),
  };
  const fields = parseFused('graph', entries, saved);
  const { family, parameters, classes, nodes, effects } = fields;
  if (effects.length === 0 || (nodes ?? effects).length !== effects.length) {
    throw damaged(`it has ${effects.length} effects for ${nodes?.length ?? 'its'} nodes.`);
  }
  const suits =
    hasLinkChoice(family) === (parameters !== undefined) &&
    (family === 'negativeBinomial') === (parameters?.theta !== undefined) &&
    (family === 'binomial') === (classes !== undefined);
  if (!suits) throw damaged(`its parameters or classes do not suit the ${family} family.`);
  requireSoundClusters(fields.clusters, effects);
  return new GraphModel(fields);
}
