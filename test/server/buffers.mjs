/** The same arguments, with `change` applied to each typed array in them. */
export function mapArrays(value, change) {
  if (ArrayBuffer.isView(value)) return change(value);
  if (Array.isArray(value)) return value.map((item) => mapArrays(item, change));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [name, mapArrays(item, change)]),
  );
}

/** A copy whose typed arrays are in buffers from `bufferOf(bytes)`, and a list of those arrays. */
export function movedTo(value, bufferOf) {
  const arrays = [];
  const moved = mapArrays(value, (array) => {
    const own = new array.constructor(bufferOf(array.byteLength));
    own.set(array);
    arrays.push(own);
    return own;
  });
  return [moved, arrays];
}
