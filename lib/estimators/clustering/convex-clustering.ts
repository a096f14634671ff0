import type { FusedData, GraphRequest } from '../../addon/fused-protocol.js';
import { type Float64Matrix, readDense } from '../../data/matrix.js';
import type { Sliced } from '../../data/slices.js';
import { counted } from '../../data/text.js';
import { isList, readWeights } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import type { Graph } from '../../graph/graph.js';
import { requireRoom } from '../../graph/lattices.js';
import type { Points } from '../../graph/points.js';
import { byRow, CentroidModel, optimumUnder } from '../../model/clustering/centroid-model.js';
import { FusedEstimator, type FusedProblem, type FusedRun } from '../fused/estimator.js';
import {
  type ConvexClusteringOptions,
  type ConvexClusteringSettings,
  NAME,
  readSettings,
  tunedUnder,
} from './convex-clustering-options.js';

export type { ConvexClusteringOptions };

/** What native/binding/convex_clustering_task.cpp reads. */
interface ClusteringData extends FusedData {
  /** By column. */
  readonly points: Float64Array;
  readonly dimensions: number;
  readonly graph?: GraphRequest;
  readonly neighbours: number;
  /** 0 for no kernel. */
  readonly bandwidth: number;
  /** 0 for a whole path. */
  readonly clusterCount: number;
  readonly robust: string;
  readonly elementwise: boolean;
}

/** Points after the last one that a list of pairs names are isolated. */
function graphOver(points: number, { nodeCount, isOpen, request }: Graph): GraphRequest {
  if (nodeCount === points || (isOpen && nodeCount < points)) return { ...request, nodes: points };
  throw new SparsepathError(
    'INVALID_INPUT',
    `edges has ${counted(nodeCount, 'node')}, but points has ${counted(points, 'row')}.`,
  );
}

function modelMaker(
  { rows, cols, data }: Omit<Float64Matrix, 'order'>,
  { robust, elementwise = false }: ConvexClusteringSettings,
): FusedProblem<CentroidModel>['model'] {
  // JSON has no negative zero, and adding 0 removes it.
  const copied = (height: number, values: Float64Array): Float64Matrix => ({
    rows: height,
    cols,
    data: values.map((value) => value + 0),
    order: 'row',
  });
  return ({ parts, values, clusters, coefficients }, { lambda, tuning }) =>
    new CentroidModel({
      lambda,
      points: byRow(rows, cols, data),
      clusters: parts.slice(),
      centres: copied(clusters, values),
      ...(robust && { robust, elementwise, ...tuning, shifts: copied(rows, coefficients) }),
    });
}

/**
 * Clusters points by fusing their centroids: it minimises ½ Σ w_i ‖x_i − u_i‖² + λ Σ e_ab ‖u_a − u_b‖₂.
 * With `robust`, each point may also shift at a price, and those that do are outliers (Okazaki, 2025).
 */
export class ConvexClustering extends FusedEstimator<
  [points: Points],
  CentroidModel,
  ConvexClusteringSettings
> {
  constructor(options?: ConvexClusteringOptions) {
    const settings = readSettings(options);
    const tuned = tunedUnder(settings.robust);
    super(settings, { name: NAME, inputs: ['points'], tuned, criterion: 'bic' });
  }

  /** @internal */
  protected *read([given]: readonly unknown[], run: FusedRun): Sliced<FusedProblem<CentroidModel>> {
    if (run.offset !== undefined) {
      throw new SparsepathError('INVALID_OPTION', `${NAME} takes no offset.`);
    }
    const points = yield* readDense('points', given);
    const { rows, cols } = points;
    if (rows === 0 || cols === 0) {
      throw new SparsepathError(
        'INVALID_INPUT',
        `points must have rows and columns, but is ${rows} by ${cols}.`,
      );
    }
    const { edges, neighbours = 0, clusterCount = 0, robust, elementwise = false } = this.options;
    if (clusterCount > rows) {
      throw mismatch(
        'INVALID_OPTION',
        'clusterCount',
        `be at most the ${rows} points`,
        clusterCount,
      );
    }
    if (isList(run.weights) && run.weights.length !== rows) {
      const requirement = `have ${counted(rows, 'entry', 'entries')}, one for each point`;
      throw mismatch('INVALID_INPUT', 'weights', requirement, run.weights.length);
    }
    requireRoom(rows * Math.min(neighbours, rows - 1), 'edges');
    const data: ClusteringData = {
      engine: 'convexClustering',
      weights: yield* readWeights(run.weights, rows),
      points: points.data,
      dimensions: cols,
      graph: edges && graphOver(rows, edges),
      neighbours,
      bandwidth: this.options.bandwidth ?? 0,
      clusterCount,
      robust: robust ?? 'none',
      elementwise,
    };
    const local = optimumUnder(robust) === 'local';
    return {
      title: robust ? `robust convex clustering, ${robust}` : 'convex clustering',
      unit: 'cluster',
      certificate: local ? 'stationarity' : 'duality',
      local,
      data,
      lambdaMinRatio: 1e-3,
      response: { values: points.data, outputs: cols },
      family: 'multiGaussian',
      noFolds:
        `${NAME} cannot be cross-validated, as a point that is held out would be predicted from ` +
        'its own neighbours. Use informationCriteria, or the option clusterCount.',
      model: modelMaker(points, this.options),
      links: () => new Float64Array(),
    };
  }
}
