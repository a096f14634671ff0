import * as v from 'valibot';
import type { FusedFit } from '../../addon/fused-protocol.js';
import type { Label } from '../../data/labels.js';
import {
  flag,
  integerFrom,
  nonNegative,
  numberThat,
  oneOf,
  optionReader,
} from '../../data/schema.js';
import type { Sliced } from '../../data/slices.js';
import { numbersAt } from '../../data/vectors.js';
import type { Graph } from '../../graph/graph.js';
import { nodeLabels } from '../../graph/nodes.js';
import type { Panel } from '../../model/clustering/panel-rows.js';
import {
  logRateAt,
  type SpatiotemporalEstimates,
  SpatiotemporalModel,
} from '../../model/clustering/spatiotemporal-model.js';
import {
  FusedEstimator,
  type FusedOptions,
  type FusedProblem,
  type FusedRun,
  type FusedSettings,
  fusedEntries,
} from '../fused/estimator.js';
import { type EdgeOptions, edgeEntries, withGraph } from '../fused/graph-option.js';
import { type PanelData, readPanelData } from './panel-data.js';
import { gammasFor, searchPanel } from './panel-search.js';

export type { Panel, SpatiotemporalEstimates };

export interface SpatiotemporalPoissonOptions extends FusedOptions, EdgeOptions {
  /** The times in order. Default: those of the rows, sorted. */
  readonly times?: ArrayLike<Label>;
  /** The penalty on changes in time, at every lambda. `fit` takes 0 without it, and the selection functions search it. */
  readonly timeLambda?: number;
  /** Default: `'mcp'`. */
  readonly penalty?: 'mcp' | 'scad';
  /** A difference beyond gamma times its penalty is not shrunk. Default: 3, or 3.7 for SCAD. With large counts the selection functions also try a smaller one. */
  readonly gamma?: number;
  /** `'adaptive'` (the default) rebuilds the spanning tree from a first fit, and fits again. */
  readonly tree?: 'adaptive' | 'fixed';
  /** Which edges the first tree prefers: those whose unpenalised estimates are nearest (the default), random ones, or those listed first. */
  readonly initialTree?: 'pilot' | 'random' | 'listed';
  /** The number of first trees, of which all but one are random. Each lambda keeps the lowest objective. Default: 1. */
  readonly starts?: number;
  /** Whether the penalty acts on the coefficients of standardised local columns. Default: true. */
  readonly standardize?: boolean;
}

interface Settings extends FusedSettings {
  readonly edges: Graph;
  readonly times?: readonly Label[];
  readonly timeLambda?: number;
  readonly penalty: 'mcp' | 'scad';
  readonly gamma?: number;
  readonly tree: 'adaptive' | 'fixed';
  readonly initialTree: 'pilot' | 'random' | 'listed';
  readonly starts: number;
  readonly standardize: boolean;
}

const gammaAbove = (least: number): v.GenericSchema<number> =>
  numberThat((gamma) => gamma > least && gamma <= 1e12, `be a number above ${least}, up to 1e12`);
const GAMMAS = {
  mcp: { usual: 3, schema: gammaAbove(1e-50) },
  scad: { usual: 3.7, schema: gammaAbove(1) },
};

function readSettings(options: unknown): Settings {
  const isScad = (options as { penalty?: unknown } | null | undefined)?.penalty === 'scad';
  const { schema } = GAMMAS[isScad ? 'scad' : 'mcp'];
  const read = optionReader('SpatiotemporalPoisson', {
    ...fusedEntries,
    ...edgeEntries,
    times: v.optional(nodeLabels),
    timeLambda: v.optional(nonNegative),
    penalty: v.optional(oneOf(['mcp', 'scad']), 'mcp'),
    gamma: v.optional(schema),
    tree: v.optional(oneOf(['adaptive', 'fixed']), 'adaptive'),
    initialTree: v.optional(oneOf(['pilot', 'random', 'listed']), 'pilot'),
    starts: v.optional(integerFrom(1, 10_000), 1),
    standardize: v.optional(flag, true),
  });
  return withGraph(read(options));
}

/** `values` has a row for each cluster, and `rest` the times and then the shared columns. */
function estimatesOf(
  clusters: Int32Array,
  values: Float64Array,
  rest: Float64Array,
  { cols, times }: { readonly cols: number; readonly times: number },
): SpatiotemporalEstimates {
  const rows = clusters.length;
  const entry = (node: number, col: number): number => values[clusters[node] * (cols + 1) + col];
  const data = new Float64Array(rows * cols).map((_, at) =>
    entry(Math.floor(at / cols), 1 + (at % cols)),
  );
  return {
    effects: Float64Array.from(clusters, (_, node) => entry(node, 0)),
    localCoefficients: { rows, cols, data, order: 'row' },
    coefficients: rest.slice(times),
    timeEffects: rest.slice(0, times),
  };
}

/** Apart from `read`, so that a path does not keep the rows alive. It reads the layout of native/solvers/spatiotemporal/path.hpp. */
function modelMaker(
  { graph, times, local, shared, usesExposure }: PanelData,
  nodes?: readonly Label[],
): FusedProblem<SpatiotemporalModel>['model'] {
  const shape = { cols: local.cols, times: times.length };
  const others = times.length + shared.cols;
  const named = (node: number): Label => nodes?.[node] ?? node;
  return ({ parts, values, coefficients }: FusedFit, { lambda, tuning }) => {
    // JSON has no negative zero, and adding 0 removes it.
    const tidy = (own: Float64Array): Float64Array => own.map((value) => value + 0);
    const end = 2 * others + values.length;
    const errors = coefficients.slice(others, end).map((own) => (own < 0 ? Number.NaN : own));
    return new SpatiotemporalModel({
      ...{ lambda, timeLambda: tuning.timeLambda ?? 0, nodes, times, usesExposure },
      ...estimatesOf(parts, tidy(values), tidy(coefficients.subarray(0, others)), shape),
      clusters: parts.slice(),
      standardErrors: estimatesOf(parts, errors, errors.subarray(values.length), shape),
      tree: Array.from(coefficients.subarray(end), (edge) => [
        named(graph.from[edge]),
        named(graph.to[edge]),
      ]),
    });
  };
}

/** Poisson regression on a panel, with clusters of places and change points in time (Zhang, Wang, Zhang and Zhang). */
export class SpatiotemporalPoisson extends FusedEstimator<
  [panel: Panel, counts: ArrayLike<number>],
  SpatiotemporalModel,
  Settings
> {
  constructor(options: SpatiotemporalPoissonOptions) {
    const settings = readSettings(options);
    super(settings, {
      name: 'SpatiotemporalPoisson',
      inputs: ['panel', 'counts'],
      tuned: { timeLambda: nonNegative, gamma: GAMMAS[settings.penalty].schema },
      criterion: 'mbic',
    });
  }

  /** @internal */
  protected *read(
    inputs: readonly unknown[],
    run: FusedRun,
  ): Sliced<FusedProblem<SpatiotemporalModel>> {
    const { edges, penalty, tree, initialTree, starts, standardize } = this.options;
    const panel = yield* readPanelData(inputs, run, this.options);
    const { graph, times, counts, logExposure, nodeOfRow, timeOfRow } = panel;
    const usualGamma = GAMMAS[penalty].usual;
    return {
      data: { ...panel, ...{ usualGamma, penalty, tree, initialTree, starts, standardize } },
      title: `spatiotemporal poisson, ${penalty.toUpperCase()}`,
      unit: 'cluster',
      certificate: 'stationarity',
      local: true,
      lambdaMinRatio: 1e-3,
      response: {
        values: counts,
        kinds: [{ name: 'The positive part of counts', has: (row) => counts[row] > 0 }],
      },
      family: 'poisson',
      predictors: graph.nodes * (panel.local.cols + 1) + times.length - 1,
      averagesLoss: true,
      strata: nodeOfRow,
      search: (probe) => searchPanel(probe, penalty === 'mcp' ? gammasFor(panel, usualGamma) : []),
      links: (model, held) =>
        numbersAt(
          held,
          (row) => logExposure[row] + logRateAt(model, panel, row, nodeOfRow[row], timeOfRow[row]),
        ),
      model: modelMaker(panel, edges.nodes),
    };
  }
}
