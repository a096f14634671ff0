import { availableParallelism } from 'node:os';
import { abortError } from '../errors.js';

/** The threads that one job may use, until it gives them back. */
export interface Lease {
  readonly threads: number;
  release(): void;
}

const waiting = new Set<() => void>();
let jobs = 0;
let threadsInUse = 0;

function grant(wanted: number | undefined): Lease {
  const threads = wanted ?? Math.max(1, availableParallelism() - threadsInUse);
  jobs += 1;
  threadsInUse += threads;
  return {
    threads,
    release(): void {
      jobs -= 1;
      threadsInUse -= threads;
      const [next] = waiting;
      next?.();
    },
  };
}

/** Waits until fewer jobs run than there are cores. With no wish, a job gets the idle cores. */
export function leaseThreads(wanted: number | undefined, signal?: AbortSignal): Promise<Lease> {
  if (jobs < availableParallelism()) return Promise.resolve(grant(wanted));
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      waiting.delete(admit);
      signal?.removeEventListener('abort', leave);
      if (signal?.aborted) reject(abortError(signal));
    };
    const admit = (): void => {
      resolve(grant(wanted));
      leave();
    };
    waiting.add(admit);
    signal?.addEventListener('abort', leave);
  });
}
