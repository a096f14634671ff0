import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { COMMAND, runModuleOnRanks, runRanks } from '../mpi/support.ts';
import { workspace } from '../support/processes.ts';
import { counted, EVERY_JOB, start } from './jobs.mjs';
import { freshFolder, piecesIn, TABLE } from './support.ts';

/** Runs a module on ranks. Each has `rank` and the jobs at hand, and hands a value to `give`. */
function onRanks(count, body) {
  const { pathOf } = workspace({});
  const job = runModuleOnRanks(
    count,
    `import { writeFileSync } from 'node:fs';
    import { counted, start, watchCore } from './test/checkpoint/jobs.mjs';
    const rank = Number(process.env.PMI_RANK);
    const spread = { mpi: true, spread: 'folds', threads: 1 };
    const give = (value) => writeFileSync(${JSON.stringify(pathOf('rank'))} + rank, JSON.stringify(value));
    ${body}`,
  );
  const given = () =>
    Array.from({ length: count }, (_, rank) => JSON.parse(readFileSync(pathOf(`rank${rank}`))));
  return { ...job, given };
}

const JOBS = [
  ...EVERY_JOB,
  { name: 'Lasso', call: 'crossValidate', run: { folds: 3, grid: { ridge: [0, 1] } } },
  { name: 'Lasso', call: 'crossValidate', options: { lambda: [0.1, 1] }, run: { folds: 5 } },
  { name: 'Lasso', call: 'stabilitySelection', run: { subsamples: 6, size: 2 } },
  { name: 'FusedLasso', call: 'informationCriteria', options: { lambdaCount: 3 } },
];

test.each([2, 4])(
  '%i ranks divide the fits, and each gets the bits of one process',
  async (count) => {
    const { status, stderr, given } = onRanks(
      count,
      `const all = [];
    for (const job of ${JSON.stringify(JOBS)}) all.push(await counted(() => start(job, spread)));
    give(all.map(({ result, requests }) => ({ result, fits: requests.filter((own) => own.mostFits !== 1).length })));`,
    );
    expect([status, stderr]).toEqual([0, '']);
    const ranks = given();
    for (const [at, job] of JOBS.entries()) {
      const alone = await counted(() => start(job));
      const fits = ranks.map((own) => own[at].fits);
      for (const own of ranks) expect(own[at].result, job.name).toEqual(alone.result);
      expect(
        fits.reduce((a, b) => a + b),
        job.name,
      ).toBe(alone.fits);
      if (alone.fits > 1) expect(Math.max(...fits), job.name).toBeLessThan(alone.fits);
    }
  },
);

const SEARCH = JSON.stringify({
  name: 'Lasso',
  call: 'crossValidate',
  size: { rows: 20, cols: 30 },
  options: { lambdaCount: 4 },
  run: { folds: 3 },
});

test('a job whose rank is killed resumes on another count of ranks', async () => {
  const whole = await counted(() => start(JSON.parse(SEARCH), { checkpoint: freshFolder() }));
  const checkpoint = freshFolder();
  const call = `start(${SEARCH}, { ...spread, checkpoint: ${JSON.stringify(checkpoint)} })`;
  const killed = onRanks(
    2,
    `let fits = 0;
    watchCore(() => rank === 1 && fits++ === 3 && process.kill(process.pid, 'SIGKILL'));
    await ${call};`,
  );
  expect(killed.status).not.toBe(0);
  const saved = piecesIn(checkpoint).filter((name) => !name.includes('-grid-')).length;
  expect(saved).toBeGreaterThanOrEqual(3);
  const ranks = onRanks(
    3,
    `const { result, fits } = await counted(() => ${call});
    give({ result, fits });`,
  ).given();
  for (const { result } of ranks) expect(result).toEqual(whole.result);
  expect(ranks.reduce((sum, { fits }) => sum + fits, saved)).toBe(whole.fits);
});

test('other data on one rank, and a failure on one, reach every rank', () => {
  const ends = onRanks(
    2,
    `const onProgress = () => { if (rank === 1) throw new Error('No more.'); };
    const calls = [
      () => start({ ...${SEARCH}, size: { seed: rank } }, spread),
      () => start(${SEARCH}, { ...spread, onProgress }),
    ];
    const messages = [];
    for (const call of calls) await call().catch(({ message }) => messages.push(message));
    give(messages);`,
  ).given();
  const messages = ['Ranks 0 and 1 differ in x', 'No more.'].map((own) =>
    expect.stringContaining(own),
  );
  expect(ends).toEqual([messages, messages]);
});

const ONE_OF_EACH = [
  JSON.parse(SEARCH),
  ...JOBS.slice(-2),
  { name: 'Lars', call: 'crossValidate', run: { folds: 2 } },
];

test('a rank that fails before the fits fails the call on all, and the next call works', () => {
  const [first, second] = onRanks(
    2,
    `const ends = [];
    const end = (call) => call.then(() => 'done', ({ code, message }) => code + ' ' + message);
    const misspelt = rank === 1 ? { ...spread, sead: 1 } : spread;
    for (const job of ${JSON.stringify(ONE_OF_EACH)}) {
      ends.push(await end(start(job, misspelt)), await end(start(job, spread)));
    }
    give(ends);`,
  ).given();
  const ends = (start) =>
    ONE_OF_EACH.flatMap(() => [expect.stringMatching(`^UNKNOWN_OPTION ${start}.*"sead"`), 'done']);
  expect([first, second]).toEqual([ends('Rank 1: '), ends('')]);
});

test('smoothArray shares a failure too, and has nothing to spread at a single lambda', () => {
  const ends = onRanks(
    2,
    `import { smoothArray } from 'sparsepath';
    const y = Array.from({ length: 30 }, (_, at) => Math.sin(at / 5));
    const end = (side, options) =>
      smoothArray(y, [side], { mpi: true, ...options }).then(() => 'done', ({ message }) => message);
    const few = { folds: 2, lambdaCount: 3 };
    give([await end(30 + rank, few), await end(30, few), await end(30, { lambda: 1 })]);`,
  ).given();
  const single = expect.stringContaining('mpi cannot go with a single lambda');
  expect(ends[0]).toEqual([`Rank 1: ${ends[1][0]}`, 'done', single]);
  expect(ends[1].slice(1)).toEqual(['done', single]);
});

test('calls that are made at once run in their order, though the first is slow to prepare', () => {
  const jobs = [{ ...JSON.parse(SEARCH), size: { rows: 50_000, cols: 10 } }, ...ONE_OF_EACH];
  const orders = onRanks(
    2,
    `const order = [];
    const jobs = ${JSON.stringify(jobs)};
    await Promise.all(jobs.map((job, at) => start(job, spread).then(() => order.push(at))));
    give(order);`,
  ).given();
  expect(orders).toEqual([[...jobs.keys()], [...jobs.keys()]]);
});

test.each([
  ['fit data.csv --response y --folds 3 --json', '--mpi --spread folds'],
  ['fit data.csv --response y --folds 3 --method group-lars --json', '--mpi'],
  ['levels data.csv --response y --folds 3 --lambda-count 4 --json', '--mpi'],
  ['segment data.csv --response y --columns a,b --lambda-count 4 --json', '--mpi'],
])('%s prints its one result from two ranks', (line, flags) => {
  const { run, pathOf } = workspace({ 'data.csv': TABLE });
  const job = runRanks(2, [COMMAND, ...`${line} ${flags}`.split(' ')], { cwd: pathOf('.') });
  expect([job.status, job.stdout]).toEqual([0, run(line).stdout]);
});
