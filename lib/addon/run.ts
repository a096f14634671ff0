import { setImmediate } from 'node:timers';
import { isMainThread, threadId } from 'node:worker_threads';
import { nameInstance } from '../data/matrix-source.js';
import { continueGently, type Sliced, takeTurnsBy } from '../data/slices.js';
import { limitAllocations } from '../data/vectors.js';
import { type ErrorCode, SparsepathError, throwIfAborted } from '../errors.js';
import { addressSpaceLeft } from './address-space.js';
import { loadAddon } from './load.js';
import type { Answer, CheckedMapped, EngineRequest, Results, Take, WorkEvent } from './protocol.js';
import { admit, threadBudget } from './threads.js';

limitAllocations(addressSpaceLeft);
// Not the global one, which test runners fake or remove.
takeTurnsBy(setImmediate);
// Not Math.random, which gives every thread the same numbers once it is seeded.
nameInstance(`${threadId}:${process.hrtime.bigint()}`);

/** Models fitted so far. The total falls if a path ends early. */
export interface Progress {
  readonly completed: number;
  readonly total: number;
}

export interface Control {
  /** The most threads to use. The result does not depend on it. Default: the process's budget. */
  readonly threads?: number;
  /** Stops the fit, which then fails with the code `ABORTED`. */
  readonly signal?: AbortSignal;
  /** Called after each model. If it throws, the fit stops and fails with that error. */
  readonly onProgress?: (progress: Progress) => void;
}

function translate(error: unknown): unknown {
  if (!(error instanceof Object && 'sparsepathCode' in error && 'message' in error)) return error;
  return new SparsepathError(error.sparsepathCode as ErrorCode, String(error.message));
}

/** Whatever came of a file that changed meanwhile is void, an error too. */
function requireIntactFile(request: EngineRequest): void {
  const { x } = request as { x?: Partial<CheckedMapped> };
  x?.requireIntact?.();
}

/** Passes the core's events on to the caller's functions, which may throw. */
function responder(
  request: EngineRequest,
  { onProgress, signal }: Control,
): (event: WorkEvent) => Answer {
  const evaluate = request.family?.evaluator?.(signal);
  return (event) => {
    if (event[0] === 'evaluate') return evaluate && { terms: evaluate(event[1], event[2]) };
    onProgress?.({ completed: event[1], total: event[2] });
    return undefined;
  };
}

export function runSync<Request extends EngineRequest>(
  request: Request,
  control: Control,
): Results[Request['engine']] {
  const { threads = threadBudget(), signal, onProgress } = control;
  throwIfAborted(signal);
  // Thrown values that are not objects would not survive the way through native code.
  let thrown: { value: unknown } | undefined;
  const respond = responder(request, control);
  const listener = (...event: WorkEvent): Answer => {
    try {
      const answer = respond(event);
      throwIfAborted(signal);
      return answer;
    } catch (value) {
      thrown = { value };
      throw new Error('A callback stopped the fit.');
    }
  };
  const heartbeat = isMainThread ? undefined : (): void => {};
  try {
    return loadAddon().run({ ...request, threads }, listener, onProgress !== undefined, heartbeat);
  } catch (error) {
    throw thrown ? thrown.value : translate(error);
  } finally {
    requireIntactFile(request);
  }
}

function* takeAll<Result>(take: Take<Result>): Sliced<Result> {
  for (;;) {
    const result = take(true);
    if (result !== undefined) return result;
    yield;
  }
}

/** Settles only once the native thread has let go of the input. */
export async function runAsync<Request extends EngineRequest>(
  request: Request,
  control: Control,
): Promise<Results[Request['engine']]> {
  const { runner } = request as { runner?: typeof runAsync };
  if (runner) return runner(request, control);
  const { threads = threadBudget(), signal } = control;
  throwIfAborted(signal);
  const leave = await admit(threads, signal);
  let cancel = (): void => {};
  let take: Take<Results[Request['engine']]> | undefined;
  const onAbort = (): void => cancel();
  let thrown: { value: unknown } | undefined;
  const respond = responder(request, control);
  const answer = (event: WorkEvent): Answer => {
    try {
      if (!thrown && !signal?.aborted) return respond(event);
    } catch (value) {
      thrown = { value };
      cancel();
    }
    return undefined;
  };
  const throwIfStopped = (): void => {
    if (thrown) throw thrown.value;
    throwIfAborted(signal);
  };
  try {
    throwIfAborted(signal);
    signal?.addEventListener('abort', onAbort);
    take = await new Promise<Take<Results[Request['engine']]>>((resolve, reject) => {
      cancel = loadAddon().start({ ...request, threads }, (...event) => {
        if (event[0] === 'done') resolve(event[1]);
        else if (event[0] === 'failed') reject(event[1]);
        else return answer(event);
        return undefined;
      });
    });
    throwIfStopped();
    return await continueGently(takeAll(take), signal);
  } catch (error) {
    throwIfStopped();
    throw translate(error);
  } finally {
    take?.(false);
    signal?.removeEventListener('abort', onAbort);
    leave();
    requireIntactFile(request);
  }
}
