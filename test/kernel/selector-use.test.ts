import { crossValidate, Design, KernelGradientSelector, loadModel } from 'sparsepath';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadAddon } from '../../dist/addon/load.js';
import { range, sum } from '../support/data.ts';
import { codesOf, expectClose, expectError, expectRejection } from '../support/expectations.ts';
import { saddle } from './selector-reference.ts';

const { x, y } = saddle(40, 4, 2);
const estimator = new KernelGradientSelector({ lambdaCount: 5 });
const fit = (options, run) => new KernelGradientSelector(options).fitSync(x, y, run);

test('cross-validation finds the two columns of a ring, which no line separates', async () => {
  const [train, fresh] = [saddle(500, 6, 3), saddle(400, 6, 4)].map((data) => ({
    x: data.x,
    y: data.x.map(([a, b]) => Math.hypot(a, (b - 1) / 2) > 1.2),
  }));
  const selector = new KernelGradientSelector({ lambdaCount: 10, maxGroups: 4 });
  const { best, path } = await crossValidate(selector, train.x, train.y, { folds: 3 });
  expect(path.order.slice(0, 2).sort()).toEqual([0, 1]);
  expect([...best.selected.slice(0, 2)]).toEqual([0, 1]);
  const classes = best.predict(fresh.x, { type: 'class' });
  expect(classes.filter((own, row) => own !== fresh.y[row]).length / 400).toBeLessThan(0.15);
});

test.each(['binomial', 'squaredHinge'])('a %s fold is a fit to its own rows', async (family) => {
  const own = new KernelGradientSelector({ family, lambdaCount: 5 });
  const folds = y.map((_, row) => row % 2);
  const cv = await crossValidate(own, x, y, { folds, metric: 'misclassification' });
  const errors = [0, 1].map((fold) => {
    const part = (values, isHeld) => values.filter((_, row) => (folds[row] === fold) === isHeld);
    const path = own.fitSync(part(x, false), part(y, false), { at: cv.lambda });
    return [...path].map((model) => {
      const classes = model.predict(part(x, true), { type: 'class' });
      return sum(part(y, true).map((label, row) => Number(label !== classes[row])));
    });
  });
  const expected = range(5).map((k) => (errors[0][k] + errors[1][k]) / 40);
  expectClose(cv.mean, expected, 1e-12);
});

test('a model of a design names its columns, saves and loads', () => {
  const table = x.map(([dose, age, noise], row) => ({
    dose,
    age,
    noise,
    outcome: y[row] > 0 ? 'well' : 'ill',
  }));
  const design = new Design(table, { response: 'outcome' });
  const path = estimator.fitSync(design, design.y);
  expect(String(path)).toMatch(/Order of entry: (dose, age|age, dose)/);
  expect(String(path.at(1))).toMatch(/"well" against "ill"\nUses 2 of 3 columns: dose and age/);
  for (const model of [path.at(0), path.at(-1)]) {
    for (const saved of [JSON.parse(JSON.stringify(model)), structuredClone(model)]) {
      const loaded = loadModel(saved);
      expect(loaded.predict(table)).toEqual(model.predict(table));
      expect(loaded.jointLink(table)).toEqual(model.jointLink(table));
      expect(loaded.gradients(table)).toEqual(model.gradients(table));
    }
  }
});

test.each([
  [{ classes: [1] }, /lists 1 classes/],
  [{ scales: [1] }, /do not make the 4 columns/],
  [{ selected: [0, 9] }, /must ascend/],
  [{ selected: [1, 0] }, /must ascend/],
  [{ selected: [] }, /do not suit its 40 points/],
  [{ refit: { bandwidth: 0, ridge: 1, coefficients: [1] } }, /refit.bandwidth/],
])('a saved model with %j is refused', (damage, message) => {
  const saved = estimator.fitSync(x, y).at(-1).toJSON();
  expectError(() => loadModel({ ...saved, ...damage }), 'INVALID_MODEL', message);
});

test.each([
  [{ neighbours: 1 }, {}, 'INVALID_OPTION', /neighbours must be an integer from 2/],
  [{ bandwidth: 0 }, {}, 'INVALID_OPTION', /bandwidth must be from/],
  [{ family: 'gaussian' }, {}, 'INVALID_OPTION', /family must be one of/],
  [{ refit: { ridge: -1 } }, {}, 'INVALID_OPTION', /refit.ridge/],
  [{ pairBandwidth: 1e-3 }, {}, 'NUMERICAL_RANGE', /Raise pairBandwidth/],
  [{ maxGroups: 1 }, { at: 1e-4 }, 'INVALID_OPTION', /more columns than maxGroups/],
  [{}, { at: [1, 0] }, 'INVALID_OPTION', /at must be from/],
  [{}, { offset: y }, 'INVALID_OPTION', /takes no offset/],
  [{}, { weights: y.map(() => 1e200) }, 'INVALID_INPUT', /weights must be 0, or from/],
])('bad setting %# is refused by name', (options, run, code, message) => {
  expectError(() => fit(options, run), code, message);
});

test('a pilot that cannot converge marks every model', () => {
  const path = fit({ lambdaCount: 2, adaptive: { ridge: 1e-40 } });
  expect(path.converged).not.toContain(true);
  expect(codesOf(path)).toContain('NOT_CONVERGED');
});

test('bad data is refused by name', () => {
  const withGap = x.with(3, [0, Number.NaN, 0, 0]);
  expectError(() => estimator.fitSync(withGap, y), 'NOT_FINITE', /row 3, column 1/);
  expectError(() => estimator.fitSync(x, y.map(Math.abs)), 'INVALID_RESPONSE', /y /);
  expectError(
    () =>
      estimator
        .fitSync(x, y)
        .at(0)
        .predict([[1]]),
    'INVALID_INPUT',
    /4 columns/,
  );
  const rows = 300_000;
  const tall = { rows, cols: 1, data: new Float64Array(rows), order: 'column' };
  const labels = tall.data.map((_, row) => row % 2);
  expectError(() => estimator.fitSync(tall, labels), 'OUT_OF_MEMORY', /720 GB/);
});

test('the refusal by size counts the Hessians of a wide problem', () => {
  const available = vi.spyOn(loadAddon(), 'availableMemory').mockReturnValue(5e8);
  onTestFinished(() => available.mockRestore());
  // 400 rows, each with two triangles of 601 blocks, take 1.16 GB.
  const wide = saddle(400, 600, 1);
  expectError(() => estimator.fitSync(wide.x, wide.y), 'OUT_OF_MEMORY', /needs 1\.2 GB.*columns/);
});

test.each([
  [1e-6, {}, /bandwidth .*, pairBandwidth .* and refit.bandwidth/],
  [20, {}, /pairBandwidth/],
  [1e6, { bandwidth: 1e6, pairBandwidth: 1e6 }, /gives refit.bandwidth/],
])('the median rule in units of %d is warned of', (unit, options, message) => {
  const warningsOf = (own) =>
    new KernelGradientSelector({ lambdaCount: 3, ...own }).fitSync(
      x.map((row) => row.map((value) => value * unit)),
      y,
    ).warnings;
  expect(warningsOf({ standardize: false, ...options })).toEqual([
    { code: 'UNSUITED_BANDWIDTH', message: expect.stringMatching(message) },
  ]);
  const given = { bandwidth: unit, pairBandwidth: unit, refit: { bandwidth: unit } };
  expect(warningsOf({ standardize: false, ...given })).toEqual([]);
  expect(warningsOf({})).toEqual([]);
});

test('a fit reports each lambda, and can be cancelled', async () => {
  const seen = [];
  estimator.fitSync(x, y, { onProgress: ({ completed }) => seen.push(completed) });
  expect(seen).toEqual([1, 2, 3, 4, 5]);
  const controller = new AbortController();
  const run = { signal: controller.signal, onProgress: () => controller.abort() };
  const long = new KernelGradientSelector({ lambdaCount: 100_000 }).fit(x, y, run);
  await expectRejection(long, 'ABORTED', /./);
});
