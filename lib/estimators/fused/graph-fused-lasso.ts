import * as v from 'valibot';
import type { FusedData, GraphRequest } from '../../addon/fused-protocol.js';
import type { Label } from '../../data/labels.js';
import { named, oneOf, optionReader, positive } from '../../data/schema.js';
import type { Sliced } from '../../data/slices.js';
import { numbersAt, readNumbers, readWeights } from '../../data/vectors.js';
import { SparsepathError } from '../../errors.js';
import type { Graph } from '../../graph/graph.js';
import { FAMILIES } from '../../model/families.js';
import { spreadClusters } from '../../model/fused/clusters.js';
import {
  GRAPH_LINKS,
  type GraphFamilyName,
  type GraphLink,
  meanFunction,
} from '../../model/fused/graph-family.js';
import { type GraphFields, GraphModel, onePerNode } from '../../model/fused/graph-model.js';
import { type AdaptiveSettings, adaptiveEntry, powerOf } from './adaptive-option.js';
import {
  FusedEstimator,
  type FusedOptions,
  type FusedProblem,
  type FusedRun,
  type FusedSettings,
  fusedEntries,
} from './estimator.js';
import { type EdgeOptions, edgeEntries, placeRows, withGraph } from './graph-option.js';

type Theta = number | 'pearson' | 'likelihood';

/** A name, or `{ name, ...parameters }`. The default link is `'log'`, and the default theta `'pearson'`. */
export type GraphFamilyOption =
  | GraphFamilyName
  | { readonly name: 'gaussian' | 'binomial' | 'poisson' }
  | { readonly name: 'gamma' | 'inverseGaussian'; readonly link?: GraphLink }
  | { readonly name: 'negativeBinomial'; readonly link?: GraphLink; readonly theta?: Theta };

export interface GraphFusedLassoOptions extends FusedOptions, EdgeOptions {
  /** Default: `'gaussian'`. */
  readonly family?: GraphFamilyOption;
  /** Divides each edge's weight by the difference of its ends' own estimates, to a power (default: 1). */
  readonly adaptive?: boolean | { readonly power?: number };
}

interface FamilySettings {
  readonly name: GraphFamilyName;
  readonly link?: GraphLink;
  readonly theta?: Theta;
}

interface Settings extends FusedSettings {
  readonly edges: Graph;
  readonly family: FamilySettings;
  readonly adaptive: AdaptiveSettings;
}

/** As native/binding/graph_task.cpp reads it. */
interface GraphData extends FusedData {
  readonly graph: GraphRequest;
  readonly nodeOfRow: Int32Array;
  readonly response: Float64Array;
  readonly offset?: Float64Array;
  readonly family: {
    readonly name: GraphFamilyName;
    readonly isNatural: boolean;
    readonly theta: number;
    readonly thetaRule: 'fixed' | 'pearson' | 'likelihood';
  };
  readonly adaptivePower: number;
}

const link = v.optional(oneOf(GRAPH_LINKS), 'log');
const theta = v.custom<Theta>(
  (value) => value === 'pearson' || value === 'likelihood' || v.is(positive, value),
  'be a positive number, "pearson" or "likelihood"',
);

const readOptions = optionReader('GraphFusedLasso', {
  ...fusedEntries,
  ...edgeEntries,
  family: v.optional(
    named<FamilySettings>({
      gaussian: {},
      binomial: {},
      poisson: {},
      negativeBinomial: { link, theta: v.optional(theta, 'pearson') },
      gamma: { link },
      inverseGaussian: { link },
    }),
    'gaussian',
  ),
  adaptive: adaptiveEntry,
});

function familyRequest({ name, link, theta = 1 }: FamilySettings): GraphData['family'] {
  const isNatural = link === 'canonical';
  return typeof theta === 'number'
    ? { name, isNatural, theta, thetaRule: 'fixed' }
    : { name, isNatural, theta: 1, thetaRule: theta };
}

/** Apart from `read`, so that a path does not keep the data alive. */
function modelMaker(
  { name: family, link }: FamilySettings,
  shared: Pick<GraphFields, 'usesOffset' | 'classes' | 'nodes'>,
): FusedProblem<GraphModel>['model'] {
  return (fit, { lambda }) => {
    const [theta, pearson, freedomLeft] = fit.coefficients;
    const dispersion = pearson / freedomLeft;
    return new GraphModel({
      ...shared,
      lambda,
      family,
      parameters: link && Object.freeze({ link, ...(family === 'negativeBinomial' && { theta }) }),
      effects: spreadClusters(fit),
      clusters: fit.parts.slice(),
      dispersion: freedomLeft > 0 && Number.isFinite(dispersion) ? dispersion : undefined,
    });
  };
}

function linksOn({ nodeOfRow, offset, family }: GraphData): FusedProblem<GraphModel>['links'] {
  return ({ effects, parameters }, rows) => {
    const links = numbersAt(rows, (row) => effects[nodeOfRow[row]] + (offset?.[row] ?? 0));
    if (!family.isNatural) return links;
    const beyond = links.findIndex((own) => own >= 0);
    if (beyond >= 0) {
      const problem = `Held out, row ${rows[beyond]} has no mean: the canonical link needs effect + offset below 0. Use the log link, or informationCriteria.`;
      throw new SparsepathError('NUMERICAL_RANGE', problem);
    }
    const mean = meanFunction(family.name, parameters);
    return links.map((own) => Math.log(mean(own)));
  };
}

/** A generalised linear model with an effect for each node, fused over a graph (Ohishi, 2024). */
export class GraphFusedLasso extends FusedEstimator<
  [nodes: ArrayLike<Label>, y: ArrayLike<Label>],
  GraphModel,
  Settings
> {
  constructor(options: GraphFusedLassoOptions) {
    super(withGraph(readOptions(options)), {
      name: 'GraphFusedLasso',
      inputs: ['nodes', 'y'],
      criterion: 'bic',
    });
  }

  /** @internal */
  protected *read([nodes, y]: readonly unknown[], run: FusedRun): Sliced<FusedProblem<GraphModel>> {
    const { edges, family, adaptive } = this.options;
    const { name } = family;
    const { graph, nodeOfRow } = yield* placeRows(edges, nodes);
    const rows = nodeOfRow.length;
    const weights = yield* readWeights(onePerNode('weights', run.weights, rows), rows);
    const response = yield* FAMILIES[name].readResponse(onePerNode('y', y, rows), weights, name);
    const usesOffset = run.offset !== undefined;
    const data: GraphData = {
      engine: 'graph',
      graph,
      nodeOfRow,
      weights,
      response: response.values,
      offset: usesOffset
        ? yield* readNumbers('offset', onePerNode('offset', run.offset, rows), rows)
        : undefined,
      family: familyRequest(family),
      adaptivePower: powerOf(adaptive),
    };
    const isConvex = name !== 'inverseGaussian' || data.family.isNatural;
    return {
      data,
      title: `graph fused lasso, ${name}`,
      unit: 'cluster',
      certificate: isConvex ? 'duality' : 'stationarity',
      // Adaptive weights put lambda max far above the values at which noise begins to split nodes.
      lambdaMinRatio: adaptive ? 1e-6 : 1e-4,
      response,
      family: name,
      predictors: graph.nodes,
      links: linksOn(data),
      model: modelMaker(family, { usesOffset, classes: response.classes, nodes: edges.nodes }),
    };
  }
}
