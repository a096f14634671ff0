import type { FusedRequest, FusedResult, Tuning } from '../../addon/fused-protocol.js';
import { type Control, runAsync } from '../../addon/run.js';
import type { KeptFusedPaths } from '../../checkpoint/fused-path.js';
import type { Session } from '../../checkpoint/session.js';
import type { Batch } from '../../checkpoint/spread.js';
import { takeGently } from '../../checkpoint/steps.js';
import { SparsepathError } from '../../errors.js';
import { reachedIn } from '../../model/fused/path.js';

/** A path to try. */
export interface Entry {
  readonly options: Tuning;
  readonly request: FusedRequest;
}

/** One that has been fitted to all rows. */
export interface Fitted extends Entry {
  readonly result: FusedResult;
  readonly reached: Float64Array;
}

/** Both are there if the run has a checkpoint or ranks. */
export interface Saving {
  readonly session?: Session;
  readonly kept?: KeptFusedPaths;
}

/** With `kept`, the path is saved. */
export async function fitEntry(
  entry: Entry,
  control: Control,
  kept?: KeptFusedPaths,
): Promise<Fitted> {
  const { request } = entry;
  const result = await (kept
    ? takeGently(kept.path(request, control), control.signal)
    : runAsync(request, control));
  return { ...entry, result, reached: reachedIn(result) };
}

/** An entry's path alone, for other processes to divide. */
export function pathBatch(entry: Entry, kept?: KeptFusedPaths): Batch {
  return { units: 1, open: async () => (_at, lane) => fitEntry(entry, lane, kept) };
}

/** A trial of a search. On ranks one fits it, so that all go on from the same bits. */
export async function fitTrial(
  entry: Entry,
  { threads, signal }: Control,
  { session, kept }: Saving,
): Promise<Fitted> {
  await session?.spreadTrial(pathBatch(entry, kept));
  return fitEntry(entry, { threads, signal }, kept);
}

/** Counts the models of many paths towards one total, which falls as paths end early. */
export class Tally {
  #completed = 0;
  #total: number;
  readonly #onProgress: Control['onProgress'];

  constructor(total: number, onProgress?: Control['onProgress']) {
    this.#total = total;
    this.#onProgress = onProgress;
  }

  /** The control of one path, for which the total has allowed as many models as `request` asks for. */
  counting(request: FusedRequest, control: Control): Control {
    let last = { completed: 0, total: lengthOf(request) };
    return {
      ...control,
      onProgress: (progress) => {
        this.#completed += progress.completed - last.completed;
        this.#total += progress.total - last.total;
        last = progress;
        this.#onProgress?.({ completed: this.#completed, total: this.#total });
      },
    };
  }
}

export function lengthOf({ lambda, lambdaCount }: FusedRequest): number {
  return lambda.length || lambdaCount;
}

export function convergedIn({ request, result, reached }: Fitted): boolean[] {
  const { fits, fitAt } = result;
  return Array.from(fitAt, (at, k) => reached[k] === 1 && fits[at].gap <= request.tolerance);
}

/** Keeps the path with the lowest score, and among equals the earliest, whatever order they come in. */
export class Leader {
  #best?: { fitted: Fitted; position: number; score: number };

  offer(fitted: Fitted, position: number, score: number): void {
    const best = this.#best;
    if (!best || score < best.score || (score === best.score && position < best.position)) {
      this.#best = { fitted, position, score };
    }
  }

  get winner(): { fitted: Fitted; position: number } {
    if (this.#best) return this.#best;
    throw new SparsepathError('INVALID_OPTION', 'There is nothing to choose from.');
  }
}
