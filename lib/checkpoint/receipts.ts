// A share that has finished leaves a receipt, by which the merge knows what is missing.
import * as v from 'valibot';
import { describeAll } from '../errors.js';
import type { Folder } from './folder.js';
import { parseJson } from './manifest.js';
import type { Task } from './options.js';
import type { Steps } from './steps.js';

const RECEIPT = /^sparsepath-share-(\d{1,7})-of-(\d{1,7})-([0-9a-f]{32})\.json$/;
const MOST_LISTED = 40;

const ofArray = v.object({ array: v.object({ first: v.number(), step: v.number() }) });

export function writeReceipt(folder: Folder, id: string, task: Task): Steps<void> {
  const text = JSON.stringify({ format: 'sparsepath-share', version: 1, ...task });
  const name = `sparsepath-share-${task.index}-of-${task.count}-${id}.json`;
  return folder.replace(name, Buffer.from(`${text}\n`));
}

interface Division {
  readonly count: number;
  readonly done: Set<number>;
  /** The name of one of its receipts. */
  readonly sample: string;
}

/** A job may have been divided in several ways, and any that is whole will do. */
export function* requireEveryShare(folder: Folder, id: string): Steps<void> {
  const divisions = new Map<number, Division>();
  for (const name of yield* folder.list()) {
    const [, index, total, owner] = RECEIPT.exec(name) ?? [];
    const count = Number(total);
    if (owner !== id || Number(index) >= count) continue;
    const division = divisions.get(count) ?? { count, done: new Set(), sample: name };
    divisions.set(count, division);
    division.done.add(Number(index));
  }
  const shareDone = ({ done, count }: Division): number => done.size / count;
  const [nearest] = [...divisions.values()].sort((a, b) => shareDone(b) - shareDone(a));
  if (!nearest) throw folder.error('holds no finished share to merge.', 'MISSING_SHARES');
  const { count, done, sample } = nearest;
  if (done.size === count) return;
  const missing = Array.from({ length: count }, (_, at) => at).filter((at) => !done.has(at));
  const receipt = parseJson((yield* folder.read(sample)) ?? Buffer.of());
  const plural = missing.length > 1 ? 's' : '';
  const taskOf = ({ array }: v.InferOutput<typeof ofArray>): number[] =>
    missing.map((at) => array.first + at * array.step);
  const tasks = v.is(ofArray, receipt)
    ? ` (array task${plural} ${describeAll(taskOf(receipt), MOST_LISTED)})`
    : '';
  throw folder.error(
    `lacks share${plural} ${describeAll(missing, MOST_LISTED)} of ${count}${tasks}. ` +
      'Run the shares again, which redoes no finished work, and then merge.',
    'MISSING_SHARES',
  );
}
