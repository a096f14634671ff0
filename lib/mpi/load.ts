import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { messageOf, mismatch, SparsepathError } from '../errors.js';
import { addonFiles } from './places.js';

/** As mpi/exchange.h describes it. */
export type Traffic = Readonly<Record<'exchanges' | 'sent' | 'received' | 'secondsWaited', number>>;

export interface Membership {
  readonly rank: number;
  readonly size: number;
  /** The ranks that may run on this rank's processors, itself included. */
  readonly sharers: number;
  /** The functions of mpi/table.h, for the native core. */
  readonly table: object;
}

export interface MpiAddon {
  join(mostSeconds: number): Membership;
  begin(topic: number, bytes: Uint8Array): void;
  wait(seconds: number): boolean;
  topicOf(rank: number): number;
  partOf(rank: number): Buffer;
  clear(): void;
  traffic(): Traffic;
  leave(): void;
  abort(status: number): never;
}

const REBUILD = 'Load the MPI that your jobs use, and run "npx sparsepath build-mpi".';
/** Where the launchers of MPICH, Open MPI and Slurm tell the count of ranks. */
const SIZE_VARIABLES = ['PMI_SIZE', 'OMPI_COMM_WORLD_SIZE', 'SLURM_STEP_NUM_TASKS'];

function refuse(problem: string, cause?: unknown): never {
  throw new SparsepathError('ADDON_UNAVAILABLE', problem, { cause });
}

function startSeconds(): number {
  const name = 'SPARSEPATH_MPI_START_SECONDS';
  const seconds = Number(process.env[name] || 300);
  if (seconds >= 1 && seconds <= 1e9) return seconds;
  throw mismatch('INVALID_OPTION', name, 'be a number from 1 to 1e9', process.env[name]);
}

function open(file: string, mostSeconds: number): MpiAddon & Membership {
  // When UCX loads, it patches libc and moves the end of the heap, unsafely beside Node's threads.
  process.env.UCX_MEM_EVENTS ??= 'no';
  try {
    const module = { exports: {} as MpiAddon };
    // Open MPI's plug-ins look for its symbols in the global scope.
    process.dlopen(module, file, constants.dlopen.RTLD_NOW | constants.dlopen.RTLD_GLOBAL);
    return { ...module.exports, ...module.exports.join(mostSeconds) };
  } catch (cause) {
    return refuse(`MPI did not start from ${file}: ${messageOf(cause)}. ${REBUILD}`, cause);
  }
}

/** Loads the MPI addon and starts MPI, which a process can do only once. */
export function startMpi(): MpiAddon & Membership {
  if (!isMainThread) refuse('MPI runs on the main thread only, not in a worker.');
  const places = addonFiles();
  const mpi = open(
    places.find(existsSync) ??
      refuse(`The MPI addon is not built in ${places.map(dirname).join(' or ')}. ${REBUILD}`),
    startSeconds(),
  );
  const launched = SIZE_VARIABLES.map((name) => process.env[name]).find(Boolean);
  if (mpi.size === 1 && Number(launched) > 1) {
    refuse(
      `The launcher started ${launched} ranks, but MPI sees only this one, so the two do not match. ${REBUILD} ` +
        'With srun, check its --mpi flag.',
    );
  }
  return mpi;
}
