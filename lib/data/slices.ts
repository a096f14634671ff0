import { throwIfAborted } from '../errors.js';

/** Work that pauses between slices, so that one routine serves both `fit` and `fitSync`. */
export type Sliced<Result> = Generator<void, Result, void>;

/** What one slice may cost, where copying a number costs 1: a millisecond or two. */
const SLICE = 1 << 18;

/** The cost of the slice that is under way. It is counted and not timed, so pauses are repeatable. */
let spent = 0;

/** Calls work(begin, end) on pieces of `count` items that each cost `itemCost`. */
export function* inSlices(
  count: number,
  itemCost: number,
  work: (begin: number, end: number) => void,
): Sliced<void> {
  const step = Math.ceil(SLICE / itemCost);
  for (let begin = 0; begin < count; begin += step) {
    const end = Math.min(count, begin + step);
    yield* spend((end - begin) * itemCost);
    work(begin, end);
  }
}

/** Pauses first, if the slice has no room for work of this cost. */
export function* spend(cost: number): Sliced<void> {
  if (spent + cost >= SLICE) yield;
  spent += cost;
}

/** Work that is done already. */
// biome-ignore lint/correctness/useYield: there is nothing to pause
export function* ready<Result>(result: Result): Sliced<Result> {
  return result;
}

export function finishNow<Result>(work: Sliced<Result>): Result {
  const before = spent;
  try {
    for (;;) {
      const step = work.next();
      if (step.done) return step.value;
    }
  } finally {
    spent = before;
  }
}

interface Paused {
  readonly signal?: AbortSignal;
  resume(): void;
}

/** All work takes turns, so that many fits stall the event loop no longer than one does. */
let queue: Paused[] = [];

type Timer = (turn: () => void) => unknown;

let afterIo: Timer = (turn) => setTimeout(turn);

/** This module also runs in browsers, so Node's timer is handed to it. */
export function takeTurnsBy(timer: Timer): void {
  afterIo = timer;
}

function giveTurn(): void {
  const isDue = ({ signal }: Paused, at: number): boolean => at === 0 || signal?.aborted === true;
  const due = queue.filter(isDue);
  queue = queue.filter((paused, at) => !isDue(paused, at));
  if (queue.length > 0) afterIo(giveTurn);
  spent = 0;
  for (const { resume } of due) resume();
}

/** Lets the event loop turn between slices. The first starts at once, in what is left of the last. */
export async function continueGently<Result>(
  work: Sliced<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  for (;;) {
    throwIfAborted(signal);
    const step = work.next();
    if (step.done) return step.value;
    await new Promise<void>((resume) => {
      if (queue.push({ signal, resume }) === 1) afterIo(giveTurn);
    });
  }
}

/** The same with a fresh slice, so that a call has read small inputs by the time it returns. */
export function finishGently<Result>(work: Sliced<Result>, signal?: AbortSignal): Promise<Result> {
  spent = 0;
  return continueGently(work, signal);
}

/** Works that end in the order in which they are given, as MPI ranks must ask for fits alike. */
export function gentleQueue(): typeof continueGently {
  let last: Promise<unknown> = Promise.resolve();
  return (work, signal) => {
    const own = last.then(() => continueGently(work, signal));
    last = own.catch(() => undefined);
    return own;
  };
}
