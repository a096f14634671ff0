import { writeSync } from 'node:fs';
import { SparsepathError } from 'sparsepath';

/** Prints the name before the fit, so that the last line names one that crashed or hung. */
export function printEnding(name, fit) {
  writeSync(1, `${name} `);
  try {
    fit();
    writeSync(1, 'fitted\n');
  } catch (error) {
    if (!(error instanceof SparsepathError)) throw error;
    writeSync(1, `${error.code}\n`);
  }
}
