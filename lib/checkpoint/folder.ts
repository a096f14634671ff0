// The files of a checkpoint. Each appears whole or not at all, with no locks.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { SparsepathError } from '../errors.js';
import { reasonOf } from '../files/faults.js';
import { either, type Steps } from './steps.js';

const DRAFT = /^(sparsepath-.+)\.[0-9a-f]{12}\.draft$/;

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

function* removeQuietly(file: string): Steps<void> {
  try {
    yield* either(
      () => fs.unlinkSync(file),
      () => fs.promises.unlink(file),
    );
  } catch {
    // What cannot be removed does no harm.
  }
}

export class Folder {
  readonly path: string;
  /** As the caller wrote it. */
  readonly #shown: string;
  /** Those that were here at the start. A killed job leaves one. */
  #drafts: string[] = [];

  constructor(path: string) {
    this.path = resolve(path);
    this.#shown = path;
  }

  /** `problem` follows "The checkpoint <folder>". */
  error(problem: string, code: SparsepathError['code'], cause?: unknown): SparsepathError {
    const message = `The checkpoint ${JSON.stringify(this.#shown)} ${problem}`;
    return new SparsepathError(code, message, { cause });
  }

  #unwritable(cause: unknown): SparsepathError {
    const problem = `cannot be written (${reasonOf(cause)}). What it already holds is kept.`;
    return this.error(problem, 'INVALID_FILE', cause);
  }

  #unreadable(cause: unknown): SparsepathError {
    return this.error(`cannot be read (${reasonOf(cause)}).`, 'INVALID_FILE', cause);
  }

  /** Empty if there is no such folder. */
  *list(): Steps<string[]> {
    try {
      const names = yield* either(
        () => fs.readdirSync(this.path),
        () => fs.promises.readdir(this.path),
      );
      this.#drafts = names.filter((name) => DRAFT.test(name));
      return names;
    } catch (cause) {
      if (codeOf(cause) === 'ENOENT') return [];
      throw this.#unreadable(cause);
    }
  }

  *read(name: string): Steps<Buffer | undefined> {
    const file = join(this.path, name);
    try {
      return yield* either<Buffer>(
        () => fs.readFileSync(file),
        () => fs.promises.readFile(file),
      );
    } catch (cause) {
      if (codeOf(cause) === 'ENOENT') return undefined;
      throw this.#unreadable(cause);
    }
  }

  /** Makes the folder, or fails before long work rather than after it. */
  *prepareToWrite(): Steps<void> {
    try {
      yield* either(
        () => fs.mkdirSync(this.path, { recursive: true }),
        () => fs.promises.mkdir(this.path, { recursive: true }),
      );
      yield* either(
        () => fs.accessSync(this.path, fs.constants.W_OK),
        () => fs.promises.access(this.path, fs.constants.W_OK),
      );
    } catch (cause) {
      throw this.#unwritable(cause);
    }
  }

  /** Returns false, and changes nothing, if another job wrote the file first. */
  add(name: string, bytes: Uint8Array): Steps<boolean> {
    return this.#publish(name, bytes, false);
  }

  *replace(name: string, bytes: Uint8Array): Steps<void> {
    yield* this.#publish(name, bytes, true);
  }

  remove(name: string): Steps<void> {
    return removeQuietly(join(this.path, name));
  }

  *#publish(name: string, bytes: Uint8Array, replaces: boolean): Steps<boolean> {
    const file = join(this.path, name);
    const draft = `${file}.${randomBytes(6).toString('hex')}.draft`;
    const options = { flag: 'wx', flush: true };
    try {
      yield* either(
        () => fs.writeFileSync(draft, bytes, options),
        () => fs.promises.writeFile(draft, bytes, options),
      );
      if (replaces || !(yield* linked(draft, file))) {
        yield* either(
          () => fs.renameSync(draft, file),
          () => fs.promises.rename(draft, file),
        );
      }
    } catch (cause) {
      // A job that wrote the file first may have swept this draft away.
      const isOvertaken = ['EEXIST', 'ENOENT'].includes(codeOf(cause) ?? '');
      if (isOvertaken && (yield* this.read(name))) return false;
      throw this.#unwritable(cause);
    } finally {
      yield* removeQuietly(draft);
    }
    for (const old of this.#drafts) if (DRAFT.exec(old)?.[1] === name) yield* this.remove(old);
    return true;
  }
}

/** Unlike a rename, a link fails if the file exists. False where the file system has no links. */
function* linked(draft: string, file: string): Steps<boolean> {
  try {
    yield* either(
      () => fs.linkSync(draft, file),
      () => fs.promises.link(draft, file),
    );
    return true;
  } catch (cause) {
    if (codeOf(cause) === 'EEXIST') throw cause;
    return false;
  }
}
