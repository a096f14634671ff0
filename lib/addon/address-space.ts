import { readFileSync } from 'node:fs';

/** For V8, which ends the process when it is refused memory. The core leaves the same. */
const RESERVE = 64 * 2 ** 20;

/** Each limit's name in /proc/self/limits, and that of its use in /proc/self/status. */
const LIMITS = [
  [/^Max address space +(\d+)/m, /^VmSize:\s+(\d+)/m],
  [/^Max data size +(\d+)/m, /^VmData:\s+(\d+)/m],
] as const;

function readOwn(file: string): string {
  try {
    return readFileSync(`/proc/self/${file}`, 'utf8');
  } catch {
    // Other systems have no such files.
    return '';
  }
}

/** The bytes that `ulimit -v` and `-d` leave for arrays. It loads no native code, as predictions ask too. */
export function addressSpaceLeft(): number {
  const limits = readOwn('limits');
  const left = LIMITS.map(([limitLine, useLine]) => {
    const limit = limitLine.exec(limits)?.[1];
    if (limit === undefined) return Number.POSITIVE_INFINITY;
    return Number(limit) - 1024 * Number(useLine.exec(readOwn('status'))?.[1] ?? 0);
  });
  return Math.min(...left) - RESERVE;
}
