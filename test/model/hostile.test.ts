import { Design, smoothArray } from 'sparsepath';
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

const savedAs = (wanted) => JSON.parse(SAVED_MODELS.find(({ name }) => name === wanted).text);
const refusal = (code, message) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });
const NUMBER = { kind: 'numeric', variable: 'a', range: [0, 1], fill: 0 };

function interactionOf(count, part) {
  const parts = new Array(count).fill(part);
  return { terms: [{ kind: 'interaction', name: 'all', group: 'all', parts }] };
}

test('an interaction has at most 32 parts, in a design as in a file', () => {
  const withParts = (count) =>
    loadModel({ ...savedAs('Lasso'), coefficients: [1], design: interactionOf(count, NUMBER) });
  const { intercept } = savedAs('Lasso');
  expect([...withParts(32).predict([{ a: 2 }])]).toEqual([2 ** 32 + intercept]);
  expect(() => withParts(33)).toThrow(refusal('INVALID_MODEL', /parts must be at most 32/));

  const names = Array.from({ length: 33 }, (_, at) => `x${at}`);
  const table = Object.fromEntries(names.map((name) => [name, [1, 2, 3]]));
  const designOf = (interaction) => new Design(table, { terms: [{ interaction }] });
  expect(designOf(names.slice(1)).cols).toBe(1);
  expect(() => designOf(names)).toThrow(refusal('INVALID_OPTION', /33 parts, but the limit is 32/));
});

test('a smooth model has at most 32 axes, in a fit as in a file', async () => {
  const axis = { name: 'a', coordinates: [0], knots: [], degree: 0 };
  const saved = { ...savedAs('smoothArray'), intercept: 1, coefficients: [2] };
  const withAxes = (count) => loadModel({ ...saved, axes: new Array(count).fill(axis) });
  expect([...withAxes(32).predict([new Array(32).fill(0)])]).toEqual([3]);
  expect(() => withAxes(33)).toThrow(refusal('INVALID_MODEL', /axes must be at most 32/));
  await expect(smoothArray([1, 2, 3, 4], [4, ...new Array(32).fill(1)])).rejects.toThrow(
    refusal('INVALID_INPUT', /at most 32 sides/),
  );
});

test("the terms of a time-varying model's file must make its columns", () => {
  const line = { ...NUMBER, kind: 'bSpline', degree: 2, knots: [] };
  const withParts = (count) =>
    loadModel({
      ...savedAs('SparseGroupFusedLasso'),
      columns: { design: interactionOf(count, line) },
    });
  expect(withParts(2).coefficientsAt(0).cols).toBe(4);
  expect(() => withParts(30)).toThrow(refusal('INVALID_MODEL', /make 1073741824 columns.*has 4/));
});
