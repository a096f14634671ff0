import type * as Membership from './membership.js';

/** A process's place in an MPI job. */
export interface MpiJob {
  /** From 0. By custom, rank 0 writes the results. */
  readonly rank: number;
  readonly size: number;
}

/**
 * Starts MPI, and blocks until every rank has. From then on, a rank that fails ends the job.
 * The option `mpi` does this by itself.
 */
export function joinMpi(): MpiJob {
  const { rank, size } = (require('./membership.js') as typeof Membership).joined();
  return Object.freeze({ rank, size });
}
