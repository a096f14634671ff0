import type { Progress } from '../addon/run.js';

/** Spells out control characters, so that text from a file cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** Writes a note, warning or error to standard error. */
export function tell(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}

/** Shows a percentage on a terminal, and clears it when the work ends. */
export async function withProgress<Result>(
  work: (onProgress: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  let shown = '';
  const show = (line: string): void => {
    if (process.stderr.isTTY && line !== shown) process.stderr.write(`\r\x1b[K${line}`);
    shown = line;
  };
  try {
    return await work(({ completed, total }) =>
      show(`Cross-validating: ${Math.floor((100 * completed) / total)}%`),
    );
  } finally {
    show('');
  }
}
