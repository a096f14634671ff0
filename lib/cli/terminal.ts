import { printable } from '../data/text.js';

let isSilent = false;

/** For an MPI rank other than 0, which leaves results, notes and progress to that one. */
export function fallSilent(): void {
  isSilent = true;
}

/** Whether this process writes the results. */
export function isSpeaker(): boolean {
  return !isSilent;
}

export function asShown(message: string): string {
  return message.split('\n').map(printable).join('\n');
}

/** Writes a note, warning or error to standard error. */
export function tell(message: string): void {
  if (!isSilent) process.stderr.write(`${asShown(message)}\n`);
}

/** Writes a result to standard output, at the pace of its reader. */
export async function print(pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) {
    if (process.stdout.write(piece)) continue;
    await new Promise((resolve) => process.stdout.once('drain', resolve));
  }
}
