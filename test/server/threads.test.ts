// These count the threads of real processes, which a sanitizer adds to.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { runModule } from '../support/processes.ts';

const { threadBudget } = createRequire(import.meta.url)('node-gyp-build')(process.cwd());
const BUDGET = Math.min(2, threadBudget);
const SNAPSHOTS = 30;

/** The numbers of futex, clock_nanosleep and restart_syscall, in which threads wait. */
const WAITS = { x64: ['202', '230', '219'], arm64: ['98', '115', '128'] }[process.arch];

/** The threads of the core that were not waiting when the process was stopped. */
async function computingThreads(child) {
  const folder = `/proc/${child.pid}/task`;
  const read = (thread, file) => {
    try {
      return readFileSync(`${folder}/${thread}/${file}`, 'utf8');
    } catch (error) {
      if (['ENOENT', 'ESRCH'].includes(error.code)) return '';
      throw error;
    }
  };
  child.kill('SIGSTOP');
  while (readdirSync(folder).some((thread) => /\) [RSD] /.test(read(thread, 'stat')))) {
    await setTimeout(1);
  }
  const threads = readdirSync(folder).filter(
    (thread) =>
      read(thread, 'comm') === 'sparsepath\n' &&
      !WAITS.includes(read(thread, 'syscall').split(' ')[0]),
  );
  child.kill('SIGCONT');
  return threads.length;
}

/**
 * The count that nine snapshots in ten stay within. A snapshot may catch a thread in the few
 * instructions with which it starts, ends or hands over its turn.
 */
async function usualCount(words, budget) {
  const child = spawn(process.execPath, ['test/server/programs/busy.mjs', ...words], {
    env: { ...process.env, OMP_NUM_THREADS: String(budget) },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(child, 'exit');
  try {
    await Promise.race([once(child.stdout, 'data'), ended]);
    const counts = [];
    while (counts.length < SNAPSHOTS) {
      await setTimeout(8);
      counts.push(await computingThreads(child));
    }
    return counts.sort((a, b) => a - b)[0.9 * SNAPSHOTS - 1];
  } finally {
    child.kill('SIGKILL');
    await ended;
  }
}

test('a fit that is alone takes the whole budget', async () => {
  expect(await usualCount(['alone'], BUDGET)).toBe(BUDGET);
});

test('64 fits at once compute on as many threads as the budget has', async () => {
  expect(await usualCount(['crowd'], BUDGET)).toBe(BUDGET);
});

test('workers, fitSync and copies of the module share the budget', async () => {
  expect(await usualCount(['scattered'], 1)).toBe(1);
});

test('threads above the budget raise it, and the raises of many fits do not add up', async () => {
  expect(await usualCount(['alone', '3'], 1)).toBe(3);
  expect(await usualCount(['crowd', '3'], 1)).toBe(3);
});

test('import and loading the core start no thread, and fits leave none behind', () => {
  const { stdout, stderr } = runModule(`
    import { readdirSync } from 'node:fs';
    import { stat } from 'node:fs/promises';
    import { createRequire } from 'node:module';
    import { setTimeout } from 'node:timers/promises';
    // Node starts its pool at first use.
    await stat('.');
    const count = () => readdirSync('/proc/self/task').length;
    const before = count();
    const { EVERY_CALL, perform } = await import('./test/server/calls.mjs');
    createRequire(process.cwd() + '/')('node-gyp-build')(process.cwd());
    console.log(count() - before);
    await Promise.all(EVERY_CALL.map((call) => perform(call, {}, { threads: 3 })));
    for (let tries = 0; tries < 1000 && count() > before; tries += 1) await setTimeout(5);
    console.log(count() - before);`);
  expect([stdout, stderr]).toEqual(['0\n0\n', '']);
});
