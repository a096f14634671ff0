// Plain JavaScript, so that child processes and bench/ can load it too.

/** The start of an .npy file, padded as NumPy pads it. */
export function npyHeader({ rows, cols, order }, dtype = '<f8') {
  const fortran = order === 'column' ? 'True' : 'False';
  const shape = cols === undefined ? `${rows},` : `${rows}, ${cols}`;
  const text = `{'descr': '${dtype}', 'fortran_order': ${fortran}, 'shape': (${shape}), }`;
  return Buffer.from(`\x93NUMPY\x01\0\x76\0${text.padEnd(117)}\n`, 'latin1');
}

/** The bytes of a dense matrix, or of a Float64Array as a vector. */
export function npyOf(matrix) {
  const { data = matrix } = matrix;
  const shape = data === matrix ? { rows: data.length } : matrix;
  const values = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  return Buffer.concat([npyHeader(shape, `<f${data.BYTES_PER_ELEMENT}`), values]);
}

/** The same matrix by row, from one by column. */
export function byRow({ rows, cols, data }) {
  const entries = data.map((_, at) => data[(at % cols) * rows + Math.floor(at / cols)]);
  return { rows, cols, data: entries, order: 'row' };
}
