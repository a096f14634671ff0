import { expect, test } from 'vitest';
import { EVERY_ESTIMATOR } from '../support/every-estimator.mjs';
import { runNode } from '../support/processes.ts';

const ASYNC_WORK = ['calls:0', 'calls:1', 'crowd', 'customFamily:fit'];
const SYNC_WORK = ['fitSync:Lasso', 'customFamily:fitSync'];

function end(...words) {
  const env = { ...process.env, OMP_NUM_THREADS: '1' };
  const { status, stdout, stderr } = runNode(['test/server/programs/ending.mjs', ...words], {
    env,
  });
  return [status, stdout, stderr];
}

test('a worker can be ended while its fits compute, pause or wait for JavaScript', () => {
  expect(end('terminate', ...ASYNC_WORK, 'customFamily:fitSync')).toEqual([0, 'true\n', '']);
});

test('a worker can be ended within the fitSync of any estimator', () => {
  const works = EVERY_ESTIMATOR.map(({ name }) => `fitSync:${name}`);
  expect(end('terminate', ...works)).toEqual([0, 'true\n', '']);
});

test('ending a worker stops a fitSync that has no callback', () => {
  expect(end('terminate', 'silent')).toEqual([0, 'true\n', '']);
});

test('ending a worker leaves the fits of other threads running', () => {
  expect(end('terminateBeside', 'crowd')).toEqual([0, 'It went on.\n', '']);
});

test('the process can exit while its workers fit', () => {
  expect(end('exitWithWorkers', 'calls:0', 'silent', ...SYNC_WORK)).toEqual([7, '', '']);
});

test.each([...ASYNC_WORK, ...SYNC_WORK])('the process can exit during %s', (work) => {
  expect(end('exit', work)).toEqual([7, '', '']);
});

test('an uncaught error in mid-fit ends the process as usual', () => {
  expect(end('uncaught', 'calls:1')).toEqual([1, '', expect.stringMatching(/nobody catches/)]);
});
