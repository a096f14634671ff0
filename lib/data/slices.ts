import { setImmediate } from 'node:timers/promises';
import { throwIfAborted } from '../errors.js';

/** Work that pauses between slices, so that one routine serves both `fit` and `fitSync`. */
export type Sliced<Result> = Generator<void, Result, void>;

/** The entries that one slice handles: a few milliseconds of work. */
const SLICE = 1 << 19;

/** Calls work(begin, end) on pieces of `count` items of `itemSize` entries each. */
export function* inSlices(
  count: number,
  itemSize: number,
  work: (begin: number, end: number) => void,
): Sliced<void> {
  const step = Math.ceil(SLICE / itemSize);
  for (let begin = 0; begin < count; begin += step) {
    if (begin > 0) yield;
    work(begin, Math.min(count, begin + step));
  }
}

export function finishNow<Result>(work: Sliced<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Lets the event loop turn between slices. The first slice runs at once. */
export async function finishGently<Result>(
  work: Sliced<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  for (;;) {
    throwIfAborted(signal);
    const step = work.next();
    if (step.done) return step.value;
    await setImmediate();
  }
}
