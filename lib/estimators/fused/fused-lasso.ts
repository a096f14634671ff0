import * as v from 'valibot';
import type { GraphRequest } from '../../addon/fused-protocol.js';
import type { Label } from '../../data/labels.js';
import { fillWith, holdsForAll, LOOKUP_COST, listFrom } from '../../data/loops.js';
import type { Matrix } from '../../data/matrix.js';
import { nonNegative, optionReader } from '../../data/schema.js';
import type { Sliced } from '../../data/slices.js';
import { counted } from '../../data/text.js';
import { countWeighted, isList } from '../../data/vectors.js';
import type { Design } from '../../design/design.js';
import { describe, SparsepathError } from '../../errors.js';
import { readEdgeWeights } from '../../graph/edges.js';
import { type Edges, Graph } from '../../graph/graph.js';
import { NodeIndex } from '../../graph/nodes.js';
import { spreadClusters } from '../../model/fused/clusters.js';
import { FusedLinearModel } from '../../model/fused/fused-linear-model.js';
import { pathEntries } from '../options.js';
import {
  FusedEstimator,
  type FusedOptions,
  type FusedProblem,
  type FusedRun,
  type FusedSettings,
  fusedEntries,
} from './estimator.js';
import {
  linksAt,
  type Regression,
  type RegressionData,
  readRegression,
} from './regression-data.js';

export interface FusedLassoOptions extends FusedOptions {
  /** A graph over the columns, whose labels may name a design's, or pairs of column numbers. Default: each column and the next. */
  readonly edges?: Edges;
  /** One for each edge. 0 removes it. Default: the graph's, or 1. */
  readonly edgeWeights?: ArrayLike<number>;
  /** The weight of the coefficients' magnitudes, at every lambda. `fit` takes 0 without it, and the selection functions search it. */
  readonly l1?: number;
  /** Whether to fit an intercept, which is never penalised. Default: true. */
  readonly intercept?: boolean;
}

interface Settings extends FusedSettings {
  readonly edges?: Graph;
  /** Those of the default chain. */
  readonly edgeWeights?: readonly number[];
  readonly intercept: boolean;
}

const readOptions = optionReader('FusedLasso', {
  ...fusedEntries,
  edges: v.optional(v.unknown()),
  edgeWeights: v.optional(v.unknown()),
  l1: v.optional(nonNegative),
  intercept: pathEntries.intercept,
});

function readSettings(options: unknown): Settings {
  const { edges, edgeWeights: weights, ...rest } = readOptions(options);
  if (edges !== undefined) {
    return Object.freeze({ ...rest, edges: new Graph(edges, { weights }, 'edgeWeights') });
  }
  if (weights === undefined) return Object.freeze(rest);
  const checked = readEdgeWeights('edgeWeights', weights, isList(weights) ? weights.length : 0);
  return Object.freeze({ ...rest, edgeWeights: Object.freeze(Array.from(checked)) });
}

/** Labels name a design's columns, or else are column numbers. */
function* placeLabels(
  { request }: Graph,
  labels: readonly Label[],
  cols: number,
  design?: Design,
): Sliced<GraphRequest> {
  const indices = [...(design ? [new NodeIndex(design.columnNames)] : []), new NodeIndex(cols)];
  let index: NodeIndex | undefined;
  for (const own of indices) {
    const isKnown = (at: number): boolean => own.find(labels[at]) >= 0;
    if (!index && (yield* holdsForAll(labels.length, isKnown, LOOKUP_COST))) index = own;
  }
  if (index === undefined) {
    const stranger = describe(labels.find((label) => indices[0].find(label) < 0));
    const known = design
      ? 'a column of the design'
      : `a column number below ${cols}, and a matrix has no names`;
    throw new SparsepathError(
      'INVALID_OPTION',
      `edges has the node ${stranger}, which is not ${known}.`,
    );
  }
  const columns = yield* listFrom(labels.length, (at) => index.find(labels[at]), LOOKUP_COST);
  const placed = (ends: Int32Array): Sliced<Int32Array> =>
    fillWith(new Int32Array(ends.length), (edge) => columns[ends[edge]]);
  const [from, to] = [yield* placed(request.from), yield* placed(request.to)];
  return { nodes: cols, from, to, weights: request.weights };
}

function* graphOver(
  cols: number,
  { edges, edgeWeights }: Settings,
  design?: Design,
): Sliced<GraphRequest> {
  if (edges === undefined) {
    const from = yield* fillWith(new Int32Array(cols - 1), (col) => col);
    const to = yield* fillWith(new Int32Array(cols - 1), (col) => col + 1);
    const weights = readEdgeWeights('edgeWeights', edgeWeights, cols - 1);
    return { nodes: cols, from, to, weights };
  }
  if (edges.nodes) return yield* placeLabels(edges, edges.nodes, cols, design);
  const { nodeCount, isOpen, request } = edges;
  if (isOpen ? nodeCount <= cols : nodeCount === cols) return { ...request, nodes: cols };
  const found = isOpen ? `name column ${nodeCount - 1}` : `have ${counted(nodeCount, 'node')}`;
  throw new SparsepathError(
    'INVALID_OPTION',
    `edges must have a node for each column, but they ${found} and x has ${counted(cols, 'column')}.`,
  );
}

/** Least squares whose coefficients fuse along a chain or a graph (Tibshirani et al., 2005). */
export class FusedLasso extends FusedEstimator<
  [x: Matrix | Design, y: ArrayLike<number>],
  FusedLinearModel,
  Settings
> {
  constructor(options?: FusedLassoOptions) {
    super(readSettings(options), {
      name: 'FusedLasso',
      inputs: ['x', 'y'],
      sparsity: 'l1',
      criterion: 'bic',
    });
  }

  /** @internal */
  protected *read(
    [x, y]: readonly unknown[],
    run: FusedRun,
  ): Sliced<FusedProblem<FusedLinearModel>> {
    const { data: rows, design, shared } = yield* readRegression(x, y, run);
    const { cols } = rows.x;
    const data: RegressionData & { intercept: boolean } = {
      ...rows,
      graph: yield* graphOver(cols, this.options, design),
      intercept: this.options.intercept,
    };
    return {
      data,
      title: 'fused lasso',
      unit: 'cluster',
      lambdaMinRatio: countWeighted(data.weights) < cols ? 1e-3 : 1e-4,
      response: { values: data.response },
      family: 'gaussian',
      predictors: cols,
      links: (model, held) => linksAt(data, model.coefficients, held, () => model.intercept),
      model: modelMaker(shared),
    };
  }
}

/** Apart from `read`, so that a path does not keep the data alive. */
function modelMaker(shared: Regression['shared']): FusedProblem<FusedLinearModel>['model'] {
  return (fit, { lambda, sparsity }) =>
    new FusedLinearModel({
      ...shared,
      lambda,
      l1: sparsity,
      intercept: fit.coefficients[0],
      coefficients: spreadClusters(fit),
      clusters: fit.parts.slice(),
    });
}
