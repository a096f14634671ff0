import { freemem } from 'node:os';
import { loadAddon } from '../../addon/load.js';
import { SparsepathError } from '../../errors.js';

const UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB', 'EB'];

function sizeText(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${UNITS[power]}`;
}

/** Below this, asking the system takes longer than it is worth. */
const SURELY_FITS = 2 ** 24;

/**
 * Refuses a fit before it starts, as the system may grant memory that it does not have and end the
 * process later. `numbers` counts every float64 that is held at once, with the kernel matrix.
 * Returns the share of the available memory that they take.
 */
export function requireKernelMemory(
  rows: number,
  numbers: number,
  advice = 'Use fewer rows.',
  entryBytes = 8,
): number {
  const needed = 8 * numbers;
  if (needed < SURELY_FITS) return 0;
  const known = loadAddon().availableMemory();
  const available = Number.isFinite(known) ? known : freemem();
  if (needed <= available) return needed / available;
  throw new SparsepathError(
    'OUT_OF_MEMORY',
    `The kernel matrix of ${rows} rows takes ${sizeText(entryBytes * rows * rows)}, and the fit needs ` +
      `${sizeText(needed)} with its workspace, but ${sizeText(available)} are available. ${advice}`,
  );
}
