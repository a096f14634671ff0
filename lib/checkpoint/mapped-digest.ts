import { createHash } from 'node:crypto';
import fs from 'node:fs';
import type { CheckedMapped } from '../addon/protocol.js';
import { throwIfAborted } from '../errors.js';
import { fileError, reasonOf } from '../files/faults.js';
import { DIGEST_MARK } from './digest.js';
import { either, type Steps } from './steps.js';

const CHUNK = 2 ** 20;

/** What `fingerprintOf` gives for the same matrix in memory. The file is read once, in order. */
export function* mappedFingerprint(x: CheckedMapped): Steps<string> {
  const { path, offset, entrySize } = x.file;
  const size = x.rows * x.file.cols * entrySize;
  const hash = createHash('sha256');
  hash.update(`{"cols":${x.cols},"data":Float${8 * entrySize}Array(${size})`);
  const chunk = Buffer.allocUnsafe(CHUNK);
  const now = (): void => {
    const file = fs.openSync(path, 'r');
    try {
      for (let at = 0, count = 1; at < size && count > 0; at += count) {
        count = fs.readSync(file, chunk, 0, Math.min(CHUNK, size - at), offset + at);
        hash.update(chunk.subarray(0, count));
      }
    } finally {
      fs.closeSync(file);
    }
  };
  const later = async (signal?: AbortSignal): Promise<void> => {
    const range = { start: offset, end: offset + size - 1, highWaterMark: CHUNK, signal };
    for await (const bytes of fs.createReadStream(path, range)) hash.update(bytes);
  };
  const blame = (cause: unknown, signal?: AbortSignal): never => {
    throwIfAborted(signal);
    throw fileError(path, `cannot be read (${reasonOf(cause)}).`, cause);
  };
  yield* either(
    () => {
      try {
        now();
      } catch (cause) {
        blame(cause);
      }
    },
    (signal) => later(signal).catch((cause) => blame(cause, signal)),
  );
  x.requireIntact();
  if (x.columns) hash.update(x.columns);
  return DIGEST_MARK + hash.update(`,"order":"${x.order}","rows":${x.rows}}`).digest('hex');
}
