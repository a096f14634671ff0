import type { CheckedMatrix } from '../addon/protocol.js';
import { SparsepathError } from '../errors.js';
import { inSlices, type Sliced } from './slices.js';
import { isFloat32Array, isFloat64Array } from './typed-arrays.js';
import { allocate } from './vectors.js';

/** A matrix of known shape whose entries are still the caller's. */
export interface MatrixSource<Checked = CheckedMatrix> {
  readonly rows: number;
  readonly cols: number;
  /** With `copy`, the result does not use any memory that the caller can take away. */
  load(copy: boolean): Sliced<Checked>;
}

/** The `format` of a Kronecker product. */
export const KRONECKER = 'kronecker';

let loads = 0;
let instance = '';

/** The core takes matrices with one id for the same, whichever thread or copy of this module sent them. */
export function nameInstance(name: string): void {
  instance = name;
}

export function nextMatrixId(): string {
  loads += 1;
  return `${instance}:${loads}`;
}

export function isShared(data: Float64Array | Float32Array): boolean {
  return Object.prototype.toString.call(data.buffer) === '[object SharedArrayBuffer]';
}

export function changedError(name: string): SparsepathError {
  return new SparsepathError(
    'INVALID_INPUT',
    `${name} was resized or detached while it was being read.`,
  );
}

/** `data` itself if that is allowed, and else a copy. */
export function* secure<Data extends Float64Array | Float32Array>(
  data: Data,
  kind: new (length: number) => Data,
  length: number,
  copy: boolean,
): Sliced<Data> {
  if (data.length !== length) throw changedError('x.data');
  return copy ? yield* copyOf(data, kind, length) : data;
}

/** Another thread can write to shared memory even during `fitSync`, which no engine bears. */
export function* loadUnshared<Checked extends object>(
  source: MatrixSource<Checked>,
  copy: boolean,
): Sliced<Checked> {
  const x = yield* source.load(copy);
  const data = 'data' in x ? x.data : undefined;
  if (!(isFloat64Array(data) || isFloat32Array(data)) || !isShared(data)) return x;
  const kind = isFloat32Array(data) ? Float32Array : Float64Array;
  return { ...x, data: yield* copyOf<Float64Array | Float32Array>(data, kind, data.length) };
}

function* copyOf<Data extends Float64Array | Float32Array>(
  data: Data,
  kind: new (length: number) => Data,
  length: number,
): Sliced<Data> {
  const own = allocate(kind, length);
  yield* inSlices(length, 1, (begin, end) => {
    if (data.length !== length) throw changedError('x.data');
    own.set(data.subarray(begin, end), begin);
  });
  return own;
}
