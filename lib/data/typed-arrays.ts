// Unlike instanceof, these know the arrays of other realms, and unlike node:util they work in browsers.

const typedArrayPrototype: object = Object.getPrototypeOf(Int8Array.prototype);

const isTypedAs = (name: string, value: unknown): boolean =>
  Reflect.get(typedArrayPrototype, Symbol.toStringTag, value) === name;

export const isFloat64Array = (value: unknown): value is Float64Array =>
  isTypedAs('Float64Array', value);
export const isFloat32Array = (value: unknown): value is Float32Array =>
  isTypedAs('Float32Array', value);
export const isInt32Array = (value: unknown): value is Int32Array => isTypedAs('Int32Array', value);
