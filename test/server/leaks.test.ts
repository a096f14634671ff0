import { expect, test } from 'vitest';
import { runNode } from '../support/processes.ts';

test('fits that end, fail or are aborted keep nothing alive', () => {
  const { stdout, stderr } = runNode(['--expose-gc', 'test/server/programs/leftovers.mjs']);
  expect(stderr).toBe('');
  const { endings, ...left } = JSON.parse(stdout);
  expect(endings.sort()).toEqual(['ABORTED', 'done', 'thrown']);
  expect(left).toEqual({ alive: 0, listeners: 0, descriptors: 0 });
});
