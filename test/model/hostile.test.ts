import { loadModel, SparsepathError } from 'sparsepath/model';
import { expect, test } from 'vitest';
import { SAVED_MODELS } from '../support/saved-models.ts';

const nested = (wrap) => new Array(20_000).fill(0).reduce(wrap);
const VALUES = [
  ...[undefined, null, true, false, '', '1', '__proto__', 'constructor', '\x1b[2J<b>'],
  ...[0, 1, -1, 0.5, 2, 1e-320, 1e6, 2 ** 31 - 1, 2 ** 53, 1e308, -1e308, Number.POSITIVE_INFINITY],
  ...[[], [[]], [0], {}, { length: 2 ** 31 }, { toString: 1, valueOf: 1 }],
  ...[nested((inner) => [inner]), nested((inner) => ({ kind: 'interaction', parts: [inner] }))],
];

const ADDED_KEYS = ['__proto__', 'toString', 'predict'];

function changesOf(value) {
  if (Array.isArray(value)) {
    return [value.slice(1), [...value, ...value.slice(-1)], value.toReversed(), ...VALUES];
  }
  if (typeof value !== 'object') return VALUES;
  const added = ADDED_KEYS.map((key) => ({ ...value, [key]: { polluted: true } }));
  return [...added, ...VALUES];
}

/** Copies that differ from `value` in one place. Of a list of plain values, only the ends change. */
function* mutantsOf(value, place = '') {
  for (const [at, change] of changesOf(value).entries()) yield [`${place} #${at}`, change];
  if (typeof value !== 'object') return;
  const keys = Object.keys(value);
  const isFlat = Array.isArray(value) && typeof value[0] !== 'object';
  for (const key of isFlat ? new Set([...keys.slice(0, 1), ...keys.slice(-1)]) : keys) {
    for (const [where, change] of mutantsOf(value[key], `${place}.${key}`)) {
      const copy = Array.isArray(value) ? [...value] : { ...value };
      copy[key] = change;
      yield [where, copy];
    }
  }
}

/** What is wrong with the way that the package treats this file, if anything. */
function faultOf(saved, rows) {
  let model;
  try {
    model = loadModel(saved);
  } catch (error) {
    return error.code === 'INVALID_MODEL' ? 'refused' : `load: ${error}`;
  }
  if (String(model).includes('\x1b')) return 'prints an escape';
  const text = JSON.stringify(model);
  if (JSON.stringify(loadModel(JSON.parse(text))) !== text) return 'is saved differently';
  try {
    const predictions = model.predict(...rows);
    return (predictions.data ?? predictions).some(Number.isNaN) ? 'predicts NaN' : 'served';
  } catch (error) {
    return error instanceof SparsepathError ? 'served' : `predict: ${error}`;
  }
}

test.each(SAVED_MODELS)('$name: any changed member is refused, or served soundly', (entry) => {
  const outcomes = [...mutantsOf(JSON.parse(entry.text))].map(([where, saved]) => {
    try {
      return [where, faultOf(saved, entry.rows)];
    } catch (error) {
      return [where, String(error)];
    }
  });
  expect(outcomes.filter(([, kind]) => kind !== 'refused' && kind !== 'served')).toEqual([]);
  const refused = outcomes.filter(([, kind]) => kind === 'refused');
  expect(refused.length).toBeGreaterThan(outcomes.length / 2);
  expect({}.polluted).toBeUndefined();
});
