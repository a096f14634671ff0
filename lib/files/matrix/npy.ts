import { allocate } from '../../data/vectors.js';
import { describe } from '../../errors.js';
import type { MatrixFile } from '../read-matrix.js';
import type { Source } from '../source.js';
import { type NpyHeader, readNpyHeader, requireLength, TOO_MANY_VALUES } from './npy-header.js';

type Getter = (view: DataView, at: number, isLittleEndian: boolean) => number;

/** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent ? 1024 + fraction : 2 * fraction) * 2 ** (exponent - 25);
}

const GETTERS = new Map<string, Getter>([
  ['b1', (view, at) => Number(view.getUint8(at) !== 0)],
  ['i1', (view, at) => view.getInt8(at)],
  ['u1', (view, at) => view.getUint8(at)],
  ['i2', (view, at, little) => view.getInt16(at, little)],
  ['u2', (view, at, little) => view.getUint16(at, little)],
  ['i4', (view, at, little) => view.getInt32(at, little)],
  ['u4', (view, at, little) => view.getUint32(at, little)],
  ['i8', (view, at, little) => Number(view.getBigInt64(at, little))],
  ['u8', (view, at, little) => Number(view.getBigUint64(at, little))],
  ['f2', (view, at, little) => fromHalf(view.getUint16(at, little))],
  ['f4', (view, at, little) => view.getFloat32(at, little)],
  ['f8', (view, at, little) => view.getFloat64(at, little)],
]);

/** Converts the values as their bytes come. */
class Values {
  readonly header: NpyHeader;
  readonly data: Float64Array | Float32Array;

  readonly #source: Source;
  readonly #get: Getter;
  readonly #size: number;
  #filled = 0;
  #held: Buffer = Buffer.alloc(0);

  constructor(source: Source, header: NpyHeader) {
    const { dtype, rows, cols } = header;
    const kind = dtype.replace(/^[<>|=]/, '');
    const get = GETTERS.get(kind);
    if (!get) {
      throw source.error(
        `the dtype must be a float of up to 64 bits, an integer or a boolean, but is ${describe(dtype)}.`,
      );
    }
    this.header = header;
    this.#source = source;
    this.#get = get;
    this.#size = Number(kind[1]);
    if (source.size > 0 && !source.isPacked) requireLength(source, header, this.#size, source.size);
    // A vector is a response, a weight or an offset, which are all float64.
    const isSingle = kind === 'f4' && cols > 1;
    this.data = isSingle
      ? allocate(Float32Array, rows * cols)
      : allocate(Float64Array, rows * cols);
  }

  add(chunk: Buffer): void {
    const bytes = this.#held.length > 0 ? Buffer.concat([this.#held, chunk]) : chunk;
    const [size, get, first, { data }] = [this.#size, this.#get, this.#filled, this];
    if (bytes.length > (data.length - first) * size) {
      throw this.#source.error(TOO_MANY_VALUES);
    }
    const count = Math.floor(bytes.length / size);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const isLittleEndian = !this.header.dtype.startsWith('>');
    for (let at = 0; at < count; at += 1) data[first + at] = get(view, at * size, isLittleEndian);
    this.#filled += count;
    this.#held = bytes.subarray(count * size);
  }

  requireAll(): void {
    if (this.#filled === this.data.length) return;
    throw this.#source.error(
      `the file is cut short: it has ${this.#filled} of ${this.data.length} values.`,
    );
  }
}

export async function readNpy(source: Source): Promise<MatrixFile> {
  let values: Values | undefined;
  for await (const chunk of source.chunks()) {
    const isFirst = !values;
    values ??= new Values(source, readNpyHeader(source, chunk));
    values.add(isFirst ? chunk.subarray(values.header.offset) : chunk);
  }
  if (!values) throw source.error('the file is empty.');
  values.requireAll();
  const { rows, cols, order } = values.header;
  return { x: { rows, cols, data: values.data, order } };
}
