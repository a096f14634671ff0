import type { CheckedDense, CheckedMapped, CheckedMatrix, HeldMatrix } from '../addon/protocol.js';
import { SparsepathError } from '../errors.js';
import { loadUnshared, type MatrixSource, nextMatrixId } from './matrix-source.js';
import { inSlices, type Sliced } from './slices.js';
import { allocate } from './vectors.js';

/** A dense matrix that stays in its file, as `openMatrix` returns it. */
export interface MappedMatrix {
  readonly format: 'mapped';
  readonly rows: number;
  readonly cols: number;
  readonly order: 'column' | 'row';
}

/** Undefined for any other kind of matrix. */
export function asMapped(x: object, name = 'x'): CheckedMapped | undefined {
  if (!('format' in x) || x.format !== 'mapped') return undefined;
  if ('requireIntact' in x) return x as unknown as CheckedMapped;
  throw new SparsepathError(
    'INVALID_INPUT',
    `${name} is a copy of a mapped matrix. Call openMatrix in the thread that uses it.`,
  );
}

export function openMapped(x: CheckedMapped): MatrixSource {
  return {
    rows: x.rows,
    cols: x.cols,
    *load(): Sliced<CheckedMatrix> {
      x.requireIntact();
      return process.platform === 'win32' ? yield* readWhole(x) : x;
    },
  };
}

/** The rows or columns that are contiguous in the file: how many, and how long. */
export function linesOf({ order, rows, cols }: CheckedMapped): [count: number, length: number] {
  return order === 'row' ? [rows, cols] : [cols, rows];
}

/** For work that needs all the entries at hand. */
export function* inMemory(x: CheckedMatrix): Sliced<HeldMatrix> {
  return 'file' in x ? yield* readWhole(x) : x;
}

/** Only the lasso family's engine bears a file that changes in mid-fit. The others get a copy. */
export function* loadHeld(source: MatrixSource, copy: boolean): Sliced<HeldMatrix> {
  return yield* inMemory(yield* loadUnshared(source, copy));
}

export function* readWhole(x: CheckedMapped): Sliced<CheckedDense> {
  const { rows, cols, order } = x;
  const [count, length] = linesOf(x);
  const kind = x.file.entrySize === 4 ? Float32Array : Float64Array;
  const data = allocate<Float32Array | Float64Array>(kind, rows * cols);
  yield* inSlices(count, length, (begin, end) => data.set(x.readLines(begin, end), begin * length));
  return { id: nextMatrixId(), rows, cols, order, data };
}
