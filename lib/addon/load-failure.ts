import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../errors.js';

const COMPILE_HERE =
  'install sparsepath by its git URL, which compiles it for this system (see docs/platforms.md)';

/** What could not be read tells nothing. */
function ifReadable<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function isOwnFolder(root: string): boolean {
  const name = (): unknown => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).name;
  return ifReadable(name) === 'sparsepath';
}

interface ProcessReport {
  header: { glibcVersionRuntime?: string };
  sharedObjects: string[];
}

function processReport(): ProcessReport | undefined {
  // Otherwise Node looks up the name of every open socket, which can take seconds.
  const report: NodeJS.ProcessReport & { excludeNetwork?: boolean } = process.report;
  const { excludeNetwork = false } = report;
  report.excludeNetwork = true;
  try {
    return ifReadable(() => report.getReport() as ProcessReport);
  } finally {
    report.excludeNetwork = excludeNetwork;
  }
}

/** The dynamic loader has one message for too little room and for a file that may not be run. */
function explainUnmapped(root: string): string {
  const limits = ifReadable(() => readFileSync('/proc/self/limits', 'utf8'));
  const bytes = limits?.match(/^Max address space\s+(\d+)/m)?.[1];
  if (bytes === undefined) {
    return (
      `The system refused to map it into memory. If ${root} is on a file system mounted noexec, ` +
      'install the package elsewhere. If not, the system is out of memory.'
    );
  }
  return (
    `The address space of the process is limited to ${Math.round(Number(bytes) / 2 ** 20)} MiB, ` +
    'which leaves no room for it. Raise "ulimit -v", or the virtual memory of the batch job.'
  );
}

/** Why the addon in the package's folder `root` did not load, and what to do about it. */
export function explainLoadFailure(cause: unknown, root: string | undefined): string {
  if (root === undefined || !isOwnFolder(root)) {
    return (
      "Its JavaScript has been moved away from the package's folder, as a bundler does. Mark " +
      '"sparsepath" as external in the bundler, and deploy node_modules/sparsepath with the bundle.'
    );
  }
  const reason = messageOf(cause).trim().split('\n')[0];
  if (/failed to map segment|cannot map zero-fill|cannot allocate memory$/i.test(reason)) {
    return explainUnmapped(root);
  }
  const built = ifReadable(() => readdirSync(join(root, 'prebuilds')).sort()) ?? [];
  if (built.length === 0) {
    return (
      'It has not been compiled. In a checkout, run "npm run build". Otherwise install the ' +
      'tarball, or install by git URL without --ignore-scripts.'
    );
  }
  const platform = `${process.platform}-${process.arch}`;
  if (!built.includes(platform)) {
    return `This copy is built for ${built.join(' and ')}, not for ${platform}: ${COMPILE_HERE}.`;
  }
  const report = processReport();
  if (report?.sharedObjects.some((path) => path.includes('ld-musl-'))) {
    return (
      'This system uses musl, as Alpine does, and the prebuilt core needs glibc. Use an image ' +
      `with glibc, such as node:lts-slim, or ${COMPILE_HERE}.`
    );
  }
  const needed = reason.match(/version .GLIBC_([\d.]+). not found/)?.[1];
  if (needed !== undefined) {
    const present = report?.header.glibcVersionRuntime ?? 'an older one';
    return (
      `This copy needs glibc ${needed} or later, and the system has ${present}. Use the release ` +
      `tarball, which needs 2.28, or a container with a newer system, or ${COMPILE_HERE}.`
    );
  }
  return `Its file may be damaged, so install the package again. The system said: ${reason}`;
}
