import { readFileSync } from 'node:fs';
import { crossValidate, GroupLasso } from 'sparsepath';
import { expect, test } from 'vitest';
import { generator, range } from '../support/data.ts';
import { expectClose } from '../support/expectations.ts';
import { workspace } from '../support/processes.ts';

const random = generator(3);
const SOILS = ['clay', 'loam', 'séché'];
const records = range(90).map((row) => {
  const [rain, noise] = [random.normal(), random.normal()].map((value) => Number(value.toFixed(3)));
  const crop = Number((3 * rain + 2 * (row % 3) + random.normal()).toFixed(3));
  return {
    crop,
    rain,
    soil: SOILS[row % 3],
    noise,
    grade: crop + 3 * random.normal() > 2 ? '=top' : '"low, poor"',
  };
});
const NAMES = ['crop', 'rain', 'soil', 'noise', 'grade'];
const toCsv = (rows, names = NAMES) =>
  [names, ...rows.map((row) => names.map((name) => row[name]))]
    .map((cells) => `${cells}\n`)
    .join('');
const clean = toCsv(records);
const withCell = (name, value) => toCsv(records.with(4, { ...records[4], [name]: value }));
const FIT = 'fit data.csv --response crop --drop grade';

test('fit equals the library on the same columns, and predict equals its model', async () => {
  const { run } = workspace({
    'data.csv': clean,
    'new.csv': toCsv(records.slice(1, 3), ['noise', 'soil', 'rain']),
  });
  const fitted = run(`${FIT} --seed 4 --json --out model.json`);
  expect([fitted.status, fitted.stderr]).toEqual([0, '']);
  const summary = JSON.parse(fitted.stdout);

  const x = records.map(({ rain, soil, noise }) => [
    rain,
    Number(soil === SOILS[1]),
    Number(soil === SOILS[2]),
    noise,
  ]);
  const estimator = new GroupLasso({ groups: [0, 1, 1, 2], standardize: 'orthonormal' });
  const { best } = await crossValidate(
    estimator,
    x,
    records.map(({ crop }) => crop),
    { seed: 4 },
  );
  expect(summary.lambda).toBe(best.lambda);
  expect(Object.keys(summary.coefficients)).toEqual(['rain', 'soil=loam', 'soil=séché', 'noise']);
  expect(Object.values(summary.coefficients)).toEqual([...best.coefficients]);
  expect(summary.selected).toEqual([
    'rain',
    'soil',
    ...(best.coefficients[3] === 0 ? [] : ['noise']),
  ]);
  expect(run('predict model.json new.csv').stdout).toBe(
    `prediction\n${best.predict(x.slice(1, 3)).join('\n')}\n`,
  );
});

test('fit prints what it chose', () => {
  const { stdout } = workspace({ 'data.csv': clean }).run(`${FIT},noise`);
  expect(stdout).toMatch(/on 90 rows\n10-fold cross-validation chose lambda/);
  expect(stdout).toMatch(/Selected 2 of 2 variables: rain, soil\n/);
  expect(stdout).toMatch(/soil=loam +[\d.]+ +against clay\n/);
});

test('two classes choose the binomial family, and their labels stay text in the CSV', () => {
  const { run } = workspace({ 'data.csv': clean });
  expect(run('fit data.csv --response grade --drop crop --out model.json').stdout).toMatch(
    /binomial.* grade is "low, poor"/,
  );
  const [header, ...lines] = run('predict model.json data.csv').stdout.trimEnd().split('\n');
  expect([header, lines.length]).toEqual(['prediction,class', 90]);
  for (const line of lines)
    expect(line).toBe(`${parseFloat(line)},${parseFloat(line) > 0.5 ? '"low, poor"' : "'=top"}`);
});

test('--factor reads numbers as categories, and doubtful levels get a note', () => {
  const rows = records.map((row, at) => ({
    ...row,
    noise: ['1', '2', '3+', '13" pan'][at % 4],
    soil: at ? row.soil : 'Loam',
  }));
  const { run } = workspace({ 'data.csv': toCsv(rows) });
  expect(run(FIT).stderr).toMatch(/"3\+" is not a number.* --factor/);
  const { stdout, stderr } = run(`${FIT} --factor noise --json`);
  expect(Object.keys(JSON.parse(stdout).coefficients).slice(-3)).toEqual([
    'noise=13" pan',
    'noise=2',
    'noise=3+',
  ]);
  expect(stderr).toMatch(/note: "Loam" and "loam" in "soil" are read as different levels/);
});

test('a factor of many levels recovers their effects', () => {
  const rows = range(400).map((row) => ({
    town: `t${100 + (row % 40)}`,
    price: (row % 40) + random.normal() / 100,
  }));
  const { stdout } = workspace({ 'data.csv': toCsv(rows, ['town', 'price']) }).run(
    'fit data.csv --response price --json',
  );
  expectClose(Object.values(JSON.parse(stdout).coefficients), range(40).slice(1), 0.05);
});

test('a file gives the same model however it was saved', () => {
  const files = {
    'mark.csv': `\ufeff${clean.replaceAll('\n', '\r\n')}`,
    'wide.csv': Buffer.from(`\ufeff${clean}`, 'utf16le'),
    'tabs.csv': clean.replace(/,(?! )/g, '\t'),
    'spaced.csv': `\n${clean.replace(/,(?! )/g, ' ; ')};;;;\n\n`,
    'indexed.csv': clean
      .trimEnd()
      .split('\n')
      .map((line, at) => `${at || ''},${line},`)
      .join('\n'),
  };
  const { run } = workspace({ 'data.csv': clean, ...files });
  const expected = run(`${FIT} --json`).stdout;
  expect(expected).toContain('soil=séché');
  for (const name of Object.keys(files))
    expect(run(`${FIT.replace('data.csv', name)} --json`).stdout).toBe(expected);
});

test.each([
  [withCell('rain', ''), FIT, /line 6, column "rain": the value is missing/],
  [withCell('crop', 'NA'), FIT, /line 6, column "crop": the value is missing/],
  [withCell('soil', ''), FIT, /line 6, column "soil": the value is missing/],
  [withCell('rain', 'trace'), FIT, /line 6, column "rain": "trace" is not a number/],
  [withCell('rain', '"1,5"'), FIT, /"1,5" is not a plain number/],
  [withCell('rain', '1,5'), FIT, /line 6 has 6 cells, but the header has 5/],
  [`${clean}"open`, FIT, /not valid CSV/],
  [Buffer.from(clean, 'latin1'), FIT, /not UTF-8/],
  ['', FIT, /the file is empty/],
  [`Harvest\n${clean}`, FIT, /no title above it/],
  [toCsv([]), FIT, /no rows/],
  [clean.replace('noise', 'rain'), FIT, /two columns are named "rain"/],
  [
    toCsv(records.map((row, at) => ({ ...row, soil: `plot ${at}` }))),
    FIT,
    /"soil" has 90 values .* --drop/,
  ],
  [clean, 'fit data.csv --response crops', /no column "crops". Did you mean "crop"\?/],
  [clean, `${FIT} --drop nois`, /Did you mean "noise"\?/],
  [clean, 'fit data.csv --response soil', /must hold numbers or two classes/],
  [clean, `${FIT} --family binomial`, /response "crop" must hold two classes, or proportions/],
  [clean, `${FIT} --seed x`, /must be an integer/],
  [clean, `${FIT} --out nowhere/model.json`, /cannot be written/],
  [clean, `${FIT} --out ./data.csv`, /would be lost/],
  [clean, 'fit absent.csv --response crop', /absent.csv: cannot be read/],
  [clean, 'predict data.csv data.csv', /cannot be read as a model/],
])('a fault is named, and no file is harmed (%#)', (content, line, message) => {
  const { run, pathOf } = workspace({ 'data.csv': content });
  const { status, stdout, stderr } = run(line);
  expect(stderr).toMatch(message);
  expect([status, stdout]).toEqual([1, '']);
  expect(readFileSync(pathOf('data.csv'))).toEqual(Buffer.from(content));
});

test('predict names a missing column and a new level', () => {
  const { run } = workspace({
    'data.csv': clean,
    'short.csv': toCsv(records, ['rain', 'noise']),
    'peat.csv': withCell('soil', 'peat'),
  });
  run(`${FIT} --out model.json`);
  expect(run('predict model.json short.csv').stderr).toMatch(/no column "soil"/);
  expect(run('predict model.json peat.csv').stderr).toMatch(
    /line 6, column "soil": .* not seen the level "peat"/,
  );
});
