import { tmpdir, totalmem } from 'node:os';
import { resolve } from 'node:path';
import type { CheckedMapped } from '../../addon/protocol.js';
import { linesOf } from '../../data/mapped.js';
import { nextMatrixId } from '../../data/matrix-source.js';
import { allocate } from '../../data/vectors.js';
import { fileError } from '../faults.js';
import { inspectNpy, requireUnchanged, type StoredNpy, withReader } from './stored-npy.js';

/** Copies go to the disk if x would take more than this share of the memory. */
const MOST_MEMORY_SHARE = 0.25;

function defaultScratch(bytes: number): string {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return bytes > MOST_MEMORY_SHARE * memory ? tmpdir() : '';
}

/** Some or all columns of an .npy file. The core maps it for as long as a fit runs. */
export class MappedNpy implements CheckedMapped {
  readonly format = 'mapped';
  readonly rows: number;
  readonly cols: number;
  readonly order: 'column' | 'row';
  readonly id: string = nextMatrixId();
  readonly file: StoredNpy;
  readonly columns?: Float64Array;
  readonly scratch: string;
  readonly lost: Int32Array = new Int32Array(new SharedArrayBuffer(4));

  readonly #givenScratch?: string;

  constructor(file: StoredNpy, scratch?: string, columns?: Float64Array, copies = 1) {
    this.rows = file.rows;
    this.cols = columns?.length ?? file.cols;
    this.order = file.order;
    this.file = Object.freeze(file);
    this.columns = columns;
    this.scratch = scratch ?? defaultScratch(copies * this.rows * this.cols * file.entrySize);
    this.#givenScratch = scratch;
    Object.freeze(this);
  }

  static open(path: string, scratch?: string): MappedNpy {
    const file = inspectNpy(path);
    if (typeof file !== 'string') return new MappedNpy(file, scratch && resolve(scratch));
    throw fileError(path, `cannot be mapped, as ${file}. Use readMatrix, or save it anew.`);
  }

  withColumns(columns: ArrayLike<number>, copies?: number): MappedNpy {
    const own = new Float64Array(columns);
    for (let at = 0; this.columns && at < own.length; at += 1) own[at] = this.columns[own[at]];
    return new MappedNpy(this.file, this.#givenScratch, own, copies);
  }

  requireIntact(): void {
    requireUnchanged(this.file);
    if (Atomics.load(this.lost, 0) === 0) return;
    const also = this.scratch ? `, or of its copy in ${this.scratch},` : '';
    throw fileError(this.file.path, `part of the file${also} could not be read. Open it again.`);
  }

  readLines(begin: number, end: number): Float64Array | Float32Array {
    const { file, columns } = this;
    const [, length] = linesOf(this);
    const kind = file.entrySize === 4 ? Float32Array : Float64Array;
    const lines = allocate<Float64Array | Float32Array>(kind, (end - begin) * length);
    const isWhole = withReader(file.path, (fill) => {
      const read = (into: ArrayBufferView, first: number): boolean =>
        fill(
          new Uint8Array(into.buffer, into.byteOffset, into.byteLength),
          file.offset + first * file.entrySize,
        );
      if (!columns) return read(lines, begin * length);
      const row = new kind(this.order === 'row' ? file.cols : 0);
      for (let line = begin; line < end; line += 1) {
        const into = lines.subarray((line - begin) * length, (line - begin + 1) * length);
        if (this.order === 'column') {
          if (!read(into, columns[line] * length)) return false;
        } else {
          if (!read(row, line * file.cols)) return false;
          for (let at = 0; at < length; at += 1) into[at] = row[columns[at]];
        }
      }
      return true;
    });
    if (!isWhole) Atomics.store(this.lost, 0, 1);
    this.requireIntact();
    return lines;
  }
}
