// The bytes of one finished piece of work, as docs/checkpoints.md describes them.
import { createHash } from 'node:crypto';
import { inSlices, type Sliced } from '../data/slices.js';
import { allocate } from '../data/vectors.js';
import { SparsepathError } from '../errors.js';
import { bytesOf, hashBytes } from './digest.js';

const CHECKSUM_BYTES = 32;
const NEWLINE = 10;
/** Node reads no larger file at once. */
const MOST_BYTES = 2 ** 31 - 1;
const ARRAYS = { float64: Float64Array, int32: Int32Array };

/** How the header writes what JSON has no form for. */
type Stub =
  | { readonly $: 'number'; readonly text: string }
  | { readonly $: keyof typeof ARRAYS; readonly length: number };

function* copyBytes(source: Uint8Array, target: Uint8Array): Sliced<void> {
  yield* inSlices(source.length, 1, (begin, end) => target.set(source.subarray(begin, end), begin));
}

/** With `spare` more bytes at the end. */
export function* joinBytes(parts: readonly Uint8Array[], spare = 0): Sliced<Uint8Array> {
  const size = parts.reduce((sum, { length }) => sum + length, spare);
  if (size > MOST_BYTES) {
    const problem = `A finished piece of work takes ${size} bytes, but 2 GiB is the most that can be saved or sent. Fit fewer models.`;
    throw new SparsepathError('OUT_OF_MEMORY', problem);
  }
  const joined = allocate(Uint8Array, size);
  let at = 0;
  for (const part of parts) {
    yield* copyBytes(part, joined.subarray(at));
    at += part.length;
    yield;
  }
  return joined;
}

function* checksumOf(bytes: Uint8Array): Sliced<Buffer> {
  const hash = createHash('sha256');
  yield* hashBytes(hash, bytes.subarray(0, -CHECKSUM_BYTES));
  return hash.digest();
}

/** `value` is JSON data, with any numbers, and arrays of float64 or int32. */
export function* encodePiece(name: string, value: unknown): Sliced<Uint8Array> {
  const arrays: Uint8Array[] = [];
  const withStubs = (_key: string, own: unknown): unknown => {
    if (Object.is(own, -0)) return { $: 'number', text: '-0' };
    if (typeof own === 'number' && !Number.isFinite(own)) return { $: 'number', text: String(own) };
    if (!(own instanceof Float64Array || own instanceof Int32Array)) return own;
    arrays.push(bytesOf(own));
    return { $: own instanceof Int32Array ? 'int32' : 'float64', length: own.length };
  };
  const header = JSON.stringify({ format: 'sparsepath-piece', version: 1, name, value }, withStubs);
  const bytes = yield* joinBytes([Buffer.from(`${header}\n`), ...arrays], CHECKSUM_BYTES);
  bytes.set(yield* checksumOf(bytes), bytes.length - CHECKSUM_BYTES);
  return bytes;
}

/** Nothing, if the bytes are damaged or are those of another piece. */
export function* decodePiece<Value>(name: string, bytes: Uint8Array): Sliced<Value | undefined> {
  if (!(yield* checksumOf(bytes)).equals(bytes.subarray(-CHECKSUM_BYTES))) return undefined;
  let at = bytes.indexOf(NEWLINE) + 1;
  const arrays: Uint8Array[] = [];
  const revive = (_key: string, own: unknown): unknown => {
    if (typeof own !== 'object' || own === null || !('$' in own)) return own;
    const stub = own as Stub;
    if (stub.$ === 'number') return Number(stub.text);
    const array = allocate<ArrayBufferView>(ARRAYS[stub.$], stub.length);
    arrays.push(bytesOf(array));
    return array;
  };
  const header = JSON.parse(new TextDecoder().decode(bytes.subarray(0, at)), revive);
  if (header.version !== 1 || header.name !== name) return undefined;
  for (const array of arrays) {
    yield* copyBytes(bytes.subarray(at, at + array.length), array);
    at += array.length;
    yield;
  }
  return header.value as Value;
}
