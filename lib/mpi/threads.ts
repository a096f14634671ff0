import { threadBudget } from '../addon/threads.js';
import { joined } from './membership.js';

/** Schedulers set these for each rank. */
const OWN_SHARE_VARIABLES = ['SLURM_CPUS_PER_TASK', 'OMP_NUM_THREADS'];

/** A rank's default: its part of the processors that it shares with others. */
export function rankThreads(): number {
  const budget = threadBudget();
  if (OWN_SHARE_VARIABLES.some((name) => Number.parseInt(process.env[name] ?? '', 10) > 0)) {
    return budget;
  }
  return Math.max(1, Math.floor(budget / joined().sharers));
}
