// Divides the fits of a job among processes. Each saves its own in the journal, and the usual
// code then runs over all of them, and finds them done.
import type { Control } from '../addon/run.js';
import { throwIfAborted } from '../errors.js';
import type { Communicator } from '../mpi/communicator.js';
import { sideBySide } from '../selection/side-by-side.js';
import type { Journal } from './journal.js';
import type { Share } from './options.js';
import { poolPieces } from './ranks.js';

export type Unit = (at: number, control: Control) => Promise<unknown>;

/** The fits of one grid point, which do not depend on each other. */
export interface Batch {
  readonly units: number;
  /** Fits and saves what all of them need. */
  open(control: Control): Promise<Unit>;
}

/** No fit's length is known before it ends, so each counts this much. */
const UNIT_WORTH = 100;

function countUnits(batches: readonly Batch[]): number {
  return batches.reduce((sum, { units }) => sum + units, 0);
}

/** Runs the units whose numbers, over all batches, are this process's. */
async function runUnits(
  batches: readonly Batch[],
  isOwn: (unit: number) => boolean,
  { threads, signal, onProgress }: Control,
): Promise<void> {
  let next = 0;
  const owned = batches.map(({ units }) =>
    Array.from({ length: units }, (_, at) => at).filter(() => isOwn(next++)),
  );
  const total = UNIT_WORTH * owned.flat().length;
  let completed = 0;
  for (const [batch, own] of owned.entries()) {
    if (own.length === 0) continue;
    const unit = await batches[batch].open({ threads, signal });
    const run = async (at: number, lane: Control): Promise<void> => {
      let counted = 0;
      const advance = (share: number): void => {
        const gain = Math.floor(UNIT_WORTH * share) - counted;
        if (!(gain > 0)) return;
        counted += gain;
        completed += gain;
        onProgress?.({ completed, total });
      };
      await unit(own[at], {
        ...lane,
        onProgress: (step) => advance(Math.min(step.completed / step.total, 0.99)),
      });
      throwIfAborted(lane.signal);
      advance(1);
    };
    await sideBySide(own.length, run, { threads, signal });
  }
}

/** A share is a run of neighbours, so that few tasks open each batch. */
export function runOwnShare(
  batches: readonly Batch[],
  { index, count }: Share,
  control: Control,
): Promise<void> {
  const total = countUnits(batches);
  return runUnits(batches, (unit) => Math.floor((unit * count) / total) === index, control);
}

/** One rank opens each batch, and then the units are dealt in turn. */
export async function runOnRanks(
  batches: readonly Batch[],
  ranks: Communicator,
  journal: Journal,
  control: Control,
): Promise<void> {
  const { threads, signal } = control;
  const isOwn = (at: number): boolean => at % ranks.size === ranks.rank;
  for (const [at, batch] of batches.entries()) if (isOwn(at)) await batch.open({ threads, signal });
  await poolPieces(ranks, journal, signal);
  await runUnits(batches, isOwn, control);
  await poolPieces(ranks, journal, signal);
}
