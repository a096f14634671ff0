import { existsSync, readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { counted, EVERY_JOB, start } from './jobs.mjs';
import { freshFolder, piecesIn, startChild } from './support.ts';

const inFolder = (job, checkpoint, threads = 1) =>
  counted(() => start(job, { checkpoint, threads }));

async function expectResumes(job, signal) {
  const whole = await inFolder(job, freshFolder());
  const afterFits = whole.fits >> 1;
  expect(afterFits).toBeGreaterThan(0);
  const checkpoint = freshFolder();
  const order = { job, run: { checkpoint, threads: 1 }, kill: { signal, afterFits } };
  expect(await startChild(order).ended).toEqual({ signal });

  const resumed = await inFolder(job, checkpoint, 2);
  expect(resumed.result).toEqual(whole.result);
  expect(resumed.fits).toBe(whole.fits - afterFits);
  const again = await inFolder(job, checkpoint);
  expect(again.result).toEqual(whole.result);
  expect(again.fits).toBe(0);
}

test.each(EVERY_JOB)('$name resumes after SIGKILL to the same bits, and redoes no fit', (job) =>
  expectResumes(job, 'SIGKILL'),
);

test.each([
  { name: 'GroupLasso', call: 'fit', size: { rows: 30, cols: 60 } },
  { name: 'Lasso', call: 'fitSync', size: { rows: 400 } },
  { name: 'GraphFusedLasso', call: 'fitSync' },
  {
    name: 'Lasso',
    call: 'informationCriteria',
    size: { rows: 20, cols: 30 },
    options: { penalty: 'mcp' },
  },
  { name: 'ElasticNet', call: 'stabilitySelection', run: { subsamples: 6, size: 2 } },
  { name: 'KernelRegression', call: 'informationCriteria' },
])('$call of $name resumes from its middle after SIGTERM', (job) => expectResumes(job, 'SIGTERM'));

const SEARCH = {
  name: 'ElasticNet',
  call: 'crossValidate',
  size: { rows: 40, cols: 50 },
  options: { lambdaCount: 10 },
  run: { folds: 3, grid: { l1Ratio: [0.5, 1] }, predictions: true },
};

test.each([0, 1, 14])('a kill in the middle of write %i leaves nothing behind', async (count) => {
  const whole = await inFolder(SEARCH, freshFolder());
  const checkpoint = freshFolder();
  const kill = { signal: 'SIGKILL', afterWrites: count };
  await startChild({ job: SEARCH, run: { checkpoint, threads: 1 }, kill }).ended;
  const drafts = () => readdirSync(checkpoint).filter((name) => name.endsWith('.draft'));
  expect(drafts()).toHaveLength(1);
  expect((await inFolder(SEARCH, checkpoint)).result).toEqual(whole.result);
  expect(drafts()).toEqual([]);
});

test('a job that is killed from outside, over and over, ends with the same bits', async () => {
  const whole = await inFolder(SEARCH, freshFolder());
  const checkpoint = freshFolder();
  const saved = () => (existsSync(checkpoint) ? piecesIn(checkpoint).length : 0);
  for (let round = 0; ; round += 1) {
    const goal = saved() + 15;
    const { child, ended } = startChild({ job: SEARCH, run: { checkpoint, threads: 2 } });
    while (child.exitCode === null && saved() < goal) await sleep(1);
    child.kill(round % 2 ? 'SIGTERM' : 'SIGKILL');
    const { result, fits } = await ended;
    if (!result) continue;
    expect(result).toEqual(whole.result);
    expect(fits).toBeLessThan(whole.fits);
    return;
  }
});

test('jobs that run at once in one folder all get the result', async () => {
  const alone = freshFolder();
  const whole = await inFolder(SEARCH, alone);
  const checkpoint = freshFolder();
  const racers = [1, 2, 3].map((threads) =>
    startChild({ job: SEARCH, run: { checkpoint, threads } }),
  );
  for (const { ended } of racers) expect((await ended).result).toEqual(whole.result);
  expect(readdirSync(checkpoint)).toEqual(readdirSync(alone));
});

test('of two different jobs that start at once in one folder, one is refused', async () => {
  const checkpoint = freshFolder();
  const jobs = [1, 2].map((seed) => ({ name: 'Lasso', size: { seed } }));
  const ends = await Promise.all(jobs.map((job) => startChild({ job, run: { checkpoint } }).ended));
  const winner = ends.findIndex(({ result }) => result);
  expect(ends[1 - winner].code).toBe('CHECKPOINT_MISMATCH');
  expect(ends[winner].result).toEqual((await inFolder(jobs[winner], freshFolder())).result);
});
