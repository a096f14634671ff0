import * as v from 'valibot';
import type { GraphRequest } from '../addon/fused-protocol.js';
import { isLabel, type Label } from '../data/labels.js';
import { explain, integerFrom, nonNegative, optionReader } from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import { counted, INSPECT } from '../data/text.js';
import { mismatch, SparsepathError } from '../errors.js';
import type * as Delaunay from './delaunay.js';
import { readEdgeWeights, readPairs, simplified } from './edges.js';
import { layered, POINT, requireRoom, spaceTimeLabel } from './lattices.js';
import { nearestGraph } from './nearest.js';
import { impliedCount, MOST_NODES, NodeIndex, nodeLabels } from './nodes.js';
import { type Points, readCloud } from './points.js';

export type Edges = Graph | readonly ArrayLike<Label>[];

export interface GraphOptions {
  /** The nodes' labels in order, or their count. Default: the integers from 0 to the last in use. */
  readonly nodes?: number | ArrayLike<Label>;
  /** One for each edge as it is listed. 0 removes it. Default: 1. */
  readonly weights?: ArrayLike<number>;
}

const side = integerFrom(1, MOST_NODES - 1);

export const nodesOrCount: v.GenericSchema<unknown, number | readonly Label[]> = v.lazy((nodes) =>
  typeof nodes === 'number' ? side : nodeLabels,
);

const readOptions = optionReader('Graph', {
  nodes: v.optional(nodesOrCount),
  weights: v.optional(v.unknown()),
});
const readPointOptions = optionReader('Graph', { nodes: v.optional(nodeLabels) });
const readTimeOptions = optionReader('overTime', { weight: v.optional(nonNegative, 1) });

/** A Map, which finds them, holds no more. */
const MOST_LABELS = 2 ** 24;

function readArgument<Value>(
  name: string,
  schema: v.GenericSchema<unknown, Value>,
  given: unknown,
): Value {
  const result = v.safeParse(v.object({ [name]: schema }), { [name]: given }, { abortEarly: true });
  if (result.success) return result.output[name] as Value;
  throw explain(result.issues[0], 'INVALID_INPUT', name);
}

function refuseShuffle(labels: readonly Label[]): void {
  const integers = new NodeIndex(labels.length);
  const positions = labels.map((own) => integers.find(own));
  if (positions.some((at) => at < 0) || positions.every((at, place) => at === place)) return;
  throw new SparsepathError(
    'INVALID_OPTION',
    "nodes lists the graph's own integers in another order, which could rename them or reorder them. " +
      'Give nodes where the graph is made, or leave it out.',
  );
}

/** Arrays that are already sound, and that nobody else holds. */
class Built {
  constructor(
    readonly request: GraphRequest,
    readonly notes: readonly string[],
  ) {}
}

/** An immutable undirected graph. A loop is dropped, and an edge that is listed again counts once. */
export class Graph {
  readonly nodeCount: number;
  readonly edgeCount: number;
  /** The labels, unless the nodes are the integers from 0. */
  readonly nodes?: readonly Label[];
  /** What `readGraph` left out or had to infer. */
  readonly notes: readonly string[];

  readonly #request: GraphRequest;
  readonly #isOpen: boolean;

  /** Given a graph, `nodes` names its nodes, or if they have labels, orders them and can add more. */
  constructor(edges: Edges, options?: GraphOptions);
  /** @internal `weightsName` is what errors call the weights. */
  constructor(edges: unknown, options: unknown, weightsName: string);
  constructor(edges: unknown, options?: unknown, weightsName = 'weights') {
    const { nodes, weights } = readOptions(options);
    const count = typeof nodes === 'object' ? nodes.length : nodes;
    const parent = edges instanceof Graph ? edges : undefined;
    if (parent?.nodes && typeof nodes === 'object') {
      const [from, to] = readPairs(parent.edges(), new NodeIndex(nodes));
      const own = readEdgeWeights(weightsName, weights ?? parent.weights(), from.length);
      this.#request = { nodes: nodes.length, from, to, weights: own };
    } else if (edges instanceof Graph || edges instanceof Built) {
      const { request } = edges;
      if (count !== undefined && count !== request.nodes) {
        throw mismatch('INVALID_OPTION', 'nodes', `name the graph's ${request.nodes} nodes`, count);
      }
      if (parent && typeof nodes === 'object') refuseShuffle(nodes);
      this.#request =
        weights === undefined
          ? request
          : { ...request, weights: readEdgeWeights(weightsName, weights, request.from.length) };
    } else {
      const [from, to] = readPairs(edges, new NodeIndex(nodes ?? MOST_NODES));
      this.#request = simplified({
        nodes: count ?? finishNow(impliedCount('INVALID_OPTION', from, to)),
        from,
        to,
        weights: readEdgeWeights(weightsName, weights, from.length),
      });
    }
    this.#isOpen = nodes === undefined && (parent ? parent.#isOpen : Array.isArray(edges));
    this.nodes = typeof nodes === 'object' ? nodes : parent?.nodes;
    this.notes = Object.freeze(edges instanceof Built ? edges.notes : (parent?.notes ?? []));
    this.nodeCount = this.#request.nodes;
    this.edgeCount = this.#request.from.length;
    Object.freeze(this);
  }

  /** @internal Takes over arrays with no loops and no repeats. */
  static of(request: GraphRequest, nodes?: ArrayLike<Label>, notes: readonly string[] = []): Graph {
    return new Graph(new Built(request, notes), { nodes }, 'weights');
  }

  /** Joins each node to the next. `nodes` is their count, or their labels in order. */
  static chain(nodes: number | ArrayLike<Label>): Graph {
    const given = readArgument('nodes', nodesOrCount, nodes);
    if (typeof given === 'number') return Graph.of(layered(POINT, given));
    return Graph.of(layered(POINT, given.length), given);
  }

  /** Joins cells that share a side. The node of a cell is row × cols + col. */
  static grid(rows: number, cols: number): Graph {
    const [height, width] = [readArgument('rows', side, rows), readArgument('cols', side, cols)];
    requireRoom(height * width, 'nodes');
    return Graph.of(layered(layered(POINT, width), height));
  }

  /** Joins each point to its nearest `neighbours`. Of points that are equally far, the earlier wins. */
  static nearest(
    points: Points,
    neighbours: number,
    options?: { readonly nodes?: ArrayLike<Label> },
  ): Graph {
    const { nodes } = readPointOptions(options);
    const count = readArgument('neighbours', side, neighbours);
    return Graph.of(nearestGraph(readCloud(points), count), nodes);
  }

  /** Joins points in the plane by their Delaunay triangulation. */
  static delaunay(points: Points, options?: { readonly nodes?: ArrayLike<Label> }): Graph {
    const { nodes } = readPointOptions(options);
    const { delaunayGraph }: typeof Delaunay = require('./delaunay.js');
    return Graph.of(delaunayGraph(readCloud(points)), nodes);
  }

  /** The label that `overTime` gives a place at a time, such as "Ashe@1974". */
  static nodeAt(place: Label, time: Label): string {
    if (!isLabel(place)) throw mismatch('INVALID_INPUT', 'place', 'be a label', place);
    if (!isLabel(time)) throw mismatch('INVALID_INPUT', 'time', 'be a label', time);
    return spaceTimeLabel(place, time);
  }

  /**
   * A copy of the graph at each time, with every place joined to itself at the next time by an edge
   * of the given `weight` (default: 1). `times` is their count, or their labels in order.
   */
  overTime(times: number | ArrayLike<Label>, options?: { readonly weight?: number }): Graph {
    const { weight } = readTimeOptions(options);
    const given = readArgument('times', nodesOrCount, times);
    const count = typeof given === 'number' ? given : given.length;
    const { nodeCount: places, nodes } = this;
    if (places === 0) throw new SparsepathError('INVALID_INPUT', 'The graph has no nodes.');
    requireRoom(places * count, 'nodes', MOST_LABELS);
    const labels = Array.from({ length: places * count }, (_, node) => {
      const [place, time] = [node % places, Math.floor(node / places)];
      return spaceTimeLabel(
        nodes?.[place] ?? place,
        typeof given === 'number' ? time : given[time],
      );
    });
    return Graph.of(layered(this.#request, count, weight), labels);
  }

  /** @internal Not to be changed. */
  get request(): GraphRequest {
    return this.#request;
  }

  /** @internal Whether rows may name later integers, which are then isolated nodes. */
  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** Each edge once, as a pair of nodes. */
  edges(): [Label, Label][] {
    const { from, to } = this.#request;
    const named = (at: number): Label => this.nodes?.[at] ?? at;
    return Array.from(from, (start, edge) => [named(start), named(to[edge])]);
  }

  /** One for each of `edges()`. */
  weights(): Float64Array {
    return this.#request.weights.slice();
  }

  toString(): string {
    return `Graph of ${counted(this.nodeCount, 'node')} and ${counted(this.edgeCount, 'edge')}`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}
