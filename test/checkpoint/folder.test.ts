import { spawnSync } from 'node:child_process';
import crypto from 'node:crypto';
import fs, { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  crossValidate,
  Design,
  ElasticNet,
  GraphFusedLasso,
  GroupGarrote,
  GroupLars,
  GroupLasso,
  Lasso,
  openMatrix,
} from 'sparsepath';
import { expect, onTestFinished, test, vi } from 'vitest';
import { EVERY_ESTIMATOR } from '../support/every-estimator.mjs';
import { npyOf } from '../support/npy.mjs';
import { runModule, workspace } from '../support/processes.ts';
import { counted, snapshot, start } from './jobs.mjs';
import { CHILD, contentsOf, freshFolder, piecesIn } from './support.ts';

const [x, y] = EVERY_ESTIMATOR[0].inputs();
const MANIFEST = 'sparsepath-checkpoint.json';
const short = { lambdaCount: 4 };
const lasso = new Lasso(short);
const fitIn = (checkpoint) => counted(() => lasso.fit(x, y, { checkpoint }));
const nudged = (values) => values.map((own, at) => (at === 7 ? own * (1 + 2 ** -52) : own));

const refusal = (code, words) => ({ code, message: expect.stringContaining(words) });

const net = (options, run, inputs = [x, y]) => {
  const estimator = new ElasticNet({ ...short, ...options });
  return (checkpoint) => crossValidate(estimator, ...inputs, { folds: 3, ...run, checkpoint });
};
const groups = [0, 0, 1, 1, 2, 2];
const fitting =
  (estimator, inputs = [x, y], run = {}) =>
  (checkpoint) =>
    estimator.fit(...inputs, { ...run, checkpoint });
const onGraph = (edges) =>
  fitting(new GraphFusedLasso({ ...short, edges }), [y.map((_, row) => row % 3), y]);
const tableWith = (group) => {
  const columns = { a: x.data.slice(0, 96), b: x.data.slice(96, 192), y };
  const design = new Design(columns, { response: 'y', ...group });
  return fitting(new GroupLasso(short), [design, design.y]);
};
const pair = (a, b) => [a, b];

test.each([
  ['x differs', net(), net({}, {}, [{ ...x, data: nudged(x.data) }, y])],
  ['y differs', net(), net({}, {}, [x, nudged(y)])],
  ['weights differs', net(), net({}, { weights: y.map(Math.abs) })],
  ['offset differs', net(), net({}, { offset: y })],
  ['folds differs', net(), net({}, { folds: 4 })],
  ['seed was 0 and is now 1', net(), net({}, { seed: 1 })],
  ['metric was "deviance" and is now "mae"', net(), net({}, { metric: 'mae' })],
  ['l1Ratio was 0.5 and is now 0.4', net(), net({ l1Ratio: 0.4 })],
  ['maxGroups was not set and is now 3', net(), net({ maxGroups: 3 })],
  ['grid was {} and is now {"ridge":[0,1]}', net(), net({}, { grid: { ridge: [0, 1] } })],
  ['the call was crossValidate and is now fit', net(), fitting(new ElasticNet(short))],
  ['the estimator was Lasso and is now ElasticNet', fitting(lasso), fitting(new ElasticNet(short))],
  ['lambda was not set and is now 0.1', fitting(lasso), fitting(lasso, [x, y], { lambda: 0.1 })],
  ['start differs', fitting(lasso), fitting(lasso, [x, y], { start: lasso.fitSync(x, y) })],
  ['the estimator was', fitting(new GroupLars({ groups })), fitting(new GroupGarrote({ groups }))],
  ['graph differs', onGraph([pair(0, 1), pair(1, 2)]), onGraph([pair(0, 1), pair(0, 2)])],
  ['design was', tableWith(), tableWith({ groups: { both: ['a', 'b'] } })],
])('another job is refused, and told that %s', async (words, first, second) => {
  const checkpoint = freshFolder();
  const { result } = await counted(() => first(checkpoint));
  const before = contentsOf(checkpoint);
  await expect(second(checkpoint)).rejects.toMatchObject(refusal('CHECKPOINT_MISMATCH', words));
  expect(contentsOf(checkpoint)).toEqual(before);
  expect(await counted(() => first(checkpoint))).toMatchObject({ result, fits: 0 });
});

test.each(EVERY_ESTIMATOR)('$name refuses the checkpoint of other data', async (own) => {
  const checkpoint = freshFolder();
  const stop = new Error('The folder is claimed.');
  const onProgress = () => {
    throw stop;
  };
  await expect(own.fit({}, { checkpoint, onProgress })).rejects.toBe(stop);
  await expect(own.fit({ seed: 2 }, { checkpoint })).rejects.toMatchObject(
    refusal('CHECKPOINT_MISMATCH', 'differs'),
  );
});

test('threads, callbacks, copies, subclasses and spelled-out defaults make no other job', async () => {
  const checkpoint = freshFolder();
  const { result } = await fitIn(checkpoint);
  class Own extends Lasso {}
  const events = [];
  const run = {
    checkpoint: pathToFileURL(checkpoint),
    ...{ threads: 3, copy: false, seed: 0, weights: y.map(() => 1) },
    ...{ signal: new AbortController().signal, onProgress: (event) => events.push(event) },
  };
  const again = await counted(() => new Own({ ...short, ridge: 0 }).fitSync(x, [...y], run));
  expect(again).toMatchObject({ result, fits: 0 });
  expect(events.at(-1)).toEqual({ completed: 4, total: 4 });
});

test('a mapped file is known by its content, as the same matrix in memory is', async () => {
  const files = { 'x.npy': npyOf(x), 'other.npy': npyOf({ ...x, data: nudged(x.data) }) };
  const { pathOf } = workspace(files);
  const checkpoint = pathOf('saved');
  const { result } = await fitIn(checkpoint);
  for (const call of ['fit', 'fitSync']) {
    const fit = async (file) => lasso[call](openMatrix(pathOf(file)), y, { checkpoint });
    expect(await counted(() => fit('x.npy'))).toMatchObject({ result, fits: 0 });
    await expect(fit('other.npy')).rejects.toMatchObject(
      refusal('CHECKPOINT_MISMATCH', 'x differs'),
    );
  }
});

test('x is hashed once, and the event loop turns after each megabyte or two', async () => {
  const [wide, response] = EVERY_ESTIMATOR[0].inputs({ rows: 100, cols: 10_000 });
  const tally = { all: 0, inTurn: 0, most: 0 };
  const { update } = crypto.Hash.prototype;
  vi.spyOn(crypto.Hash.prototype, 'update').mockImplementation(function (data) {
    tally.all += data.length;
    tally.inTurn += data.length;
    tally.most = Math.max(tally.most, tally.inTurn);
    return update.call(this, data);
  });
  let turn;
  const onTurn = () => {
    tally.inTurn = 0;
    turn = setImmediate(onTurn);
  };
  onTurn();
  onTestFinished(() => {
    clearImmediate(turn);
    vi.restoreAllMocks();
  });
  await net({ lambdaMinRatio: 0.5 }, { grid: { ridge: [0, 1] } }, [wide, response])(freshFolder());
  expect(Math.floor(tally.all / wide.data.byteLength)).toBe(1);
  expect(tally.most).toBeLessThan(2 ** 21);
});

test('a custom family needs an id, and another id or function is another job', async () => {
  const evaluate = (own, eta) => ({
    loss: eta.map((link, row) => (link - own[row]) ** 2 / 2),
    gradient: eta.map((link, row) => link - own[row]),
    curvature: eta.map(() => 1),
  });
  const checkpoint = freshFolder();
  const fit = (family) =>
    fitting(new Lasso({ ...short, family: { name: 'custom', evaluate, ...family } }))(checkpoint);
  await expect(fit({})).rejects.toMatchObject(refusal('INVALID_OPTION', 'family.id'));
  const { result } = await counted(() => fit({ id: 'squares' }));
  expect(JSON.stringify(result)).not.toContain('squares');
  expect(await counted(() => fit({ id: 'squares' }))).toMatchObject({ result, fits: 0 });
  for (const other of [{ id: 'new' }, { id: 'squares', evaluate: (a, b) => evaluate(a, b) }]) {
    await expect(fit(other)).rejects.toMatchObject(refusal('CHECKPOINT_MISMATCH', 'family'));
  }
});

test.each([
  ['emptied', () => Buffer.of()],
  ['cut short', (bytes) => bytes.subarray(0, -9)],
  ['off by a bit', (bytes) => bytes.map((own, at) => (at === bytes.length - 40 ? own ^ 1 : own))],
  ['another piece', (_bytes, other) => other],
])('a piece that is %s is fitted again, and no other', async (_name, damage) => {
  const checkpoint = freshFolder();
  const { result } = await fitIn(checkpoint);
  const before = contentsOf(checkpoint);
  const names = piecesIn(checkpoint);
  for (const [at, name] of names.entries()) {
    writeFileSync(join(checkpoint, name), damage(before[name], before[names.at(at - 1)]));
    expect(await fitIn(checkpoint)).toMatchObject({ result, fits: 1 });
    expect(contentsOf(checkpoint)).toEqual(before);
  }
});

test('a damaged or newer manifest is refused, and the pieces outlive a deleted one', async () => {
  const checkpoint = freshFolder();
  const { result } = await fitIn(checkpoint);
  const file = join(checkpoint, MANIFEST);
  const text = readFileSync(file, 'utf8');
  for (const [content, words] of [
    [text.slice(0, 80), `damaged ${MANIFEST}`],
    [text.replace('"version": 1', '"version": 2'), 'format version 2'],
  ]) {
    writeFileSync(file, content);
    await expect(fitIn(checkpoint)).rejects.toMatchObject(refusal('INVALID_FILE', words));
  }
  rmSync(file);
  expect(await fitIn(checkpoint)).toMatchObject({ result, fits: 0 });
});

test("the user's files in the folder stay as they are", async () => {
  const files = { 'notes.txt': 'mine', 'model.piece': 'mine', 'a.0123456789ab.draft': 'mine' };
  const folder = dirname(workspace(files).pathOf('notes.txt'));
  expect((await fitIn(folder)).result).toEqual((await fitIn(freshFolder())).result);
  for (const name of Object.keys(files)) expect(String(contentsOf(folder)[name])).toBe('mine');
});

test('data that the core refuses leave the folder free for the mended data', async () => {
  const checkpoint = freshFolder();
  const broken = { ...x, data: x.data.with(3, Number.NaN) };
  await expect(lasso.fit(broken, y, { checkpoint })).rejects.toMatchObject({ code: 'NOT_FINITE' });
  expect((await fitIn(checkpoint)).fits).toBe(4);
});

test('a file system without hard links serves too', async () => {
  vi.spyOn(fs.promises, 'link').mockRejectedValue(Object.assign(new Error(), { code: 'EPERM' }));
  onTestFinished(() => vi.restoreAllMocks());
  const checkpoint = freshFolder();
  const { result } = await fitIn(checkpoint);
  expect(fs.promises.link).toHaveBeenCalledTimes(5);
  expect(await fitIn(checkpoint)).toMatchObject({ result, fits: 0 });
});

test('what is no folder is refused before any fit', async () => {
  const file = workspace({ taken: '' }).pathOf('taken');
  await expect(fitIn(file)).rejects.toMatchObject(refusal('INVALID_FILE', 'not a directory'));
  for (const checkpoint of ['', true, new URL('https://example.org/a')]) {
    await expect(fitIn(checkpoint)).rejects.toMatchObject(refusal('INVALID_OPTION', 'checkpoint'));
  }
});

test('a write that finds no room is an error, and what was saved is resumed from', async () => {
  const job = { name: 'Lasso', size: { rows: 60, cols: 300 } };
  const whole = await counted(() => start(job, { checkpoint: freshFolder() }));
  const checkpoint = freshFolder();
  // Later segments have more coefficients, and outgrow the limit on the size of a file.
  const words = [process.execPath, CHILD, JSON.stringify({ job, run: { checkpoint } })];
  const { stdout } = spawnSync('bash', ['-c', 'ulimit -f 6; exec "$@"', 'bash', ...words]);
  expect(JSON.parse(stdout)).toEqual(refusal('INVALID_FILE', 'cannot be written (file too large)'));
  const saved = piecesIn(checkpoint).length;
  expect(saved).toBeGreaterThan(0);
  expect(Object.keys(contentsOf(checkpoint))).toHaveLength(saved + 1);
  const resumed = await counted(() => start(job, { checkpoint }));
  expect(resumed).toMatchObject({ result: whole.result, fits: whole.fits - saved });
});

test('a read-only folder gives a finished result, and else fails before any fit', async () => {
  const job = { name: 'Lasso', options: short };
  const [finished, partial, empty] = [freshFolder(), freshFolder(), freshFolder()];
  const result = snapshot(await start(job, { checkpoint: finished }));
  await start(job, { checkpoint: partial });
  rmSync(join(partial, piecesIn(partial)[0]));
  mkdirSync(empty);
  for (const folder of [finished, partial, empty]) {
    chmodSync(dirname(folder), 0o755);
    chmodSync(folder, 0o555);
  }
  // Root may write anywhere, so it first loads all that it needs and then steps down.
  const { stdout } = runModule(`
    import { snapshot, start, watchCore } from './test/checkpoint/jobs.mjs';
    const [job, ...folders] = ${JSON.stringify([job, finished, partial, empty])};
    await start(job, { checkpoint: folders[0] });
    if (process.getuid() === 0) process.setuid(65534);
    const ends = [];
    watchCore(() => ends.push('a fit'));
    for (const checkpoint of folders) {
      ends.push(await start(job, { checkpoint }).then(snapshot, (error) => error.message));
    }
    console.log(JSON.stringify(ends));`);
  for (const folder of [finished, partial, empty]) chmodSync(folder, 0o755);
  const denied = expect.stringContaining('cannot be written (permission denied)');
  expect(JSON.parse(stdout)).toEqual([result, denied, denied]);
  expect(existsSync(join(empty, MANIFEST))).toBe(false);
});
