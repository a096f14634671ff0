import * as v from 'valibot';
import type { GraphRequest } from '../../addon/fused-protocol.js';
import type { Label } from '../../data/labels.js';
import type { Sliced } from '../../data/slices.js';
import { SparsepathError } from '../../errors.js';
import { type Edges, Graph } from '../../graph/graph.js';
import { impliedCount, indexOfNodes, MOST_NODES } from '../../graph/nodes.js';

export interface EdgeOptions {
  /** A graph, or pairs of nodes. A loop is dropped, and an edge that is listed again counts once. */
  readonly edges: Edges;
  /** One for each edge. 0 removes it. Default: the graph's, or 1. */
  readonly edgeWeights?: ArrayLike<number>;
  /** The nodes' labels in order, or their count. Default: the integers from 0 to the last in use. */
  readonly nodes?: number | ArrayLike<Label>;
}

export const edgeEntries = {
  edges: v.unknown(),
  edgeWeights: v.optional(v.unknown()),
  nodes: v.optional(v.unknown()),
};

type Unread = Partial<Record<keyof EdgeOptions, unknown>>;

/** The options, with one checked graph in place of the caller's arrays. */
export function withGraph<Options extends Unread>(
  options: Options,
): Readonly<Omit<Options, keyof EdgeOptions> & { edges: Graph }> {
  const { edges, edgeWeights: weights, nodes, ...rest } = options;
  const graph = new Graph(edges, { nodes, weights }, 'edgeWeights');
  // Now, so that no fit has to.
  if (graph.nodes) indexOfNodes(graph.nodes);
  return Object.freeze({ ...rest, edges: graph });
}

/** The position of each row's node, and the graph with any isolated nodes that the rows add. */
export function* placeRows(
  graph: Graph,
  nodes: unknown,
): Sliced<{ graph: GraphRequest; nodeOfRow: Int32Array }> {
  const { isOpen, nodeCount, request } = graph;
  const index = indexOfNodes(isOpen ? MOST_NODES : (graph.nodes ?? nodeCount));
  const nodeOfRow = yield* index.readRows(nodes);
  if (nodeOfRow.length === 0) {
    throw new SparsepathError('INVALID_INPUT', 'nodes must have a row or more, but is empty.');
  }
  if (!isOpen) return { graph: request, nodeOfRow };
  const count = yield* impliedCount('INVALID_INPUT', request.from, request.to, nodeOfRow);
  return { graph: { ...request, nodes: Math.max(nodeCount, count) }, nodeOfRow };
}
