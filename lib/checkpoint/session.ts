// One call's use of a checkpoint, a share of a job array, or MPI ranks.
import type { Control } from '../addon/run.js';
import { SparsepathError } from '../errors.js';
import { agree } from '../mpi/agree.js';
import { together } from '../mpi/communicator.js';
import type { MpiOptions } from '../mpi/options.js';
import { rankThreads } from '../mpi/threads.js';
import { Folder } from './folder.js';
import { type Job, requireNamedLosses } from './job.js';
import { Journal } from './journal.js';
import { claim, type Manifest, manifestOf, readManifest } from './manifest.js';
import { SharedCheckpoint } from './options.js';
import { requireEveryShare, writeReceipt } from './receipts.js';
import { type Batch, runOnRanks, runOwnShare } from './spread.js';
import { type Steps, takeGently } from './steps.js';

export interface SessionOptions extends Control, MpiOptions {
  readonly checkpoint?: string | SharedCheckpoint;
}

export interface Session {
  readonly journal: Journal;
  /** For the work that follows `spread`. On ranks that is a replay, which reports nothing. */
  readonly onProgress: Control['onProgress'];
  /** Does this process's part of the job's fits. A share of an array ends here. */
  spread(batches: readonly Batch[]): Promise<void>;
  /** Likewise for a trial of a search, which tasks that cannot wait for each other do alone. */
  spreadTrial(batch: Batch): Promise<void>;
}

async function nothing(): Promise<void> {}

function* journalIn(folder: Folder, manifest: Manifest, inMemory: boolean): Steps<Journal> {
  yield* folder.list();
  return new Journal({ ...(yield* claim(folder, manifest)), folder, inMemory });
}

export function* openJournal(path: string, job: Job): Steps<Journal> {
  requireNamedLosses(job);
  return yield* journalIn(new Folder(path), yield* manifestOf(job), false);
}

export async function rankSession(job: Job, run: SessionOptions): Promise<Session> {
  const { checkpoint, signal, onProgress } = run;
  if (checkpoint instanceof SharedCheckpoint) {
    const problem = 'mpi cannot go with the shares of a job array. Choose one way to divide a job.';
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  if (checkpoint !== undefined) requireNamedLosses(job);
  const journal = await together(async (ranks) => {
    const manifest = await takeGently(manifestOf(job), signal);
    const { call, estimator, data, options } = manifest;
    const saves = checkpoint !== undefined;
    await agree(ranks, { call, estimator, ...data, ...options, checkpoint: saves });
    if (checkpoint === undefined) return new Journal({ id: manifest.id, inMemory: true });
    return takeGently(journalIn(new Folder(checkpoint), manifest, true), signal);
  }, signal);
  const threads = run.threads ?? rankThreads();
  const spread = (batches: readonly Batch[], control: Control): Promise<void> =>
    together((ranks) => runOnRanks(batches, ranks, journal, control), signal);
  return {
    journal,
    onProgress: undefined,
    spread: (batches) => spread(batches, { threads, signal, onProgress }),
    spreadTrial: (batch) => spread([batch], { threads, signal }),
  };
}

async function arraySession(job: Job, shared: SharedCheckpoint, run: Control): Promise<Session> {
  const { signal, onProgress } = run;
  const { task } = shared;
  const folder = new Folder(shared.folder);
  shared.state = 'open';
  // A merge must not claim a folder that was misspelt.
  if (task === 'merge' && !(await takeGently(readManifest(folder), signal))) {
    throw folder.error('holds no finished share to merge.', 'MISSING_SHARES');
  }
  const journal = await takeGently(openJournal(shared.folder, job), signal);
  const session = { journal, onProgress, spread: nothing, spreadTrial: nothing };
  if (task === 'merge') {
    await takeGently(requireEveryShare(folder, journal.id), signal);
    return session;
  }
  const spread = async (batches: readonly Batch[]): Promise<void> => {
    await runOwnShare(batches, task, run);
    await takeGently(writeReceipt(folder, journal.id, task), signal);
    shared.state = 'done';
    throw new SparsepathError('MISSING_SHARES', 'This share is done. The merge gives the result.');
  };
  return { ...session, spread };
}

export async function folderSession(
  checkpoint: string | SharedCheckpoint,
  job: Job,
  run: Control,
): Promise<Session> {
  if (checkpoint instanceof SharedCheckpoint) return arraySession(job, checkpoint, run);
  const journal = await takeGently(openJournal(checkpoint, job), run.signal);
  return { journal, onProgress: run.onProgress, spread: nothing, spreadTrial: nothing };
}
