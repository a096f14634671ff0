import { fileURLToPath } from 'node:url';
import * as v from 'valibot';
import { oneOf } from '../data/schema.js';
import { type MpiOptions, mpiEntries } from '../mpi/options.js';

/** What `runShare` and `mergeShares` hand to a job, which passes it on as `checkpoint`. */
export class SharedCheckpoint {
  /** @internal Whether a call has taken it up, and for a share, whether that has done its part. */
  state: 'unused' | 'open' | 'done' = 'unused';
  /** @internal */
  readonly task: Task | 'merge';
  readonly folder: string;

  /** @internal */
  constructor(folder: string, task: Task | 'merge') {
    this.folder = folder;
    this.task = task;
  }
}

/** One of `count` equal parts of a job. */
export interface Share {
  /** From 0. */
  readonly index: number;
  readonly count: number;
}

/** @internal */
export interface Task extends Share {
  /** Under Slurm, share k is the array's task `first` + k `step`. */
  readonly array?: { readonly first: number; readonly step: number };
}

export interface CheckpointOptions {
  /** A folder in which finished work is saved. The same call goes on from what it finds there. */
  readonly checkpoint?: string | URL;
}

/** For the calls that fit many paths, which several processes can divide. */
export interface SharingOptions extends MpiOptions {
  /** A folder in which finished work is saved. The same call goes on from what it finds there. */
  readonly checkpoint?: string | URL | SharedCheckpoint;
}

function isFolder(value: unknown): boolean {
  if (value instanceof URL) return value.protocol === 'file:';
  return typeof value === 'string' && value !== '' && !value.includes('\0');
}

export const folderEntry: v.GenericSchema<string | URL, string> = v.pipe(
  v.custom<string | URL>(isFolder, 'be the path of a folder'),
  v.transform((folder) => (typeof folder === 'string' ? folder : fileURLToPath(folder))),
);

export const checkpointEntries = { checkpoint: v.optional(folderEntry) };

/** The lasso family can also split its columns, and so puts `mpiEntries` after these. */
export const sharingEntries = {
  checkpoint: v.optional(
    v.lazy((value) =>
      value instanceof SharedCheckpoint ? v.custom<SharedCheckpoint>(() => true) : folderEntry,
    ),
  ),
  mpi: mpiEntries.mpi,
  spread: v.optional(oneOf(['folds']), 'folds'),
};
