import { createHash } from 'node:crypto';
import { finishGently, inSlices, type Sliced } from '../data/slices.js';
import { SparsepathError } from '../errors.js';
import type { Communicator } from './communicator.js';

/** A digest is longer. */
const LONGEST_SHOWN = 40;

/** The folds of a fit share most of their arrays. */
const known = new WeakMap<ArrayBufferView, string>();

function* digestOf(array: ArrayBufferView): Sliced<string> {
  let digest = known.get(array);
  if (digest === undefined) {
    const hash = createHash('sha256');
    const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
    yield* inSlices(bytes.length, 1, (begin, end) => hash.update(bytes.subarray(begin, end)));
    digest = hash.digest('base64');
    known.set(array, digest);
  }
  return digest;
}

function* summaryOf(value: unknown): Sliced<string> {
  if (ArrayBuffer.isView(value)) return yield* digestOf(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value ?? 'none');
  const hash = createHash('sha256');
  for (const [name, own] of Object.entries(value)) {
    if (own !== undefined) hash.update(JSON.stringify([name, yield* summaryOf(own)]));
  }
  return hash.digest('base64');
}

function* summariesOf(values: object): Sliced<Record<string, string>> {
  const summaries: Record<string, string> = {};
  for (const [name, value] of Object.entries(values)) summaries[name] = yield* summaryOf(value);
  return summaries;
}

/**
 * Fails on every rank unless all give the same values, and names the first that differs. Typed
 * arrays among them must never change.
 */
export async function agree(ranks: Communicator, values: object): Promise<void> {
  const own = JSON.stringify(await finishGently(summariesOf(values)));
  const all: Partial<Record<string, string>>[] = (await ranks.allGather(Buffer.from(own))).map(
    (part) => JSON.parse(part.toString()),
  );
  for (const [rank, theirs] of all.entries()) {
    for (const name of Object.keys({ ...all[0], ...theirs })) {
      const pair = [all[0][name] ?? 'none', theirs[name] ?? 'none'];
      if (pair[0] === pair[1]) continue;
      const isShown = pair.every((text) => text.length <= LONGEST_SHOWN);
      throw new SparsepathError(
        'INVALID_INPUT',
        `Ranks 0 and ${rank} differ in ${name}${isShown ? ` (${pair.join(' and ')})` : ''}. ` +
          'Every rank must be given the same data and options.',
      );
    }
  }
}
