// One routine serves `fit` and `fitSync`: it yields whatever takes time, in both forms.
import type { EngineRequest, Results } from '../addon/protocol.js';
import { type Control, runAsync, runSync } from '../addon/run.js';
import { continueGently, finishNow, type Sliced } from '../data/slices.js';
import { throwIfAborted } from '../errors.js';

interface Step {
  now(): void;
  later(signal?: AbortSignal): Promise<void>;
}

export type Steps<Result> = Generator<Step, Result, void>;

export function* either<Result>(
  now: () => Result,
  later: (signal?: AbortSignal) => Promise<Result>,
): Steps<Result> {
  let result: Result | undefined;
  yield {
    now(): void {
      result = now();
    },
    async later(signal): Promise<void> {
      result = await later(signal);
    },
  };
  return result as Result;
}

export function sliced<Result>(work: Sliced<Result>): Steps<Result> {
  return either(
    () => finishNow(work),
    (signal) => continueGently(work, signal),
  );
}

export function inCore<Request extends EngineRequest>(
  request: Request,
  control: Control,
): Steps<Results[Request['engine']]> {
  return either(
    () => runSync(request, control),
    () => runAsync(request, control),
  );
}

/** For work that only `takeGently` will meet. */
export function awaited<Result>(work: () => Promise<Result>): Steps<Result> {
  const refuse = (): never => {
    throw new Error('This step cannot block.');
  };
  return either(refuse, work);
}

export function takeNow<Result>(steps: Steps<Result>): Result {
  let next = steps.next();
  while (!next.done) {
    try {
      next.value.now();
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next();
  }
  return next.value;
}

/** A step that waits on a file is never cut short, so an abort leaves no draft behind. */
export async function takeGently<Result>(
  steps: Steps<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  throwIfAborted(signal);
  let next = steps.next();
  while (!next.done) {
    next = await next.value.later(signal).then(
      () => steps.next(),
      (error: unknown) => steps.throw(error),
    );
  }
  throwIfAborted(signal);
  return next.value;
}
