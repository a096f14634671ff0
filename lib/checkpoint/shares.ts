// A job as independent tasks, which meet only in its checkpoint folder.
import { integerFrom, optionReader } from '../data/schema.js';
import { mismatch, SparsepathError } from '../errors.js';
import { folderEntry, type Share, SharedCheckpoint, type Task } from './options.js';
import { slurmTask } from './slurm.js';

const MOST_SHARES = 1_000_000;

const readShare = optionReader('share', {
  index: integerFrom(0, MOST_SHARES - 1),
  count: integerFrom(1, MOST_SHARES),
});

function taskOf(share: unknown): Task {
  if (share === undefined) return slurmTask();
  const { index, count } = readShare(share);
  if (index < count) return { index, count };
  throw mismatch('INVALID_OPTION', "The share's index", `be from 0 to ${count - 1}`, index);
}

function checkpointFor(folder: unknown, job: unknown, task: Task | 'merge'): SharedCheckpoint {
  if (typeof job !== 'function') throw mismatch('INVALID_INPUT', 'job', 'be a function', job);
  return new SharedCheckpoint(optionReader('', { folder: folderEntry })({ folder }).folder, task);
}

function unusedError(): SparsepathError {
  return new SparsepathError(
    'INVALID_INPUT',
    'job must give its argument as checkpoint to crossValidate, informationCriteria, stabilitySelection or smoothArray, and return that promise.',
  );
}

/**
 * Does one share of the folds, grid points or subsamples of `job`, and saves it in the folder.
 * By default the share is that of this task of a Slurm job array.
 */
export async function runShare(
  folder: string | URL,
  job: (checkpoint: SharedCheckpoint) => Promise<unknown>,
  share?: Share,
): Promise<Share> {
  const task = taskOf(share);
  const checkpoint = checkpointFor(folder, job, task);
  try {
    await job(checkpoint);
  } catch (error) {
    // A call that has done its share has no result to go on with, and leaves by this way.
    if (checkpoint.state !== 'done') throw error;
  }
  if (checkpoint.state !== 'done') throw unusedError();
  return { index: task.index, count: task.count };
}

/** The result of `job` from its shares. It fails with `MISSING_SHARES` unless all have finished. */
export async function mergeShares<Result>(
  folder: string | URL,
  job: (checkpoint: SharedCheckpoint) => Promise<Result>,
): Promise<Result> {
  const checkpoint = checkpointFor(folder, job, 'merge');
  const result = await job(checkpoint);
  if (checkpoint.state === 'unused') throw unusedError();
  return result;
}
