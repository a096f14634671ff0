import { SparsepathError } from '../errors.js';
import { digestOf } from './digest.js';
import type { Folder } from './folder.js';
import { MANIFEST } from './manifest.js';
import { decodePiece, encodePiece } from './piece.js';
import { type Steps, sliced } from './steps.js';

/** Which piece of a job, in the caller's terms. Its digest names the file. */
export interface Address {
  readonly kind: 'grid' | 'path' | 'fold' | 'subsample';
  /** The values of a grid point, or of a search. */
  readonly options?: object;
  /** The position of the fold, over all repeats, or of the subsample. */
  readonly index?: number;
  /** The lambdas or positions, where they are known before the fit. */
  readonly at?: Float64Array;
  /** The models of the path that come before this piece. */
  readonly first?: number;
  /** Those that a subsample has. */
  readonly rows?: readonly number[];
}

export interface Keeping {
  readonly id: string;
  readonly folder?: Folder;
  /** Whether this run wrote the manifest. */
  readonly isNew?: boolean;
  /** For pieces that go to other ranks. */
  readonly inMemory: boolean;
}

/** The finished pieces of one job. */
export class Journal {
  readonly #keeping: Keeping;
  readonly #held = new Map<string, Uint8Array>();
  #unsent: string[] = [];

  constructor(keeping: Keeping) {
    this.#keeping = keeping;
  }

  get id(): string {
    return this.#keeping.id;
  }

  /** Whether pieces outlive the process, which makes it worth cutting a path into several. */
  get isDurable(): boolean {
    return this.#keeping.folder !== undefined;
  }

  /** The piece at this address, which `work` makes if nobody has. */
  *keep<Value>(address: Address, work: () => Steps<Value>): Steps<Value> {
    const { id, folder } = this.#keeping;
    const name = `sparsepath-${address.kind}-${yield* sliced(digestOf({ id, ...address }))}.piece`;
    const earlier = yield* this.#find<Value>(name);
    if (earlier !== undefined) return earlier;
    if (folder) yield* folder.prepareToWrite();
    const value = yield* this.#attempt(work);
    const bytes = yield* sliced(encodePiece(name, value));
    if (folder && !(yield* folder.add(name, bytes))) {
      // Another processor may have given other bits, and every job must go on from the same ones.
      const theirs = yield* this.#find<Value>(name);
      if (theirs !== undefined) return theirs;
      yield* folder.replace(name, bytes);
    }
    this.#hold(name, bytes);
    return value;
  }

  *#find<Value>(name: string): Steps<Value | undefined> {
    const { folder } = this.#keeping;
    const bytes = this.#held.get(name) ?? (folder && (yield* folder.read(name)));
    const value = bytes && (yield* sliced(decodePiece<Value>(name, bytes)));
    if (bytes && value !== undefined) this.#hold(name, bytes);
    return value;
  }

  /** Data that the core refuses must not claim the folder, or it would refuse the mended data. */
  *#attempt<Value>(work: () => Steps<Value>): Steps<Value> {
    try {
      return yield* work();
    } catch (error) {
      const { folder, isNew } = this.#keeping;
      if (folder && isNew && error instanceof SparsepathError && error.code !== 'ABORTED') {
        const isUsed = (yield* folder.list()).some((name) => /^sparsepath-.*\.piece/.test(name));
        if (!isUsed) yield* folder.remove(MANIFEST);
      }
      throw error;
    }
  }

  #hold(name: string, bytes: Uint8Array): void {
    if (!this.#keeping.inMemory || this.#held.has(name)) return;
    this.#held.set(name, bytes);
    this.#unsent.push(name);
  }

  /** What this rank has made or read since it was last asked. */
  takeUnsent(): [name: string, bytes: Uint8Array][] {
    const names = this.#unsent.splice(0);
    return names.map((name) => [name, this.#held.get(name) as Uint8Array]);
  }

  receive(name: string, bytes: Uint8Array): void {
    this.#held.set(name, bytes);
  }
}
