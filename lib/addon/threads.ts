import { abortError } from '../errors.js';
import { loadAddon } from './load.js';

/** Jobs beyond the threads take turns, so that short ones overtake. Each holds its workspace. */
const MOST_PAUSED_JOBS = 16;

const waiting = new Set<() => void>();
let jobs = 0;

/** The most threads that compute at once, in the whole process. The native core enforces it. */
export function threadBudget(): number {
  return loadAddon().threadBudget;
}

function enter(): () => void {
  jobs += 1;
  return () => {
    jobs -= 1;
    const [next] = waiting;
    next?.();
  };
}

/** Waits until there is room for another job under way. Gives the function to call at its end. */
export function admit(threads: number, signal?: AbortSignal): Promise<() => void> {
  if (jobs < Math.max(threads, threadBudget()) + MOST_PAUSED_JOBS) return Promise.resolve(enter());
  return new Promise((resolve, reject) => {
    const stopWaiting = (): void => {
      waiting.delete(proceed);
      signal?.removeEventListener('abort', stopWaiting);
      if (signal?.aborted) reject(abortError(signal));
    };
    const proceed = (): void => {
      resolve(enter());
      stopWaiting();
    };
    waiting.add(proceed);
    signal?.addEventListener('abort', stopWaiting);
  });
}
