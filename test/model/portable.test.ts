import { readFileSync } from 'node:fs';
import * as whole from 'sparsepath';
import * as portable from 'sparsepath/model';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../support/browser.ts';
import { expectClose } from '../support/expectations.ts';
import { runNode, workspace } from '../support/processes.ts';
import { SAVED_MODELS } from '../support/saved-models.ts';

const cases = SAVED_MODELS.map(({ text, rows }) => ({ text, rows }));
const expected = SAVED_MODELS.map(({ model, rows }) => {
  const predictions = model.predict(...rows);
  return { printed: String(model), predictions: [...(predictions.data ?? predictions)] };
});

/** Runs elsewhere, so it uses nothing from around it. */
function useAll({ loadModel }, all) {
  return all.map(({ text, rows }) => {
    const model = loadModel(JSON.parse(text));
    const predictions = model.predict(...rows);
    return { printed: String(model), predictions: [...(predictions.data ?? predictions)] };
  });
}

test('in Node it shares its functions and classes with the whole package', () => {
  expect(Object.keys(portable).sort()).toEqual(['SparsepathError', 'kronecker', 'loadModel']);
  expect({ ...whole }).toMatchObject({ ...portable });
});

test.each(['require', 'import'])('by %s, every kind predicts with addons forbidden', (how) => {
  const file = workspace({ 'cases.json': JSON.stringify(cases) }).pathOf('cases.json');
  const script = `Promise.resolve(${how}('sparsepath/model')).then((entry) =>
    console.log(JSON.stringify((${useAll})(entry, require(${JSON.stringify(file)})))))`;
  const { stdout, stderr } = runNode(['--no-addons', '--eval', script]);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual(JSON.parse(JSON.stringify(expected)));
});

test('in a browser, every kind predicts and prints, and damage is refused', async () => {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ offline: true });
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const source = readFileSync(exports['./model'].default.default, 'utf8');
  const entry = await page.evaluateHandle(
    `import(URL.createObjectURL(new Blob([${JSON.stringify(source)}], { type: 'text/javascript' })))`,
  );
  const results = await entry.evaluate(useAll, cases);
  expect(results.map(({ printed }) => printed)).toEqual(expected.map(({ printed }) => printed));
  // Engines may round exp and log differently.
  for (const [at, { predictions }] of expected.entries()) {
    expectClose(results[at].predictions, predictions, 1e-12);
  }

  const [code, wide] = await entry.evaluate(({ loadModel }, text) => {
    const saved = JSON.parse(text);
    const printed = String(loadModel({ ...saved, selectedGroups: [{ label: '年齢', norm: 1 }] }));
    try {
      return [loadModel({ ...saved, intercept: null }), printed];
    } catch (error) {
      return [error.code, printed];
    }
  }, cases[2].text);
  expect(code).toBe('INVALID_MODEL');
  expect(wide).toContain('年齢');
}, 60_000);
