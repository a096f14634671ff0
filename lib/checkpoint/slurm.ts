import { mismatch, SparsepathError } from '../errors.js';
import type { Task } from './options.js';

function variable(suffix: string, fallback?: number): number {
  const name = `SLURM_ARRAY_TASK_${suffix}`;
  const text = process.env[name];
  if (text !== undefined && /^\d{1,9}$/.test(text)) return Number(text);
  if (text !== undefined) throw mismatch('INVALID_OPTION', name, 'be a whole number', text);
  if (fallback !== undefined) return fallback;
  throw new SparsepathError(
    'INVALID_OPTION',
    `${name} is not set, so this is no task of a Slurm job array. Submit it with sbatch --array, or give the share's index and count.`,
  );
}

/** The share of this task of a job array. */
export function slurmTask(): Task {
  const [id, first, last] = [variable('ID'), variable('MIN'), variable('MAX')];
  const step = variable('STEP', 1) || 1;
  const [index, span] = [(id - first) / step, (last - first) / step + 1];
  const count = variable('COUNT', span);
  const isEven = count === span && Number.isInteger(count) && Number.isInteger(index);
  if (isEven && index >= 0 && index < count) return { index, count, array: { first, step } };
  throw new SparsepathError(
    'INVALID_OPTION',
    `Task ${id} has no place in an even array: Slurm tells of ${count} tasks from ${first} to ${last} in steps of ${step}. ` +
      "Give --array a range such as 0-9 or 1-19:2, or give the share's index and count.",
  );
}
