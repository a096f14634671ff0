import { describe } from '../../errors.js';
import { MOST_ROWS } from '../limits.js';
import type { Source } from '../source.js';

const MAGIC = '\x93NUMPY';
export const LONGEST_HEADER = 2 ** 16;
export const TOO_MANY_VALUES = 'there are more values than the shape in the header has room for.';

export interface NpyHeader {
  /** Such as "<f8": the byte order, the kind and the size. */
  readonly dtype: string;
  readonly rows: number;
  /** 1 for a vector. */
  readonly cols: number;
  readonly order: 'column' | 'row';
  /** Where the values start in the file. */
  readonly offset: number;
}

/** `start` is the first 64 kB of the file or more, or else all of it. */
export function readNpyHeader(source: Pick<Source, 'error'>, start: Buffer): NpyHeader {
  if (start.toString('latin1', 0, 2) === 'PK') {
    throw source.error('this is an .npz archive. Save the one array with numpy.save.');
  }
  if (start.length < 12 || start.toString('latin1', 0, 6) !== MAGIC) {
    throw source.error('this is not an .npy file, or it is cut short.');
  }
  const version = start[6];
  if (version < 1 || version > 3) throw source.error(`version ${version} of .npy is not known.`);
  const first = version === 1 ? 10 : 12;
  const offset = first + start.readUIntLE(8, first - 8);
  const text =
    offset <= Math.min(start.length, LONGEST_HEADER) ? start.toString('latin1', first, offset) : '';
  if (/['"]descr['"]\s*:\s*\[/.test(text)) {
    throw source.error('the array has named fields. Save a plain array of numbers, or a table.');
  }
  const dtype = /['"]descr['"]\s*:\s*['"]([^'"]+)['"]/.exec(text)?.[1];
  const isFortran = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text)?.[1];
  const sides = /['"]shape['"]\s*:\s*\(((?:\s*\d+L?\s*,)*(?:\s*\d+L?)?)\s*\)/.exec(text)?.[1];
  if (!dtype || !isFortran || sides === undefined) {
    throw source.error('the .npy header is damaged or cut short.');
  }
  const shape = (sides.match(/\d+/g) ?? []).map(Number);
  const [rows, cols = 1] = shape;
  if (shape.length < 1 || shape.length > 2 || Math.max(rows, cols) > MOST_ROWS) {
    throw source.error(
      `the array must have one or two sides of up to ${MOST_ROWS}, but its shape is ${describe(`(${sides})`)}.`,
    );
  }
  const order = isFortran === 'True' || shape.length === 1 ? 'column' : 'row';
  return { dtype, rows, cols, order, offset };
}

/** `size` is that of the file. */
export function requireLength(
  source: Pick<Source, 'error'>,
  { offset, rows, cols }: NpyHeader,
  entrySize: number,
  size: number,
): void {
  const length = offset + rows * cols * entrySize;
  if (size < length)
    throw source.error(`the file is cut short: it has ${size} of ${length} bytes.`);
  if (size > length) throw source.error(TOO_MANY_VALUES);
}
