import type { Lists, PenaltyRequest, SeparableResult } from '../addon/protocol.js';
import type { Label } from '../data/labels.js';
import { eachIndex, LOOKUP_COST, listFrom } from '../data/loops.js';
import type { Sliced } from '../data/slices.js';
import { columnNamesOf, type Encoding } from '../design/encoding.js';
import { SparsepathError } from '../errors.js';
import type { Training } from '../estimators/estimator.js';
import { listAt } from '../model/outline.js';
import { fittedPositions } from './curve.js';

/** The groups or columns that the penalty can leave out. */
export interface Selectables {
  readonly by: 'group' | 'column';
  /** By the core's number for each. */
  readonly labels: ReadonlyMap<number, Label>;
  /** The numbers of those in one model of a path. */
  inModel(result: SeparableResult, k: number): number[];
}

/** A column is free if one of its groups holds it with no penalty. */
function* findPenalised(
  penalty: PenaltyRequest,
): Sliced<{ groups: Set<number>; freeColumns: Set<number> }> {
  const { columns, groupOf, groupWeights, l1Weights, normShare, l1Share } = penalty;
  const groups = new Set<number>();
  const freeColumns = new Set<number>();
  const sort = (at: number): void => {
    const column = columns[at];
    const hasNorm = normShare > 0 && groupWeights[groupOf[at]] !== 0;
    if (hasNorm || l1Share * l1Weights[column] > 0) groups.add(groupOf[at]);
    else freeColumns.add(column);
  };
  yield* eachIndex(columns.length, sort, LOOKUP_COST);
  return { groups, freeColumns };
}

function* columnLabels(cols: number, design: Encoding | undefined): Sliced<Label[]> {
  return design ? columnNamesOf(design) : yield* listFrom(cols, (column) => column);
}

export function* readSelectables(
  { request, legend }: Training,
  by: Selectables['by'] = legend.groups ? 'group' : 'column',
): Sliced<Selectables> {
  const refuse = (problem: string): never => {
    throw new SparsepathError('INVALID_OPTION', problem);
  };
  if (request.penalty.sparseShare === 0) {
    refuse(
      'Stability selection has no meaning with l1Ratio 0, which leaves only a ridge and selects nothing.',
    );
  }
  const { groups, freeColumns } = yield* findPenalised(request.penalty);
  const names =
    by === 'group'
      ? (legend.groups ?? refuse('by: "group" needs an estimator with groups, such as GroupLasso.'))
      : yield* columnLabels(request.x.cols, legend.shared.design);
  const isPenalised = (at: number): boolean =>
    by === 'group' ? groups.has(at) : !freeColumns.has(at);
  const labels = new Map<number, Label>();
  yield* eachIndex(
    names.length,
    (at) => isPenalised(at) && labels.set(at, names[at]),
    2 * LOOKUP_COST,
  );
  if (labels.size < 2) {
    refuse(`Stability selection needs two penalised ${by}s or more, but got ${labels.size}.`);
  }
  const nonzero = (places: Lists, values: Lists, k: number): number[] => {
    const own = listAt(values, k);
    return [...listAt(places, k)].filter((_, at) => own[at] !== 0);
  };
  return {
    by,
    labels,
    inModel(result, k): number[] {
      const all =
        by === 'group'
          ? [...listAt(result.groups, k)]
          : nonzero(result.columns, result.coefficients, k).map((at) =>
              Math.floor(at / request.outputs),
            );
      return all.filter((at) => labels.has(at));
    },
  };
}

/** All that enter a path before the lambda at which they would number more than `size`. */
export function firstToEnter(
  result: SeparableResult,
  among: Selectables,
  size: number,
): Set<number> {
  let entered = new Set<number>();
  for (const k of fittedPositions(result)) {
    const next = new Set([...entered, ...among.inModel(result, k)]);
    if (next.size > size) break;
    entered = next;
  }
  return entered;
}
