// The command as one of several MPI ranks.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { SparsepathError } from '../errors.js';
import { sharedFailure, together } from '../mpi/communicator.js';
import { endJob, joined, leave } from '../mpi/membership.js';
import { flagError } from './flag-values.js';
import { asShown, fallSilent, isSpeaker, tell } from './terminal.js';

/** A failing rank gives the others this long to hear of it and end in order, in milliseconds. */
const PATIENCE = 2000;

export function joinRanks(program: Command): void {
  if (joined().rank > 0) fallSilent();
  // Left alone, the parser would have every rank print a bad flag, and abort the job.
  for (const command of [program, ...program.commands]) {
    command
      .configureOutput({
        outputError: () => undefined,
        writeOut: (text) => isSpeaker() && process.stdout.write(text),
      })
      .exitOverride(({ exitCode, message }) => {
        if (exitCode !== 0) throw flagError(message.replace(/^error: /, ''));
      });
  }
}

async function shareError(error: SparsepathError): Promise<boolean> {
  if (await sharedFailure()) return true;
  await together(() => Promise.reject(error)).catch(sharedFailure);
  return true;
}

/** Has rank 0 print the error, once. If the others are busy, it ends them. */
export async function failTogether(error: SparsepathError): Promise<void> {
  const isShared = await Promise.race([shareError(error), sleep(PATIENCE, false, { ref: false })]);
  if (!isShared) endJob(asShown(`error: Rank ${joined().rank}: ${error.message}`));
  tell(`error: ${error.message}`);
  leave();
}
