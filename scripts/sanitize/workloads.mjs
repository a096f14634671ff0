import { readdirSync } from 'node:fs';

const THREADS = [
  'test/sanitize',
  'test/addon/async',
  'test/files/mapped',
  'test/selection/shared-work',
];

/** The tests that run under each sanitizer, by how their paths begin. */
export const WORKLOADS = {
  address: [
    ...THREADS,
    ...['test/fused', 'test/stagewise', 'test/transformation', 'test/smooth', 'test/reference'],
  ],
  thread: THREADS,
};

/** The files whose paths begin so, by folder. */
export function batchesOf(beginnings) {
  const tests = readdirSync('test', { recursive: true })
    .map((path) => `test/${path}`)
    .filter((path) => path.endsWith('.test.ts') || path === 'test/sanitize/threads.ts');
  const batches = {};
  for (const beginning of beginnings) {
    const files = tests.filter((path) => path.startsWith(beginning));
    if (files.length === 0) throw new Error(`No test's path begins with ${beginning}.`);
    const folder = beginning.split('/')[1];
    batches[folder] = [...(batches[folder] ?? []), ...files];
  }
  return batches;
}
