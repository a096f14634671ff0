// The flags that save a job's work, and divide it among the tasks of a job array.
import { type Command, InvalidArgumentError } from 'commander';
import type { Share, SharedCheckpoint } from '../checkpoint/options.js';
import { mergeShares, runShare } from '../checkpoint/shares.js';
import { slurmTask } from '../checkpoint/slurm.js';
import { flagError, refuseFlags } from './flag-values.js';
import { tell } from './terminal.js';

export interface SharingFlags {
  readonly checkpoint?: string;
  readonly share?: Share | 'slurm';
  readonly merge?: true;
  readonly mpi?: true;
}

export type Checkpoint = string | SharedCheckpoint | undefined;

function shareOf(text: string): Share | 'slurm' {
  if (text === 'slurm') return text;
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index < count) return { index, count };
  throw new InvalidArgumentError('It must be slurm, or an index from 0 and a count, such as 0/4.');
}

export function addSharingFlags(command: Command): void {
  command
    .optionsGroup('Long jobs:')
    .option('--checkpoint <folder>', 'save finished work here, and go on from what is saved')
    .option(
      '--share <index/count>',
      'do one share of the folds and grid, such as 0/4; "slurm" reads it from the job array',
      shareOf,
    )
    .option('--merge', 'give the result of the shares, or say which are missing');
}

/** Refuses what cannot work, before any file is read. */
export function requireSharingFlags(flags: SharingFlags): void {
  if (flags.checkpoint === '') throw flagError('--checkpoint must name a folder.');
  if (flags.checkpoint === undefined) refuseFlags(flags, ['share', 'merge'], 'needs --checkpoint');
  if (flags.share) refuseFlags(flags, ['merge', 'mpi'], 'cannot go with --share');
  if (flags.merge) refuseFlags(flags, ['mpi'], 'cannot go with --merge');
  if (flags.share === 'slurm') slurmTask();
}

/** The result of `job`. A share has none, and so the command has nothing to write. */
export async function sharedAsAsked<Result>(
  { checkpoint, share, merge }: SharingFlags,
  job: (checkpoint: Checkpoint) => Promise<Result>,
): Promise<Result | undefined> {
  if (checkpoint === undefined || !(share || merge)) return job(checkpoint);
  if (merge) return mergeShares(checkpoint, job);
  const { index, count } = await runShare(checkpoint, job, share === 'slurm' ? undefined : share);
  tell(`Share ${index} of ${count} is saved in ${checkpoint}.`);
  return undefined;
}
