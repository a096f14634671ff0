// Calls that every rank makes, and that succeed or fail on all of them.
import { setTimeout as sleep } from 'node:timers/promises';
import { type ErrorCode, messageOf, SparsepathError, throwIfAborted } from '../errors.js';
import type { Membership } from './load.js';
import { holdOpen, joined, type Mpi } from './membership.js';
import { NOTHING, TOPICS } from './topics.js';

export interface Communicator extends Membership {
  /** Every rank's bytes, by rank. Each rank must ask as often as the others, and await each. */
  allGather(bytes: Uint8Array): Promise<Buffer[]>;
}

/** How long one poll may hold the event loop. */
const POLL_SECONDS = 0.002;

/** Settles when the last call has ended on every rank, with its failure if it had one. */
let lastCall: Promise<SparsepathError | undefined> = Promise.resolve(undefined);
let failures = 0;

async function finishExchange(mpi: Mpi, signal?: AbortSignal): Promise<void> {
  while (!mpi.wait(POLL_SECONDS)) {
    await sleep(1);
    throwIfAborted(signal);
  }
}

/** Why the last exchange did not work, as every rank words it. */
function discordOf(mpi: Mpi): SparsepathError | undefined {
  const topics = Array.from({ length: mpi.size }, (_, rank) => mpi.topicOf(rank));
  const failed = topics.indexOf(TOPICS.failure);
  if (failed >= 0) {
    const [code, message]: [ErrorCode, string] = JSON.parse(mpi.partOf(failed).toString());
    return new SparsepathError(code, `Rank ${failed}: ${message}`);
  }
  const gone = topics.indexOf(TOPICS.leaving);
  const other = topics.findIndex((topic) => topic !== topics[0]);
  if (other < 0) return undefined;
  const problem = gone < 0 ? `Ranks 0 and ${other} are out of step` : `Rank ${gone} has ended`;
  const rule = 'Every rank must make the same calls, with the same data and options.';
  return new SparsepathError('MPI_FAILED', `${problem}. ${rule}`);
}

async function exchange(
  mpi: Mpi,
  topic: number,
  bytes: Uint8Array,
  signal?: AbortSignal,
): Promise<Buffer[]> {
  throwIfAborted(signal);
  mpi.begin(topic, bytes);
  await finishExchange(mpi, signal);
  const discord = discordOf(mpi);
  if (discord) throw discord;
  return Array.from({ length: mpi.size }, (_, rank) => mpi.partOf(rank));
}

/** Tells the others at their next exchange, unless they know that the call has failed. */
async function shareFailure(mpi: Mpi, error: unknown): Promise<SparsepathError | undefined> {
  await finishExchange(mpi);
  if (!discordOf(mpi)) {
    const code = error instanceof SparsepathError ? error.code : 'MPI_FAILED';
    mpi.begin(TOPICS.failure, Buffer.from(JSON.stringify([code, messageOf(error)])));
    await finishExchange(mpi);
  }
  return discordOf(mpi);
}

/**
 * Runs `work`, which every rank must do, once the calls before it have ended. If it fails on one
 * rank, the others fail with that rank's message. It must not call `together` itself.
 */
export function together<Result>(
  work: (ranks: Communicator) => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const mpi = joined();
    const { rank, size, sharers, table } = mpi;
    const allGather = (bytes: Uint8Array): Promise<Buffer[]> =>
      exchange(mpi, TOPICS.gathering, bytes, signal);
    const release = holdOpen();
    lastCall = lastCall.then(async () => {
      try {
        const result = await work({ rank, size, sharers, table, allGather });
        await exchange(mpi, TOPICS.closing, NOTHING);
        resolve(result);
        return undefined;
      } catch (error) {
        failures += 1;
        // The caller need not wait for ranks that are busy.
        reject((mpi.wait(0) && discordOf(mpi)) || error);
        return await shareFailure(mpi, error);
      } finally {
        mpi.clear();
        release();
      }
    });
  });
}

/** The failure of the latest call, once every rank knows of it. */
export function sharedFailure(): Promise<SparsepathError | undefined> {
  return lastCall;
}

/** How many calls have failed here. The other ranks hear of each. */
export function failureCount(): number {
  return failures;
}
