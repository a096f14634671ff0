import { readdirSync } from 'node:fs';

const within = (folder, ...names) => names.map((name) => `test/${folder}/${name}`);
const BOTH = ['test/sanitize', 'test/files/mapped'];

/** The tests that run under each sanitizer, by how their paths begin. CI has no time for all. */
export const WORKLOADS = {
  address: [
    ...BOTH,
    ...['test/fused', 'test/stagewise', 'test/transformation', 'test/smooth', 'test/reference'],
    ...within('clustering', 'contract', 'convex-optimality', 'scope.', 'spatiotemporal-interface'),
    ...within('kernel', 'contract', 'regression.'),
    ...within('estimators', 'bad-input', 'extremes', 'fitting', 'path-control', 'penalties'),
    ...within('selection', 'criteria', 'refit'),
    ...within('addon', 'abort', 'async'),
    'test/estimators/custom-family',
  ],
  thread: [...BOTH, 'test/selection/shared-work', 'test/server/turns'],
};

/** The files whose paths begin so, by folder. */
export function batchesOf(beginnings) {
  const tests = readdirSync('test', { recursive: true })
    .map((path) => `test/${path}`)
    .filter((path) => path.endsWith('.test.ts') || path.endsWith('.sanitized.ts'));
  const batches = {};
  for (const beginning of beginnings) {
    const files = tests.filter((path) => path.startsWith(beginning));
    if (files.length === 0) throw new Error(`No test's path begins with ${beginning}.`);
    const folder = beginning.split('/')[1];
    batches[folder] = [...(batches[folder] ?? []), ...files];
  }
  return batches;
}
