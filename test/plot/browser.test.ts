import { pathToFileURL } from 'node:url';
import { report } from 'sparsepath';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../support/browser.ts';
import { generator, range } from '../support/data.ts';
import { workspace } from '../support/processes.ts';
import { AWKWARD, awkward, LONG, MARKUP, patients, validate } from './samples.ts';

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
}, 60_000);
afterAll(() => browser?.close());

/** Opens a page from a file, and records all that it does besides showing itself. */
async function open(html) {
  const url = pathToFileURL(workspace({ 'report.html': html }).pathOf('report.html')).href;
  const page = await browser.newPage({ offline: true });
  onTestFinished(() => page.close());
  const events = [];
  page.on('request', (request) => request.url() !== url && events.push('request'));
  page.on('console', (message) => events.push(message.text()));
  page.on('dialog', (dialog) => {
    events.push('script');
    return dialog.dismiss();
  });
  await page.goto(url);
  return { page, events };
}

/** Runs in the page. A table may scroll inside its own frame only if `mayScroll`. */
function layoutFaults(mayScroll) {
  const faults = [];
  const { scrollWidth, clientWidth } = document.documentElement;
  if (scrollWidth > clientWidth) faults.push('the page scrolls sideways');
  for (const box of document.querySelectorAll(
    `main *:not(svg, svg *${mayScroll ? ', .scrolls' : ''})`,
  )) {
    if (box.clientWidth > 0 && box.scrollWidth > box.clientWidth + 1)
      faults.push(`overflows: ${box.textContent.slice(0, 40)}`);
  }
  for (const svg of document.querySelectorAll('svg')) {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll('text')].map((own) => [
      own.textContent,
      own.getBoundingClientRect(),
    ]);
    for (const [at, [text, box]] of labels.entries()) {
      const margins = [
        box.left - frame.left,
        frame.right - box.right,
        box.top - frame.top,
        frame.bottom - box.bottom,
      ];
      if (Math.min(...margins) < -0.5) faults.push(`clipped: ${text}`);
      for (const [other, own] of labels.slice(0, at)) {
        const across = Math.min(box.right, own.right) - Math.max(box.left, own.left);
        const down = Math.min(box.bottom, own.bottom) - Math.max(box.top, own.top);
        // A line's box is a little higher than its letters.
        if (across > 1 && down > 2) faults.push(`overlap: ${text} and ${other}`);
      }
    }
  }
  return faults;
}

async function awkwardReport(family) {
  const { cv, design } = await awkward(family);
  const text = [...MARKUP, LONG[0]].join(' ');
  return report(cv, { model: cv.path.at(-1), design, title: text, command: text, notes: AWKWARD });
}

async function wideReport() {
  const { normal } = generator(3);
  const names = range(200).map((col) => `measurement_${col}`);
  const records = range(150).map(() => {
    const values = names.map(normal);
    const y = values.slice(0, 30).reduce((a, b) => a + b);
    return { ...Object.fromEntries(names.map((name, col) => [name, values[col]])), y };
  });
  return report((await validate(records, { response: 'y', terms: names })).cv);
}

const familyReport = async (family, response) =>
  report((await validate(patients(), { response }, { family })).cv);

test.each([
  ['classes', () => familyReport('binomial', 'cured')],
  ['survival', () => familyReport('cox', { time: 'days', status: 'died' })],
  ['200 predictors', wideReport],
  ['awkward names', () => awkwardReport('gaussian')],
  ['awkward classes', () => awkwardReport('multinomial')],
])('the report loads nothing, and fits a desk, a phone and paper: %s', async (_, make) => {
  const { page, events } = await open(await make());
  expect(await page.locator('figure svg').count()).toBeGreaterThan(2);
  // The style sheet is admitted by its hash.
  expect(await page.evaluate(() => getComputedStyle(document.body).margin)).toBe('0px');
  for (const [media, width] of [
    ['screen', 1100],
    ['screen', 360],
    ['print', 672],
  ]) {
    await page.emulateMedia({ media });
    await page.setViewportSize({ width, height: 800 });
    expect(await page.evaluate(layoutFaults, width === 360), `${media} ${width}`).toEqual([]);
  }
  expect(events).toEqual([]);
});

const withoutPolicy = (html) => html.replace(/<meta http-equiv[^>]*>/, '');

test('names run nothing even without the page’s policy', async () => {
  const { page, events } = await open(withoutPolicy(await awkwardReport('gaussian')));
  expect(events).toEqual([]);
  expect(await page.title()).toContain(MARKUP.join(' '));
  expect(await page.locator('script, img').count()).toBe(0);
});

test('the policy stops markup that gets in some other way', async () => {
  const tampered = (await familyReport('gaussian', 'score')).replace(
    '<main>',
    `<main>${MARKUP[0]}${MARKUP[1]}`,
  );
  expect((await open(withoutPolicy(tampered))).events).toEqual(
    expect.arrayContaining(['script', 'request']),
  );
  const { events } = await open(tampered);
  expect(events).not.toContain('script');
  expect(events.join()).toContain('Content Security Policy');
});
