// Checkpoints hold these digests, so what is hashed here must never change.
import { createHash, type Hash } from 'node:crypto';
import { inSlices, type Sliced } from '../data/slices.js';

/** Text up to this length stands for itself, so that an error can quote it. */
const LONGEST_SHOWN = 60;
const CHARACTERS_PER_SLICE = 2 ** 15;

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function* hashBytes(hash: Hash, view: ArrayBufferView): Sliced<void> {
  // A view of bytes holds 4 GiB at most, so each slice gets its own.
  yield* inSlices(view.byteLength, 1, (begin, end) => {
    hash.update(new Uint8Array(view.buffer, view.byteOffset + begin, end - begin));
  });
}

/** Hashes a value as JSON with sorted keys, in which a typed array is its kind, size and bytes. */
class Digester {
  readonly #hash = createHash('sha256');
  #text = '';
  #isLong = false;

  *add(value: unknown): Sliced<void> {
    if (typeof value !== 'object' || value === null) {
      this.#addPlain(value);
    } else if (ArrayBuffer.isView(value)) {
      const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
      this.#text += `${kind}(${value.byteLength})`;
      this.#flush();
      yield* hashBytes(this.#hash, value);
    } else if (Array.isArray(value)) {
      yield* this.#addList(value);
    } else {
      yield* this.#addMembers(value as Record<string, unknown>);
    }
    if (this.#text.length < CHARACTERS_PER_SLICE) return;
    this.#flush();
    yield;
  }

  #addPlain(value: unknown): void {
    const isText = typeof value === 'string' || typeof value === 'function';
    this.#text += isText ? JSON.stringify(String(value)) : String(value);
  }

  *#addList(items: readonly unknown[]): Sliced<void> {
    this.#text += '[';
    for (let at = 0; at < items.length; at += 1) {
      if (at > 0) this.#text += ',';
      const isQuick = typeof items[at] !== 'object' && this.#text.length < CHARACTERS_PER_SLICE;
      if (isQuick) this.#addPlain(items[at]);
      else yield* this.add(items[at]);
    }
    this.#text += ']';
  }

  *#addMembers(members: Record<string, unknown>): Sliced<void> {
    const names = Object.keys(members).filter((name) => members[name] !== undefined);
    this.#text += '{';
    for (const [at, name] of names.sort().entries()) {
      this.#text += `${at > 0 ? ',' : ''}${JSON.stringify(name)}:`;
      yield* this.add(members[name]);
    }
    this.#text += '}';
  }

  #flush(): void {
    this.#hash.update(this.#text);
    this.#text = '';
    this.#isLong = true;
  }

  shortText(): string | undefined {
    return this.#isLong || this.#text.length > LONGEST_SHOWN ? undefined : this.#text;
  }

  hex(): string {
    return this.#hash.update(this.#text).digest('hex');
  }
}

/** 128 bits of SHA-256, in hexadecimal. */
export function* digestOf(value: unknown): Sliced<string> {
  const digester = new Digester();
  yield* digester.add(value);
  return digester.hex().slice(0, 32);
}

export const DIGEST_MARK = 'sha256:';

/** A short value as text, and any other as its digest. */
export function* fingerprintOf(value: unknown): Sliced<string> {
  const digester = new Digester();
  yield* digester.add(value);
  return digester.shortText() ?? `${DIGEST_MARK}${digester.hex()}`;
}
