import { type BigIntStats, closeSync, openSync, readSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, SparsepathError } from '../../errors.js';
import { fileError, reasonOf } from '../faults.js';
import { LONGEST_HEADER, type NpyHeader, readNpyHeader, requireLength } from './npy-header.js';

/** Node reads under 2 GiB at a time. */
const LONGEST_READ = 2 ** 30;
const ENTRY_SIZES: ReadonlyMap<string, 4 | 8> = new Map([
  ['<f4', 4],
  ['<f8', 8],
]);

/** An .npy file whose bytes can serve as they lie. */
export interface StoredNpy extends NpyHeader {
  readonly path: string;
  readonly entrySize: 4 | 8;
  /** Changes if the file is written to or replaced. */
  readonly stamp: string;
}

function reading<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof SparsepathError) throw cause;
    throw fileError(path, `cannot be read (${reasonOf(cause)}).`, cause);
  }
}

const statusOf = (path: string): BigIntStats =>
  reading(path, () => statSync(path, { bigint: true }));
const stampOf = ({ ino, size, mtimeNs }: BigIntStats): string => `${ino} ${size} ${mtimeNs}`;

/** Hands `work` a function that fills bytes from a position, and tells if there were enough. */
export function withReader<Result>(
  path: string,
  work: (fill: (bytes: Uint8Array, position: number) => boolean) => Result,
): Result {
  const descriptor = reading(path, () => openSync(path, 'r'));
  const fill = (bytes: Uint8Array, position: number): boolean => {
    for (let done = 0; done < bytes.length; ) {
      const part = bytes.subarray(done, done + LONGEST_READ);
      const count = readSync(descriptor, part, 0, part.length, position + done);
      if (count === 0) return false;
      done += count;
    }
    return true;
  };
  try {
    return reading(path, () => work(fill));
  } finally {
    closeSync(descriptor);
  }
}

/** The file's layout, or else why a sound file cannot be mapped. */
export function inspectNpy(file: string): StoredNpy | string {
  const status = statusOf(file);
  if (!status.isFile()) return 'it is not a regular file';
  const size = Number(status.size);
  const start = Buffer.alloc(Math.min(size, LONGEST_HEADER));
  withReader(file, (fill) => fill(start, 0));
  if (start[0] === 0x1f && start[1] === 0x8b) return 'it is gzipped';
  const blame = { error: (problem: string): SparsepathError => fileError(file, problem) };
  const header = readNpyHeader(blame, start);
  const entrySize = ENTRY_SIZES.get(header.dtype);
  if (!entrySize) return `its dtype is ${describe(header.dtype)}, not "<f8" or "<f4"`;
  requireLength(blame, header, entrySize, size);
  if (header.offset % entrySize !== 0) return 'its values are not aligned';
  return { ...header, path: resolve(file), entrySize, stamp: stampOf(status) };
}

export function requireUnchanged({ path, stamp }: StoredNpy): void {
  if (stampOf(statusOf(path)) === stamp) return;
  throw fileError(path, 'the file was cut short or changed after it was opened. Open it again.');
}
