import { crossValidate, Lasso, mergeShares, runShare } from 'sparsepath';
import { afterEach, expect, test, vi } from 'vitest';
import { counted, EVERY_JOB, start } from './jobs.mjs';
import { freshFolder, piecesIn, startChild } from './support.ts';

afterEach(() => vi.unstubAllEnvs());

const jobFor = (job) => (checkpoint) => start(job, { checkpoint });
const LASSO = {
  name: 'ElasticNet',
  call: 'crossValidate',
  options: { lambdaCount: 2 },
  run: { folds: 3, grid: { l1Ratio: [0.5, 1] } },
};

function inArray(ID, MIN, MAX, STEP, COUNT) {
  for (const [name, value] of Object.entries({ ID, MIN, MAX, STEP, COUNT })) {
    vi.stubEnv(`SLURM_ARRAY_TASK_${name}`, value?.toString());
  }
}

test.each([
  ...EVERY_JOB,
  { ...LASSO, options: { lambdaCount: 8, maxGroups: 3 } },
  { ...LASSO, options: { lambda: [0.1, 1, 0.5] } },
  {
    name: 'GroupFusedLasso',
    call: 'crossValidate',
    options: { maxClusters: 4 },
    run: { folds: 3 },
  },
  { name: 'FusedLasso', call: 'informationCriteria', options: { lambdaCount: 2 } },
  { name: 'KernelRegression', call: 'informationCriteria' },
  { name: 'Lasso', call: 'stabilitySelection', run: { subsamples: 6, size: 2 } },
])('the shares of $name ($call) merge to the result of one process, with no fit', async (own) => {
  const job = jobFor(own);
  const whole = await counted(() => job(freshFolder()));
  const folder = freshFolder();
  let fits = 0;
  for (const index of [2, 0, 1]) {
    const share = await counted(() => runShare(folder, job, { index, count: 3 }));
    expect(share.result).toEqual({ index, count: 3 });
    if (own.name !== 'ConvexClustering') expect(share.fits).toBeGreaterThan(0);
    fits += share.fits;
  }
  // A convex fused share also fits the first model, which gives it the grid.
  const heads = piecesIn(folder).filter((name) => name.includes('-grid-')).length;
  expect(fits).toBeLessThanOrEqual(whole.fits + heads);
  expect(await counted(() => mergeShares(folder, job))).toMatchObject({
    result: whole.result,
    fits: 0,
  });
});

test.each([
  ['Lasso', {}],
  ['GroupFusedLasso', {}],
  ['Lasso', { family: 'binomial', lambdaMinRatio: 1e-8, lambdaCount: 20 }],
])('of tasks that never meet, only one fits all rows: %s %j', async (name, options) => {
  const x = Array.from({ length: 30 }, (_, row) => [row, Math.sin(row)]);
  const y = x.map(([row]) => Number(row > 14));
  const job = options.family
    ? (checkpoint) => crossValidate(new Lasso(options), x, y, { folds: 3, checkpoint })
    : jobFor({ name, call: 'crossValidate', options: { lambdaCount: 2 }, run: { folds: 3 } });
  const together = freshFolder();
  const fitsAllRows = [];
  for (const index of [0, 1, 2, 3]) {
    const alone = freshFolder();
    for (const folder of [alone, together]) await runShare(folder, job, { index, count: 4 });
    fitsAllRows.push(piecesIn(alone).some((file) => file.includes('-path-')));
  }
  expect(fitsAllRows).toEqual([true, false, false, false]);
  const { result } = await counted(() => job(freshFolder()));
  expect(result.path.stopReason).toBe(options.family ? 'separation' : 'completed');
  expect(await counted(() => mergeShares(together, job))).toMatchObject({ result, fits: 0 });
});

test('tasks run at once, one is killed, and the merge names it until it is done', async () => {
  const folder = freshFolder();
  const task = (id, kill) => {
    inArray(id, 5, 11, 2, 4);
    return startChild({ job: LASSO, shareIn: folder, kill }).ended;
  };
  const kill = { signal: 'SIGKILL', afterFits: 1 };
  const ends = await Promise.all([task(5), task(7, kill), task(11)]);
  expect(ends.map((end) => end.signal ?? end.result.index)).toEqual([0, 'SIGKILL', 3]);
  await expect(mergeShares(folder, jobFor(LASSO))).rejects.toMatchObject({
    code: 'MISSING_SHARES',
    message: expect.stringContaining('lacks shares 1, 2 of 4 (array tasks 7, 9)'),
  });
  const [again, fresh] = await Promise.all([task(7), task(9)]);
  expect(again.fits).toBe(fresh.fits - 1);
  const { result } = await counted(() => jobFor(LASSO)(freshFolder()));
  expect(await counted(() => mergeShares(folder, jobFor(LASSO)))).toMatchObject({
    result,
    fits: 0,
  });
});

test('an array may have more tasks than units, and be replaced by one of another size', async () => {
  const [folder, job] = [freshFolder(), jobFor(LASSO)];
  await runShare(folder, job, { index: 1, count: 2 });
  for (let index = 0; index < 10; index += 1) await runShare(folder, job, { index, count: 10 });
  expect((await counted(() => mergeShares(folder, job))).fits).toBe(0);
});

test.each([
  [[], 'SLURM_ARRAY_TASK_ID is not set'],
  [['x', 0, 3, 1, 4], 'SLURM_ARRAY_TASK_ID must be a whole number'],
  [[3, 1, 7, 1, 3], 'no place in an even array'],
  [[4, 1, 7, 2, 4], 'no place in an even array'],
  [[9, 1, 7, 2, 4], 'no place in an even array'],
])("Slurm's variables %j are refused", async (variables, words) => {
  inArray(...variables);
  await expect(runShare(freshFolder(), jobFor(LASSO))).rejects.toThrow(words);
});

test('misuse of shares is refused by name', async () => {
  const [folder, job, one] = [freshFolder(), jobFor(LASSO), { index: 0, count: 1 }];
  await expect(runShare(folder, job, { index: 2, count: 2 })).rejects.toThrow('from 0 to 1');
  await expect(runShare(folder, async () => 1, one)).rejects.toThrow('job must give its argument');
  await expect(runShare(folder, jobFor({ name: 'Lasso' }), one)).rejects.toThrow('checkpoint must');
  await expect(runShare(7, job, one)).rejects.toThrow('folder must');
  await expect(mergeShares(folder, job)).rejects.toThrow('holds no finished share');
  expect(() => piecesIn(folder)).toThrow('ENOENT');
  await runShare(folder, job, one);
  const other = jobFor({ ...LASSO, size: { seed: 2 } });
  for (const call of [() => mergeShares(folder, other), () => runShare(folder, other, one)]) {
    await expect(call()).rejects.toMatchObject({ code: 'CHECKPOINT_MISMATCH' });
  }
});
