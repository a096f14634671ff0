// What makes two runs the same job. Checkpoints hold these names, so they must never change.
import type { FusedRequest } from '../addon/fused-protocol.js';
import type { CheckedKronecker, CheckedMatrix, SeparableRequest } from '../addon/protocol.js';
import { isRecord } from '../data/schema.js';
import { Design } from '../design/design.js';
import { SparsepathError } from '../errors.js';
import { Graph } from '../graph/graph.js';
import type { Splits } from '../selection/splits.js';

/** An estimator with its data. The data are the checked copies, which the caller cannot change. */
export interface Subject {
  readonly estimator: string;
  readonly options: object;
  readonly data: object;
}

export interface Job extends Subject {
  readonly call: 'fit' | 'crossValidate' | 'informationCriteria' | 'stabilitySelection';
}

/** These change no result. */
const OF_CONTROL = ['threads', 'signal', 'onProgress', 'copy', 'checkpoint', 'mpi', 'spread'];
/** These count among the data, by what they come to. */
const OF_ROWS = ['weights', 'offset', 'start', 'folds', 'groups', 'stratify', 'ordered'];
/** Scores on a validation set are never saved. */
const UNNAMED = [...OF_CONTROL, ...OF_ROWS, 'validation'];

/** The fields of the fused engines that the caller knows by another name. */
const CALLERS_NAMES: Readonly<Record<string, string>> = {
  response: 'y',
  counts: 'y',
  logExposure: 'exposure',
  nodeOfRow: 'nodes',
  taskOfRow: 'tasks',
  timeOfRow: 'times',
};

export interface Configured {
  readonly options: object;
}

export interface NamedFused extends Configured {
  readonly traits: { readonly name: string };
}

function contentOf(x: CheckedMatrix | CheckedKronecker): object {
  if ('file' in x) return x;
  const { id: _id, ...content } = x;
  return content;
}

/** The class of the lasso family, also for a caller's subclass. */
function kindOf(estimator: Configured): string {
  let kind = estimator.constructor;
  while (Object.getPrototypeOf(Object.getPrototypeOf(kind)).prototype) {
    kind = Object.getPrototypeOf(kind);
  }
  return kind.name;
}

type Regression = Pick<SeparableRequest, 'x' | 'response' | 'weights' | 'offset' | 'start'>;

/** Outside the lasso family, `method` is the name by which saved models know their estimator. */
export function regressionSubject(
  estimator: Configured,
  x: unknown,
  request: Regression,
  method = kindOf(estimator),
): Subject {
  const { response: y, weights, offset, start } = request;
  const design = x instanceof Design ? [x.columnNames, x.groups, x.parents] : undefined;
  const data = { x: contentOf(request.x), y, weights, offset, start, design };
  return { estimator: method, options: estimator.options, data };
}

function holdsArray(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return ArrayBuffer.isView(value) || Object.values(value).some(holdsArray);
}

export function fusedSubject(
  { options, traits }: NamedFused,
  { lambda: _lambda, ...request }: FusedRequest,
): Subject {
  const data = Object.entries(request)
    .filter(([, value]) => holdsArray(value))
    .map(([name, value]: [string, unknown]) => [
      CALLERS_NAMES[name] ?? name,
      isRecord(value) && 'id' in value ? contentOf(value as unknown as CheckedMatrix) : value,
    ]);
  // The data hold the graph's edges and weights.
  const plain = Object.entries(options).filter(([, value]) => !(value instanceof Graph));
  return {
    estimator: traits.name,
    options: Object.fromEntries(plain),
    data: Object.fromEntries(data),
  };
}

export function foldsOf({ repeats }: Splits): object {
  return { folds: repeats.map((folds) => folds.map(({ rows, unused }) => ({ rows, unused }))) };
}

/** The options of the run that change its result join the estimator's, and `rows` join the data. */
export function jobOf(call: Job['call'], subject: Subject, run: object, rows?: object): Job {
  const named = Object.entries(run).filter(
    ([name, value]) => value !== undefined && !UNNAMED.includes(name),
  );
  const options = { ...subject.options, ...Object.fromEntries(named) };
  return { call, estimator: subject.estimator, options, data: { ...subject.data, ...rows } };
}

/** A function's text does not show the values that it closes over, so the caller must vouch for it. */
export function requireNamedLosses({ options }: Job): void {
  const { family, grid } = options as { family?: unknown; grid?: { family?: unknown[] } };
  const isNameless = (own: unknown): boolean =>
    isRecord(own) && own.name === 'custom' && own.id === undefined;
  if (![family, ...(grid?.family ?? [])].some(isNameless)) return;
  throw new SparsepathError(
    'INVALID_OPTION',
    'checkpoint needs family.id for a custom family, as it cannot tell whether evaluate is still ' +
      'the same loss. Give any text that changes when the loss does, such as "huber, delta 1.5".',
  );
}
