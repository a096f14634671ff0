// A process's life as a rank: it joins once, and either leaves with the others or ends the job.
import { writeSync } from 'node:fs';
import { inspect } from 'node:util';
import { type Membership, type MpiAddon, startMpi } from './load.js';
import { NOTHING, TOPICS } from './topics.js';

export type Mpi = MpiAddon & Membership;

/** The time that a launcher gets to pass a message on, before the abort kills its helper. */
const FLUSH_MILLISECONDS = 200;

let started: { mpi: Mpi } | { error: unknown } | undefined;
let hasLeft = false;
let openCalls = 0;

/** Prints the message, and ends every rank with this exit status. */
export function endJob(message: string, status = 1): never {
  const mpi = joined();
  try {
    writeSync(process.stderr.fd, `${message}\n`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FLUSH_MILLISECONDS);
  } catch {
    // The job must end even if standard error is closed.
  }
  return mpi.abort(status);
}

/** Blocks until every rank leaves. Any that still wants this one is told that it has gone. */
export function leave(): void {
  const mpi = joined();
  const ranks = Array.from({ length: mpi.size }, (_, rank) => rank);
  while (!hasLeft) {
    mpi.begin(TOPICS.leaving, NOTHING);
    mpi.wait(Number.POSITIVE_INFINITY);
    hasLeft = ranks.every((rank) => mpi.topicOf(rank) === TOPICS.leaving);
    if (hasLeft) mpi.leave();
  }
}

/** Counts a call in which other ranks rely on this one, until the returned function is called. */
export function holdOpen(): () => void {
  openCalls += 1;
  return () => {
    openCalls -= 1;
  };
}

function watchExit({ rank }: Mpi): void {
  let uncaught = '';
  // Node would print the error only after the listeners of 'exit'.
  process.on('uncaughtExceptionMonitor', (error) => {
    if (process.listenerCount('uncaughtException') === 0) uncaught = inspect(error);
  });
  process.on('exit', (status) => {
    if (hasLeft) return;
    if (uncaught) endJob(`Rank ${rank} failed: ${uncaught}`);
    if (status !== 0) endJob(`Rank ${rank} ended with the status ${status}.`, status);
    if (openCalls > 0) endJob(`Rank ${rank} ended in the middle of a call that the ranks share.`);
    leave();
  });
}

/** Starts MPI on first use, which blocks until every rank does. */
export function joined(): Mpi {
  if (!started) {
    try {
      started = { mpi: startMpi() };
      watchExit(started.mpi);
    } catch (error) {
      started = { error };
    }
  }
  if ('error' in started) throw started.error;
  return started.mpi;
}
