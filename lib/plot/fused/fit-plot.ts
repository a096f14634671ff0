import * as v from 'valibot';
import type { GraphRequest } from '../../addon/fused-protocol.js';
import type { Label } from '../../data/labels.js';
import { type Float64Matrix, readShaped } from '../../data/matrix.js';
import { listOf, oneOf, optionReader, text } from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { isList, readNumbers } from '../../data/vectors.js';
import { columnNamesOf, type Encoding } from '../../design/encoding.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { type Edges, Graph } from '../../graph/graph.js';
import type { Points } from '../../graph/points.js';
import type { SpatiotemporalModel } from '../../model/clustering/spatiotemporal-model.js';
import type { GraphModel } from '../../model/fused/graph-model.js';
import type { AnyFusedModel } from '../../model/fused/load.js';
import { type FusedKind, FusedModel } from '../../model/fused/model.js';
import type { SignalModel } from '../../model/fused/signal-model.js';
import type { SpatialModel } from '../../model/fused/spatial-model.js';
import type { TimeVaryingModel } from '../../model/fused/time-varying-model.js';
import { type Chart, drawChart, type PlotOptions, plotEntries } from '../chart.js';
import { factorChart } from '../clustering/level-charts.js';
import { expertVectors } from '../clustering/path-lines.js';
import { periodChart } from '../clustering/period-chart.js';
import { type Members, profileChart, scatterChart } from '../clustering/vector-charts.js';
import { type Vectors, vectorsIn } from '../clustering/vectors.js';
import { coefficientChart, sortedEffectChart } from './cluster-charts.js';
import { mapChart } from './map-chart.js';
import { type Namer, signalChart, timeVaryingChart } from './segment-charts.js';
import { readTimeline } from './steps.js';

export interface FitPlotOptions extends PlotOptions {
  /** For a signal: the data that were fitted. */
  readonly y?: ArrayLike<number> | Points;
  /** For a signal or coefficients over time: when each row or time was. Default: 0, 1, 2 and so on. */
  readonly times?: ArrayLike<number> | readonly Date[];
  /** The names of the channels, coefficients or columns. */
  readonly names?: readonly string[];
  /** For effects: a row [x, y] for each node, which makes the plot a map. */
  readonly points?: Points;
  /** For a map: the graph to draw. */
  readonly edges?: Edges;
  /** For factors: the one whose levels to draw. Default: the clusters of all. */
  readonly factor?: string;
  /** For a spatiotemporal model. Default: `'space'` with `points`, and else `'time'`. */
  readonly show?: 'time' | 'space';
}

const contentEntries = {
  y: v.optional(v.unknown()),
  times: v.optional(v.unknown()),
  names: v.optional(listOf(text)),
  points: v.optional(v.unknown()),
  edges: v.optional(v.unknown()),
  factor: v.optional(text),
  show: v.optional(oneOf(['time', 'space'])),
};
const readOptions = optionReader('plotFit', { ...plotEntries, ...contentEntries });

type Settings = ReturnType<typeof readOptions>;
type Content = keyof typeof contentEntries;

const TAKES: Readonly<Record<FusedKind, readonly Content[]>> = {
  signal: ['y', 'times', 'names'],
  timeVarying: ['times', 'names'],
  fusedLinear: ['names'],
  graph: ['points', 'edges'],
  spatial: ['points', 'edges'],
  centroids: ['names'],
  experts: ['names'],
  factors: ['factor'],
  multiTask: ['names'],
  spatiotemporal: ['show', 'points', 'edges'],
};

function namerOf({ names }: Pick<Settings, 'names'>, count: number): Namer | undefined {
  if (names && names.length !== count) {
    throw mismatch('INVALID_OPTION', 'names', `have ${count} entries`, names.length);
  }
  return names && ((at) => names[at]);
}

function readSignal(y: unknown, rows: number, cols: number): Float64Matrix | undefined {
  if (y === undefined) return undefined;
  if (!isList(y) || isList(y[0]) || cols > 1) return finishNow(readShaped('y', y, rows, cols));
  if (y.length !== rows) throw mismatch('INVALID_INPUT', 'y', `have ${rows} entries`, y.length);
  return { rows, cols, data: finishNow(readNumbers('y', y, rows)), order: 'column' };
}

/** The edges between the positions that the model gives its nodes. */
function readEdges(edges: unknown, nodes: number | readonly Label[]): GraphRequest {
  // Rows may have added numbered nodes to the graph.
  const own = edges instanceof Graph && typeof nodes === 'number' ? edges.edges() : edges;
  return new Graph(own, { nodes }, 'weights').request;
}

function effectChart(
  model: GraphModel | SpatialModel | SpatiotemporalModel,
  { points, edges }: Settings,
): Chart {
  const count = model.effects.length;
  if (points === undefined) {
    if (edges === undefined) return sortedEffectChart(model, 'Effect');
    throw new SparsepathError('INVALID_OPTION', 'edges needs points, to tell where the nodes are.');
  }
  const graph = edges === undefined ? undefined : readEdges(edges, model.nodes ?? count);
  return mapChart(model, finishNow(readShaped('points', points, count, 2)), graph, 'Effects');
}

function panelChart(model: SpatiotemporalModel, settings: Settings): Chart {
  const isMap = settings.points !== undefined || settings.edges !== undefined;
  if (settings.show === 'time' && isMap) {
    throw new SparsepathError('INVALID_OPTION', 'points and edges have no use if show is "time".');
  }
  return isMap || settings.show === 'space' ? effectChart(model, settings) : periodChart(model);
}

function segmentChart(model: SignalModel | TimeVaryingModel, settings: Settings): Chart {
  const { length, levels } = model;
  const timeline = readTimeline(settings.times, length);
  const nameOf = namerOf(settings, levels.cols);
  return model.kind === 'signal'
    ? signalChart(model, timeline, readSignal(settings.y, length, levels.cols), nameOf)
    : timeVaryingChart(model, timeline, nameOf ?? ((col) => `column ${col}`));
}

function membersOf(
  { clusters, design }: { readonly clusters: Int32Array; readonly design?: Encoding },
  vectors: Vectors,
  flags: readonly boolean[],
  { names = design && columnNamesOf(design) }: Settings,
): Members {
  const outliers = flags.flatMap((isSet, at) => (isSet ? at : []));
  return { vectors, clusters, outliers, nameOf: namerOf({ names }, vectors.cols) };
}

function chartOf(model: AnyFusedModel, settings: Settings): Chart {
  switch (model.kind) {
    case 'graph':
    case 'spatial':
      return effectChart(model, settings);
    case 'spatiotemporal':
      return panelChart(model, settings);
    case 'fusedLinear':
      return coefficientChart(model, namerOf(settings, model.coefficients.length));
    case 'factors':
      return factorChart(model, settings.factor);
    case 'centroids': {
      const members = membersOf(model, vectorsIn(model.points), model.outliers, settings);
      return scatterChart(members, vectorsIn(model.centres));
    }
    case 'multiTask': {
      const members = membersOf(model, vectorsIn(model.coefficients), model.outliers, settings);
      return profileChart(members, 'task');
    }
    case 'experts':
      return profileChart(membersOf(model, expertVectors(model), [], settings), 'expert', 'expert');
    default:
      return segmentChart(model, settings);
  }
}

export function plotFusedFit(model: AnyFusedModel, options: unknown): string {
  if (!(model instanceof FusedModel)) {
    throw mismatch(
      'INVALID_INPUT',
      'model',
      'be a kernel, smooth or transformation model, or a model of a fused penalty',
      model,
    );
  }
  const settings = readOptions(options);
  const taken = TAKES[model.kind];
  const stray = (Object.keys(contentEntries) as Content[]).find(
    (name) => settings[name] !== undefined && !taken.includes(name),
  );
  if (stray !== undefined) {
    const problem = `${stray} has no meaning for a ${model.kind} model, which takes ${taken.join(', ')}.`;
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  return drawChart(chartOf(model, settings), settings).source;
}
