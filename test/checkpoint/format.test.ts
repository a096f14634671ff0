import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Lasso } from 'sparsepath';
import { expect, test } from 'vitest';
import { workspace } from '../support/processes.ts';
import { counted } from './jobs.mjs';
import { FIXTURE, outcomeOf, RELEASED_JOBS } from './released-jobs.mjs';
import { contentsOf, expectAlike, freshFolder } from './support.ts';

const released = JSON.parse(readFileSync(FIXTURE, 'utf8'));

function unpacked(title, isKept = () => true) {
  const files = Object.entries(released[title].files).filter(isKept);
  const decoded = files.map(([name, text]) => [name, Buffer.from(text, 'base64')]);
  return workspace(Object.fromEntries(decoded)).pathOf('.');
}

test.each(Object.entries(RELEASED_JOBS))(
  'a released checkpoint opens whole: %s',
  async (title, job) => {
    const { result, fits } = await counted(() => outcomeOf(job, unpacked(title)));
    expect(fits).toBe(0);
    // Some scores are computed anew, by this processor.
    expectAlike(result, released[title].outcome, 1e-12);
  },
);

test('a released checkpoint that lacks pieces is resumed from', async () => {
  const title = 'lasso folds';
  const lost = Object.keys(released[title].files).filter(
    (name, at) => at % 2 && /-(fold|path)-/.test(name),
  );
  const folder = unpacked(title, ([name]) => !lost.includes(name));
  const { result, fits } = await counted(() => outcomeOf(RELEASED_JOBS[title], folder));
  expect(fits).toBeGreaterThanOrEqual(lost.length);
  // With other bits in its grid, a path's first segment takes its two others with it.
  expect(fits).toBeLessThanOrEqual(lost.length + 4);
  expectAlike(result, released[title].outcome, 1e-5);
});

test('the files are as the manual describes them', () => {
  const checkpoint = freshFolder();
  const y = Float64Array.of(1, 3, 2);
  const path = new Lasso({ lambda: 0.25 }).fitSync([[0], [2], [1]], y, { checkpoint });
  const sha256 = (...parts) => parts.reduce((all, own) => all.update(own), createHash('sha256'));
  const { 'sparsepath-checkpoint.json': text, ...pieces } = contentsOf(checkpoint);
  const { id, call, data, estimator, options, ...head } = JSON.parse(text);
  expect(head).toEqual({ format: 'sparsepath-checkpoint', version: 1 });
  expect(options).toMatchObject({ lambda: '0.25', family: '{"name":"gaussian"}' });
  expect(data.y).toBe(`sha256:${sha256('Float64Array(24)', y).digest('hex')}`);
  const digest = (value) => sha256(JSON.stringify(value)).digest('hex').slice(0, 32);
  expect(id).toBe(digest({ call, data, estimator, options }));

  const name = `sparsepath-path-${digest({ first: 0, id, kind: 'path', options: {} })}.piece`;
  expect(Object.keys(pieces)).toEqual([name]);
  const bytes = pieces[name];
  expect(sha256(bytes.subarray(0, -32)).digest()).toEqual(bytes.subarray(-32));
  let at = bytes.indexOf('\n') + 1;
  const next = () => {
    at += 8;
    return bytes.readDoubleLE(at - 8);
  };
  const piece = JSON.parse(bytes.subarray(0, at), (_key, own) =>
    own.$ === 'float64' ? Array.from({ length: own.length }, next) : own,
  );
  expect(piece).toMatchObject({ format: 'sparsepath-piece', version: 1, name });
  expect(piece.value.coefficients.values).toEqual([...path.at(0).coefficients]);
  expect(at).toBe(bytes.length - 32);
});
