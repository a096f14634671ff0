import type { FusedData, GraphRequest, Tuning } from '../../addon/fused-protocol.js';
import type { HeldMatrix } from '../../addon/protocol.js';
import { type Label, numberLabels, sortLabels } from '../../data/labels.js';
import { fillWith, LOOKUP_COST, listFrom } from '../../data/loops.js';
import { loadHeld } from '../../data/mapped.js';
import {
  checkMatrix,
  type Float64Matrix,
  type Matrix,
  readOffset,
  requireEntries,
} from '../../data/matrix.js';
import type { Sliced } from '../../data/slices.js';
import { counted } from '../../data/text.js';
import { allocate, readLabels, readWeights } from '../../data/vectors.js';
import { alignRows } from '../../design/align.js';
import type { Design } from '../../design/design.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { impliedCount, indexOfNodes, MOST_NODES } from '../../graph/nodes.js';
import { type MultiTaskFields, MultiTaskModel } from '../../model/clustering/multi-task-model.js';
import { FAMILIES } from '../../model/families.js';
import {
  FusedEstimator,
  type FusedProblem,
  type FusedRun,
  type Probe,
} from '../fused/estimator.js';
import { readInputs } from '../inputs.js';
import {
  type MultiTaskClusteringOptions,
  type MultiTaskSettings,
  readMultiTaskOptions,
  tunedOptions,
} from './multi-task-options.js';
import { hasGamma } from './outlier-gamma.js';

export type { MultiTaskClusteringOptions };

/** What native/binding/multi_task_task.cpp reads. */
interface MultiTaskData extends FusedData {
  readonly x: HeldMatrix;
  readonly response: Float64Array;
  readonly offset: Float64Array;
  readonly taskOfRow: Int32Array;
  readonly tasks: number;
  readonly graph?: GraphRequest;
  readonly neighbours: number;
  readonly pilot: string;
  /** Where the tuning has none. */
  readonly coupling: number;
  readonly robust: string;
  readonly adaptive: boolean;
  readonly logistic: boolean;
  readonly intercept: boolean;
  readonly interceptRidge: number;
  readonly standardize: boolean;
}

const USUAL_COUPLING = 1;
const SEARCHED_COUPLINGS = [0.1, 1, 10];
/** Of the least outlierLambda at which the fully fused model has no outlier. */
const SEARCHED_OUTLIER_SHARES = [1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 64];

/** The solver holds a dense copy of x, and a matrix of columns by columns for each task. */
const MOST_ENTRIES = 2 ** 31;
const MOST_BLOCK_ENTRIES = 2 ** 28;

function requireRoom(tasks: number, rows: number, cols: number): void {
  if (tasks * cols ** 2 <= MOST_BLOCK_ENTRIES && rows * cols <= MOST_ENTRIES) return;
  throw new SparsepathError(
    'INVALID_INPUT',
    `${counted(tasks, 'task')}, ${counted(rows, 'row')} and ${counted(cols, 'column')} are too many for ` +
      'MultiTaskClustering, which takes tasks × columns² up to 2^28 and rows × columns up to 2^31.',
  );
}

/** The tasks' labels or count, and the position of each row's task. */
function* placeTasks(
  given: readonly Label[],
  { edges, nodes }: MultiTaskSettings,
): Sliced<{ known: number | readonly Label[]; taskOfRow: Int32Array }> {
  const { codes, labels } = yield* numberLabels(given);
  const known = edges ? (edges.nodes ?? edges.nodeCount) : (nodes ?? (yield* sortLabels(labels)));
  const index = indexOfNodes(edges?.isOpen ? MOST_NODES : known);
  const places = yield* fillWith(
    allocate(Int32Array, labels.length),
    (code) => {
      const label = labels[code];
      const at = index.find(label);
      if (at >= 0) return at;
      const place = `row ${codes.indexOf(code)}`;
      if (typeof known === 'number') throw index.unknown('INVALID_INPUT', 'tasks', label, place);
      throw mismatch('INVALID_INPUT', 'tasks', 'hold labels that nodes lists', label, place);
    },
    LOOKUP_COST,
  );
  const taskOfRow = yield* fillWith(
    allocate(Int32Array, codes.length),
    (row) => places[codes[row]],
  );
  if (!edges?.isOpen) return { known, taskOfRow };
  return {
    known: yield* impliedCount('INVALID_INPUT', edges.request.from, edges.request.to, places),
    taskOfRow,
  };
}

/** Apart from `read`, so that a path does not keep the data alive. */
function modelMaker(
  shared: Pick<MultiTaskFields, 'tasks' | 'robust' | 'classes' | 'usesOffset' | 'design'>,
  cols: number,
): FusedProblem<MultiTaskModel>['model'] {
  const { tasks, robust } = shared;
  const rows = tasks.length;
  const byTask = (data: Float64Array): Float64Matrix => ({ rows, cols, data, order: 'row' });
  return (fit, { lambda, tuning }) => {
    let taken = 0;
    const take = (count: number): Float64Array => {
      taken += count;
      // JSON has no negative zero, and adding 0 removes it.
      return fit.coefficients.subarray(taken - count, taken).map((value) => value + 0);
    };
    const intercepts = take(rows);
    const coefficients = byTask(take(rows * cols));
    const shifts = robust && byTask(take(rows * cols));
    const edgeCount = (fit.coefficients.length - taken) / 3;
    const [from, to, edgeWeights] = [take(edgeCount), take(edgeCount), take(edgeCount)];
    const centroids = coefficients.data.map(
      (_, at) => fit.values[fit.parts[Math.floor(at / cols)] * cols + (at % cols)] + 0,
    );
    return new MultiTaskModel({
      ...shared,
      ...{ lambda, intercepts, coefficients, shifts, edgeWeights },
      centroids: byTask(centroids),
      clusters: fit.parts.slice(),
      edges: Array.from(from, (start, edge) => [tasks[start], tasks[to[edge]]]),
      coupling: tuning.coupling ?? USUAL_COUPLING,
      outlierLambda: tuning.outlierLambda,
      gamma: tuning.gamma,
    });
  };
}

/** If both are open, the coupling is chosen first, with no outliers. */
async function searchTuning({ open, fit, score }: Probe): Promise<Tuning[]> {
  const couplings: Tuning[] = open.includes('coupling')
    ? SEARCHED_COUPLINGS.map((coupling) => ({ coupling }))
    : [{}];
  if (!open.includes('outlierLambda')) return couplings;
  const outlierLambda = Number.POSITIVE_INFINITY;
  const scores: number[] = [];
  for (const own of couplings) {
    scores.push(couplings.length > 1 ? await score({ ...own, outlierLambda }) : 0);
  }
  const best = couplings[Math.max(0, scores.indexOf(Math.min(...scores)))];
  const top = { lambda: new Float64Array(), lambdaCount: 1 };
  const { sparsityMax } = await fit({ ...best, outlierLambda }, top);
  const levels =
    sparsityMax > 0 ? SEARCHED_OUTLIER_SHARES.map((share) => share * sparsityMax) : [1];
  return levels.map((level) => ({ ...best, outlierLambda: level }));
}

/** A regression for each task, pulled towards centroids that fuse over a graph (Okazaki, 2025). */
export class MultiTaskClustering extends FusedEstimator<
  [tasks: ArrayLike<Label>, x: Matrix | Design, y: ArrayLike<Label>],
  MultiTaskModel,
  MultiTaskSettings
> {
  constructor(options?: MultiTaskClusteringOptions) {
    const settings = readMultiTaskOptions(options);
    super(settings, {
      name: 'MultiTaskClustering',
      inputs: ['tasks', 'x', 'y'],
      tuned: tunedOptions(settings),
      criterion: 'bic',
    });
  }

  /** @internal */
  protected *read(
    [labels, x, y]: readonly unknown[],
    run: FusedRun,
  ): Sliced<FusedProblem<MultiTaskModel>> {
    const { family, edges, robust, adaptive, intercept, interceptRidge, standardize } =
      this.options;
    const { design, ...inputs } = yield* readInputs(x, y, run, { name: family });
    const source = checkMatrix(inputs.matrix);
    requireEntries(source);
    const { rows, cols } = source;
    const given = yield* readLabels(
      'tasks',
      design ? yield* alignRows(design, 'tasks', labels) : labels,
      rows,
    );
    const { known, taskOfRow } = yield* placeTasks(given, this.options);
    const count = typeof known === 'number' ? known : known.length;
    requireRoom(count, rows, cols);
    const weights = yield* readWeights(inputs.weights, rows);
    const response = yield* FAMILIES[family].readResponse(inputs.y, weights, family);
    const data: MultiTaskData = {
      engine: 'multiTask',
      ...{ weights, taskOfRow, adaptive, intercept, interceptRidge, standardize },
      response: response.values,
      offset: yield* readOffset(inputs.offset, rows),
      x: yield* loadHeld(source, run.copy),
      tasks: count,
      graph: edges && { ...edges.request, nodes: count },
      neighbours: this.options.neighbours ?? 5,
      pilot: this.options.pilot ?? 'lasso',
      coupling: USUAL_COUPLING,
      robust: robust ?? 'none',
      logistic: family === 'binomial',
    };
    const tasks = typeof known === 'number' ? yield* listFrom(count, (at) => at) : known;
    const shared = {
      tasks: Object.freeze(tasks),
      robust,
      classes: response.classes,
      usesOffset: inputs.offset !== undefined,
      design: inputs.encoding,
    };
    return {
      data,
      title: `multi-task clustering, ${family}`,
      unit: 'cluster',
      certificate: hasGamma(robust) ? 'stationarity' : 'duality',
      local: hasGamma(robust),
      lambdaMinRatio: 1e-4,
      response,
      family,
      predictors: count * cols,
      averagesLoss: true,
      strata: taskOfRow,
      search: searchTuning,
      links: (model, held) => model.links(data, held),
      model: modelMaker(shared, cols),
    };
  }
}
