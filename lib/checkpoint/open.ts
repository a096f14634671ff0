// The way in. Files and hashing are loaded at first use, to keep the package quick to import.
import type { Job } from './job.js';
import type { Journal } from './journal.js';
import type * as Sessions from './session.js';
import type { Steps } from './steps.js';

function sessions(): typeof Sessions {
  return require('./session.js');
}

/** Nothing if the run asks for neither a checkpoint nor ranks. */
export async function sessionFor(
  run: Sessions.SessionOptions,
  job: () => Job,
): Promise<Sessions.Session | undefined> {
  if (run.mpi && run.spread === 'folds') return await sessions().rankSession(job(), run);
  const { checkpoint } = run;
  return checkpoint === undefined ? undefined : sessions().folderSession(checkpoint, job(), run);
}

/** For a single path. */
export function journalFor(folder: string, job: Job): Steps<Journal> {
  return sessions().openJournal(folder, job);
}
