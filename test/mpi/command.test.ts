import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { makeData, toDense } from '../support/data.ts';
import { expectClose } from '../support/expectations.ts';
import { npyOf } from '../support/npy.mjs';
import { workspace } from '../support/processes.ts';
import { COMMAND, runRanks } from './support.ts';

const { x, y } = makeData({ rows: 40, cols: 60 });
const FILES = {
  'x.npy': npyOf(toDense(x)),
  'nan.npy': npyOf(toDense(x.with(3, x[3].with(50, Number.NaN)))),
  'y.npy': npyOf(Float64Array.from(y)),
};
const lineFor = (file) => `fit ${file} --response y.npy --folds 3 --lambda-count 10 --json`;
const argumentsFor = (file, ...more) => [COMMAND, ...lineFor(file).split(' '), '--mpi', ...more];

test('four ranks choose the model of one process, and only rank 0 prints or writes', () => {
  const { pathOf, run } = workspace(FILES);
  const names = [0, 1, 2, 3].map((rank) => `model-${rank}.json`);
  const programs = names.map((name) => argumentsFor('x.npy', '--out', name));
  const { status, stdout, stderr } = runRanks(4, programs, { cwd: pathOf('.') });
  const alone = run(lineFor('x.npy'));
  expect({ status, stderr }).toEqual({ status: 0, stderr: alone.stderr });
  const [own, expected] = [JSON.parse(stdout), JSON.parse(alone.stdout)];
  expect(own.selected.length).toBeGreaterThan(1);
  expect(own.selected).toEqual(expected.selected);
  expectClose([own.lambda], [expected.lambda], 1e-12);
  expectClose(Object.values(own.coefficients), Object.values(expected.coefficients), 1e-3);
  expect(names.filter((name) => existsSync(pathOf(name)))).toEqual([names[0]]);
  expect(JSON.parse(readFileSync(pathOf(names[0]), 'utf8')).lambda).toBe(own.lambda);
});

test.each([
  [['nan.npy', 'nan.npy'], /^error: Rank 1: x must hold finite .* at row 3, column 50/m],
  [['x.npy', 'absent.npy'], /^error: Rank 1: .*absent\.npy/m],
])('with %s, the job ends with the message of the failing rank', (files, message) => {
  const { pathOf } = workspace(FILES);
  const programs = files.map((file) => argumentsFor(file, '--out', 'model.json'));
  const { status, stdout, stderr } = runRanks(2, programs, { cwd: pathOf('.') });
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(message);
  expect(existsSync(pathOf('model.json'))).toBe(false);
});

test('a rank that cannot reach a busy one ends it', () => {
  const busy = ['--eval', 'require("sparsepath").joinMpi(); setInterval(() => {}, 1000)'];
  const { status, stderr } = runRanks(2, [busy, argumentsFor('absent.npy')]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: Rank 1: .*absent\.npy/m);
});

test.each([
  ['--respons y.npy', "unknown option '--respons'\n(Did you mean --response?)"],
  ['--checkpoint saved', '--checkpoint needs --spread folds under --mpi.'],
])('%s is refused once, before any file is read', (flags, message) => {
  const { status, stdout, stderr } = runRanks(2, argumentsFor('absent.npy', ...flags.split(' ')));
  expect({ status, stdout, stderr }).toEqual({
    status: 1,
    stdout: '',
    stderr: `error: ${message}\n`,
  });
});

test('a bad flag of one rank is told, and the help is printed once', () => {
  const programs = [argumentsFor('x.npy'), argumentsFor('x.npy', '--seed', 'x')];
  const bad = runRanks(2, programs, { cwd: workspace(FILES).pathOf('.') });
  expect(bad.status).toBe(1);
  expect(bad.stderr).toMatch(/^error: Rank 1: option '--seed .* is invalid/m);
  const help = runRanks(2, [COMMAND, 'fit', '--mpi', '--help']);
  expect([help.status, help.stdout.match(/^Usage:/gm)]).toEqual([0, ['Usage:']]);
});
