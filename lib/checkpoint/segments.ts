// A path that is saved as it goes. Each segment starts where the saved ones end.
import type { Control } from '../addon/run.js';
import type { Address, Journal } from './journal.js';
import type { Steps } from './steps.js';

/** Each costs a fresh start of the solver. */
const SEGMENTS = 10;

/** How many of a grid's lambdas a segment takes. It depends on nothing else, so neither do the bits. */
export function segmentLength(journal: Journal, count: number): number {
  return journal.isDurable ? Math.ceil(count / SEGMENTS) : count;
}

export interface Walk<Part> {
  /** The models that progress counts towards. */
  readonly total: number;
  addressOf(earlier: readonly Part[]): Address;
  fit(first: number, earlier: readonly Part[], control: Control): Steps<Part>;
  lengthOf(part: Part): number;
  /** Given the segments so far, and the count of their models. */
  isDone(parts: readonly Part[], count: number): boolean;
  /** The length of the finished path. Default: `total`. */
  finalLength?(count: number): number;
}

/** The segments of a path, in order. Progress leaps over those that were saved. */
export function* walk<Part>(journal: Journal, plan: Walk<Part>, control: Control): Steps<Part[]> {
  const { threads, signal, onProgress } = control;
  let reported = 0;
  // The last report waits until the length is known and the last piece is safe.
  const report = (completed: number): void => {
    if (completed <= reported || completed >= plan.total) return;
    reported = completed;
    onProgress?.({ completed, total: plan.total });
  };
  const parts: Part[] = [];
  let count = 0;
  do {
    const first = count;
    const own: Control = {
      threads,
      signal,
      onProgress: onProgress && (({ completed }) => report(first + completed)),
    };
    const address = { ...plan.addressOf(parts), first };
    const part = yield* journal.keep(address, () => plan.fit(first, parts, own));
    parts.push(part);
    count += plan.lengthOf(part);
    report(count);
  } while (!plan.isDone(parts, count));
  const total = Math.max(reported, plan.finalLength?.(count) ?? plan.total);
  onProgress?.({ completed: total, total });
  return parts;
}

/** The values from the largest down, in the order in which the core fits them. */
export function descendingValues(lambda: Float64Array): Float64Array {
  return lambda.toSorted().reverse();
}

/** The place of each value in that order. */
export function ranksOf(lambda: Float64Array): number[] {
  const ranks = new Array<number>(lambda.length);
  const order = [...lambda.keys()].sort((a, b) => lambda[b] - lambda[a]);
  for (const [rank, at] of order.entries()) ranks[at] = rank;
  return ranks;
}
