// The file that says whose checkpoint a folder holds.
import * as v from 'valibot';
import { asMapped } from '../data/mapped.js';
import { isRecord } from '../data/schema.js';
import { DIGEST_MARK, digestOf, fingerprintOf } from './digest.js';
import type { Folder } from './folder.js';
import type { Job } from './job.js';
import { mappedFingerprint } from './mapped-digest.js';
import { type Steps, sliced } from './steps.js';

export const MANIFEST = 'sparsepath-checkpoint.json';
const FORMAT = 'sparsepath-checkpoint';
const VERSION = 1;
const MOST_NAMED = 6;

const prints = v.record(v.string(), v.string());
const schema = v.object({
  format: v.literal(FORMAT),
  version: v.literal(VERSION),
  /** Every piece's name depends on it, so pieces of different jobs never meet. */
  id: v.pipe(v.string(), v.regex(/^[0-9a-f]{32}$/)),
  call: v.string(),
  estimator: v.string(),
  options: prints,
  data: prints,
});

export type Manifest = v.InferOutput<typeof schema>;
type Prints = Manifest['options'];

function printOf(value: unknown): Steps<string> {
  const mapped = isRecord(value) && asMapped(value);
  return mapped ? mappedFingerprint(mapped) : sliced(fingerprintOf(value));
}

function* printsOf(values: object): Steps<Prints> {
  const out: Prints = {};
  for (const [name, value] of Object.entries(values).sort(([a], [b]) => (a < b ? -1 : 1))) {
    if (value !== undefined) out[name] = yield* printOf(value);
  }
  return out;
}

export function* manifestOf({ call, estimator, ...job }: Job): Steps<Manifest> {
  const [options, data] = [yield* printsOf(job.options), yield* printsOf(job.data)];
  const body = { call, estimator, options, data };
  return { format: FORMAT, version: VERSION, id: yield* sliced(digestOf(body)), ...body };
}

function differences(saved: Prints, given: Prints): string[] {
  const names = [...new Set([...Object.keys(saved), ...Object.keys(given)])];
  return names
    .filter((name) => saved[name] !== given[name])
    .map((name) => {
      const [was = 'not set', is = 'not set'] = [saved[name], given[name]];
      const isOpaque = was.startsWith(DIGEST_MARK) || is.startsWith(DIGEST_MARK);
      return isOpaque ? `${name} differs` : `${name} was ${was} and is now ${is}`;
    });
}

/** How two jobs differ, in words. Nothing if they are the same. */
function contrast(saved: Manifest, given: Manifest): string | undefined {
  if (saved.call !== given.call) return `the call was ${saved.call} and is now ${given.call}`;
  const all = [
    ...differences({ 'the estimator': saved.estimator }, { 'the estimator': given.estimator }),
    ...differences(saved.data, given.data),
    ...differences(saved.options, given.options),
  ];
  const more = all.length > MOST_NAMED ? `; and ${all.length - MOST_NAMED} more` : '';
  return all.length > 0 ? all.slice(0, MOST_NAMED).join('; ') + more : undefined;
}

export function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

export function* readManifest(folder: Folder): Steps<Manifest | undefined> {
  const bytes = yield* folder.read(MANIFEST);
  if (!bytes) return undefined;
  const saved = parseJson(bytes);
  if (v.is(schema, saved)) return saved;
  const isNewer = isRecord(saved) && saved.format === FORMAT && Number(saved.version) > VERSION;
  const problem = isNewer
    ? `has format version ${saved.version}, but this release reads only ${VERSION}. Upgrade sparsepath.`
    : `has a damaged ${MANIFEST}. Delete that file and run again: the pieces that belong to this job will still be used.`;
  throw folder.error(problem, 'INVALID_FILE');
}

/** Makes the folder this job's, unless it is so already. The `id` is that of the saved pieces. */
export function* claim(folder: Folder, own: Manifest): Steps<{ id: string; isNew: boolean }> {
  let saved = yield* readManifest(folder);
  if (!saved) {
    yield* folder.prepareToWrite();
    const isNew = yield* folder.add(MANIFEST, Buffer.from(`${JSON.stringify(own, null, 2)}\n`));
    saved = (yield* readManifest(folder)) ?? own;
    if (isNew && saved.id === own.id) return { id: own.id, isNew };
  }
  const difference = contrast(saved, own);
  if (difference === undefined) return { id: saved.id, isNew: false };
  throw folder.error(
    `belongs to other data or options: ${difference}. It is left as it is. Give another folder, or delete this one to start afresh.`,
    'CHECKPOINT_MISMATCH',
  );
}
