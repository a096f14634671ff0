import * as v from 'valibot';
import type { Label } from '../../data/labels.js';
import type { Matrix } from '../../data/matrix.js';
import { flag, label, listOf, nonNegative, oneOf, optionReader } from '../../data/schema.js';
import type { Sliced } from '../../data/slices.js';
import { withCommas } from '../../data/text.js';
import { requireRowList } from '../../data/vectors.js';
import { alignRows } from '../../design/align.js';
import type { Design } from '../../design/design.js';
import { mismatch } from '../../errors.js';
import type { Graph } from '../../graph/graph.js';
import { spreadClusters } from '../../model/fused/clusters.js';
import { type SpatialFields, SpatialModel } from '../../model/fused/spatial-model.js';
import { type Grouping, readGrouping } from '../grouping.js';
import { groupEntries } from '../options.js';
import {
  FusedEstimator,
  type FusedOptions,
  type FusedProblem,
  type FusedRun,
  type FusedSettings,
  fusedEntries,
} from './estimator.js';
import { type EdgeOptions, edgeEntries, placeRows, withGraph } from './graph-option.js';
import { linksAt, type RegressionData, readRegression } from './regression-data.js';

export interface SpatialFusedLassoOptions extends FusedOptions, EdgeOptions {
  /** One label for each column. Default: the design's, or each column alone. */
  readonly groups?: ArrayLike<Label>;
  /** By label, a factor on each group's norm. 0 removes it. Default: 1. */
  readonly groupWeights?: Readonly<Record<string, number>>;
  /** The weight of the groups' norms, at every lambda. `fit` takes 0 without it, and the selection functions search it. */
  readonly groupLambda?: number;
  /** Whether each norm and each difference is divided by its size in least squares. Default: true. */
  readonly adaptive?: boolean;
  /** The columns on which the norms act: of unit norm and uncentred, or centred and orthonormal within each group. Default: orthonormal for a design's groups. */
  readonly standardize?: 'unitNorm' | 'orthonormal';
}

interface Settings extends FusedSettings {
  readonly edges: Graph;
  readonly groups?: readonly Label[];
  readonly groupWeights?: Readonly<Record<string, number>>;
  readonly adaptive: boolean;
  readonly standardize?: 'unitNorm' | 'orthonormal';
}

interface SpatialData extends RegressionData {
  readonly nodeOfRow: Int32Array;
  readonly groupOf: Float64Array;
  readonly groupWeights: Float64Array;
  readonly orthonormal: boolean;
  readonly adaptive: boolean;
}

/** The solver holds dense matrices of columns by columns. */
const MOST_COLUMNS = 4096;

const readOptions = optionReader('SpatialFusedLasso', {
  ...fusedEntries,
  ...edgeEntries,
  groups: v.optional(listOf(label)),
  groupWeights: groupEntries.groupWeights,
  groupLambda: v.optional(nonNegative),
  adaptive: v.optional(flag, true),
  standardize: v.optional(oneOf(['unitNorm', 'orthonormal'])),
});

function* groupsFor(cols: number, settings: Settings, design?: Design): Sliced<Required<Grouping>> {
  if (cols > MOST_COLUMNS) {
    const requirement = `have at most ${withCommas(MOST_COLUMNS)} columns for SpatialFusedLasso`;
    throw mismatch('INVALID_INPUT', 'x', requirement, cols);
  }
  const groups = settings.groups ?? design?.groups ?? Array.from({ length: cols }, (_, col) => col);
  if (groups.length !== cols) {
    const requirement = `have ${cols} entries, one for each column of x`;
    throw mismatch('INVALID_OPTION', 'groups', requirement, groups.length);
  }
  return (yield* readGrouping({
    groups,
    groupWeights: settings.groupWeights,
  })) as Required<Grouping>;
}

/** Apart from `read`, so that a path does not keep the data alive. */
function modelMaker(
  shared: Pick<SpatialFields, 'usesOffset' | 'design' | 'nodes'>,
  labels: readonly Label[],
): FusedProblem<SpatialModel>['model'] {
  return (fit, { lambda, sparsity }) => {
    const norms = fit.coefficients.subarray(-labels.length);
    return new SpatialModel({
      ...shared,
      lambda,
      groupLambda: sparsity,
      effects: spreadClusters(fit),
      clusters: fit.parts.slice(),
      coefficients: fit.coefficients.slice(0, -labels.length),
      selectedGroups: labels.flatMap((name, at) =>
        norms[at] > 0 ? { label: name, norm: norms[at] } : [],
      ),
    });
  };
}

/** A group lasso on covariates, with region effects that fuse over a graph (Ohishi et al., 2019). */
export class SpatialFusedLasso extends FusedEstimator<
  [nodes: ArrayLike<Label>, x: Matrix | Design, y: ArrayLike<number>],
  SpatialModel,
  Settings
> {
  constructor(options: SpatialFusedLassoOptions) {
    super(withGraph(readOptions(options)), {
      name: 'SpatialFusedLasso',
      inputs: ['nodes', 'x', 'y'],
      sparsity: 'groupLambda',
      criterion: 'egcv',
    });
  }

  /** @internal */
  protected *read(
    [nodes, x, y]: readonly unknown[],
    run: FusedRun,
  ): Sliced<FusedProblem<SpatialModel>> {
    const { edges, adaptive, groups, standardize } = this.options;
    const { data: rows, design, shared } = yield* readRegression(x, y, run);
    const { request, labels } = yield* groupsFor(rows.x.cols, this.options, design);
    const aligned = design ? yield* alignRows(design, 'nodes', nodes) : nodes;
    const data: SpatialData = {
      ...rows,
      ...(yield* placeRows(edges, requireRowList('nodes', aligned, rows.x.rows))),
      groupOf: request.groupOf,
      groupWeights: request.groupWeights.map((weight) => (Number.isNaN(weight) ? 1 : weight)),
      adaptive,
      orthonormal: standardize ? standardize === 'orthonormal' : design !== undefined && !groups,
    };
    return {
      data,
      title: 'spatial fused lasso',
      unit: 'cluster',
      // Adaptive weights put lambda max far above the values at which noise begins to split regions.
      lambdaMinRatio: adaptive ? 1e-6 : 1e-4,
      response: { values: data.response },
      family: 'gaussian',
      predictors: data.x.cols + data.graph.nodes,
      links: ({ coefficients, effects }, held) =>
        linksAt(data, coefficients, held, (row) => effects[data.nodeOfRow[row]]),
      model: modelMaker({ ...shared, nodes: edges.nodes }, labels),
    };
  }
}
