import type { Progress } from '../addon/run.js';
import { printable } from '../data/text.js';
import { isSpeaker } from './terminal.js';

/** A log hears of nothing shorter than this, in milliseconds. */
const QUIET_SPELL = 5000;
/** After that, lines come as often as every tenth of the time so far, so a long job has few. */
const PAUSE_SHARE = 0.1;

type Output = Pick<NodeJS.WriteStream, 'isTTY' | 'write'>;

interface Display {
  show(percent: number): void;
  close(): void;
}

function terminalDisplay(activity: string, output: Output): Display {
  let shown: number | undefined;
  return {
    show(percent: number): void {
      if (percent !== shown) output.write(`\r\x1b[K${activity}: ${percent}%`);
      shown = percent;
    },
    close(): void {
      if (shown !== undefined) output.write('\r\x1b[K');
    },
  };
}

function logDisplay(activity: string, output: Output): Display {
  const start = performance.now();
  let due = QUIET_SPELL;
  return {
    show(percent: number): void {
      const elapsed = performance.now() - start;
      if (elapsed < due) return;
      due = elapsed + Math.max(QUIET_SPELL, PAUSE_SHARE * elapsed);
      output.write(`${activity}: ${percent}% after ${Math.round(elapsed / 1000)} s\n`);
    },
    close(): void {},
  };
}

/** Shows how far the work is: in place on a terminal, and as plain lines in a log. */
export async function withProgress<Result>(
  activity: string,
  work: (onProgress: (progress: Progress) => void) => Promise<Result>,
  output: Output = process.stderr,
): Promise<Result> {
  if (!isSpeaker()) return work(() => {});
  const display = (output.isTTY ? terminalDisplay : logDisplay)(printable(activity), output);
  try {
    return await work(({ completed, total }) =>
      display.show(Math.floor((100 * completed) / Math.max(total, 1))),
    );
  } finally {
    display.close();
  }
}
