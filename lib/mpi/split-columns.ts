// Fits of the lasso family whose columns are split among the ranks.
import { hostname } from 'node:os';
import { deserialize, serialize } from 'node:v8';
import type { SeparableRequest, SeparableResult } from '../addon/protocol.js';
import { type Control, runAsync } from '../addon/run.js';
import { finishGently } from '../data/slices.js';
import { SparsepathError } from '../errors.js';
import { agree } from './agree.js';
import { type Communicator, together } from './communicator.js';
import { holdingOf } from './holding.js';
import { rankThreads } from './threads.js';
import { NOTHING } from './topics.js';
import { inTurn } from './turns.js';

interface Session {
  readonly ranks: Communicator;
  readonly threads: number;
  /** The ranks on this machine, this one included. */
  readonly neighbours: number;
  /** Fits run one at a time, in the order of asking. After a failure, none starts. */
  lastFit: Promise<unknown>;
}

/** That of the call under way. */
let session: Session;

function refuse(what: string, why: string): never {
  throw new SparsepathError('INVALID_OPTION', `${what} cannot go with split columns: ${why}.`);
}

export function requireSplittable({ x, penalty }: SeparableRequest): void {
  if ('components' in x) refuse('A Kronecker product', 'its columns are never formed');
  if (penalty.sparseShare === 0) refuse('l1Ratio 0', 'a ridge alone needs every column on rank 0');
}

/** Under the names that the caller knows. */
function termsOf(request: SeparableRequest): object {
  const { x, family, response, penalty, standardization, heldOut, ...others } = request;
  const { columns, groupOf, kernels, concavity, sparseShare, normShare, l1Share, ...rest } =
    penalty;
  const { name, ...parameters } = family;
  return {
    'the shape of x': `${x.rows} by ${x.cols}`,
    family: name,
    "the family's parameters": parameters,
    y: response,
    'the estimator or its l1Ratio': [sparseShare, normShare, l1Share],
    groups: [columns, groupOf],
    groupKernels: kernels,
    penalty: concavity,
    ...rest,
    standardize: standardization,
    'the folds or the metric': heldOut,
    ...others,
  };
}

async function fitTogether(
  request: SeparableRequest,
  { signal, onProgress }: Control,
  { ranks, threads, neighbours }: Session,
): Promise<SeparableResult> {
  const { x, penalty } = request;
  requireSplittable(request);
  await agree(ranks, termsOf(request));
  const holding = await finishGently(holdingOf(penalty, ranks), signal);
  const own = {
    ...request,
    x: 'file' in x && holding.columns.length > 0 ? x.withColumns(holding.columns, neighbours) : x,
    split: { ...holding, cols: x.cols, table: ranks.table },
    runner: undefined,
  };
  const result = await runAsync(own, { threads, signal, onProgress });
  const [bytes] = await ranks.allGather(ranks.rank === 0 ? serialize(result) : NOTHING);
  return ranks.rank === 0 ? result : withOwnArrays(deserialize(bytes));
}

/** Deserialised arrays are views of one buffer, which a caller's transfer would take whole. */
function withOwnArrays<Value>(value: Value): Value {
  if (value instanceof Float64Array) return value.slice() as Value;
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([name, own]) => [name, withOwnArrays(own)]);
  return Object.fromEntries(entries);
}

/** The `runner` of a request that was prepared within `runSession`. Every rank gets the result. */
export function runSplit(request: SeparableRequest, control: Control): Promise<SeparableResult> {
  const own = session;
  const fit = own.lastFit.then(() => fitTogether(request, control, own));
  own.lastFit = fit;
  return fit;
}

async function countNeighbours(ranks: Communicator): Promise<number> {
  const own = Buffer.from(hostname());
  return (await ranks.allGather(own)).filter((name) => name.equals(own)).length;
}

/** Makes a call on all ranks. `options` are still unchecked. Only rank 0 hears of progress. */
export function runSession<Options extends Control, Result>(
  options: Options,
  call: (options: Options) => Promise<Result>,
): Promise<Result> {
  const signal = options.signal instanceof AbortSignal ? options.signal : undefined;
  const work = async (ranks: Communicator): Promise<Result> => {
    if ('checkpoint' in options && options.checkpoint !== undefined) {
      refuse('checkpoint', 'leave it out, or set spread to "folds"');
    }
    const threads = options.threads ?? rankThreads();
    const neighbours = await countNeighbours(ranks);
    session = { ranks, threads, neighbours, lastFit: Promise.resolve() };
    return call(ranks.rank === 0 ? options : { ...options, onProgress: undefined });
  };
  return inTurn(() => together(work, signal));
}
