import type { MappedMatrix } from '../data/mapped.js';
import type * as Mapped from './matrix/mapped.js';
import { type OpenMatrixOptions, openMatrixOptions, pathOf } from './options.js';

/**
 * A float64 or float32 .npy file as a matrix that may exceed memory. Only its header is read now.
 * Nothing stays open between fits, and the file must not change.
 */
export function openMatrix(file: string | URL, options?: OpenMatrixOptions): MappedMatrix {
  const { MappedNpy }: typeof Mapped = require('./matrix/mapped.js');
  return MappedNpy.open(pathOf(file), openMatrixOptions(options).scratch);
}
