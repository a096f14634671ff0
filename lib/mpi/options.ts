// The run options of MPI. The rest of this folder is loaded at first use.
import * as v from 'valibot';
import { flag, oneOf } from '../data/schema.js';

export interface MpiOptions {
  /** Shares the work among the ranks of an MPI job. Each must make this call, and gets the result. */
  readonly mpi?: boolean;
  /** What the ranks divide. Default: `'columns'` for the lasso family, and `'folds'` for the others. */
  readonly spread?: 'columns' | 'folds';
}

export const mpiEntries = {
  mpi: v.optional(flag),
  spread: v.optional(oneOf(['columns', 'folds'])),
};
