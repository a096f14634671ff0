import { setMaxListeners } from 'node:events';
import type { Control } from '../addon/run.js';
import { threadBudget } from '../addon/threads.js';
import { throwIfAborted } from '../errors.js';

/**
 * Runs `count` jobs, which start in order and share the threads. The first failure stops the rest,
 * and is thrown once they have ended.
 */
export async function sideBySide<Result>(
  count: number,
  job: (at: number, control: Control) => Promise<Result>,
  { threads = threadBudget(), signal, onProgress }: Control,
): Promise<Result[]> {
  const lanes = Math.min(threads, count);
  const stopper = new AbortController();
  setMaxListeners(lanes, stopper.signal);
  // Where the budget itself is the limit, the last jobs may take the threads of those that have ended.
  const each = threads < threadBudget() ? Math.floor(threads / lanes) : threads;
  const control = { threads: each, signal: stopper.signal, onProgress };
  const results = new Array<Result>(count);
  const failures: unknown[] = [];
  const stop = (): void => stopper.abort();
  const queue = results.keys();
  const work = async (): Promise<void> => {
    try {
      for (const at of queue) results[at] = await job(at, control);
    } catch (failure) {
      failures.push(failure);
      stop();
    }
  };
  throwIfAborted(signal);
  signal?.addEventListener('abort', stop);
  await Promise.all(Array.from({ length: lanes }, work));
  signal?.removeEventListener('abort', stop);
  throwIfAborted(signal);
  if (failures.length > 0) throw failures[0];
  return results;
}
