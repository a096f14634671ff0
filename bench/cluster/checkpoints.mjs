// What a checkpoint costs: the processor time of a call with one, over that of the call without.
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crossValidate } from 'sparsepath';
import { EVERY_ESTIMATOR } from '../../test/support/every-estimator.mjs';

const ROUNDS = 3;
const CASES = [
  ['GroupLasso', 'fit', { rows: 500, cols: 10_000 }],
  ['GroupLasso', 'crossValidate', { rows: 300, cols: 2000 }],
  ['Lasso', 'crossValidate', { rows: 20_000, cols: 300 }],
  ['GraphFusedLasso', 'fit', { rows: 20_000, nodes: 10_000 }],
  ['FusedLasso', 'fit', { rows: 300, cols: 400 }],
  ['ConvexClustering', 'fit', { rows: 400, cols: 4 }],
];

async function processorSeconds(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

console.log('| call | size | seconds without | ratio | saved |\n| --- | --- | --- | --- | --- |');
for (const [name, call, size] of CASES) {
  const { make, inputs } = EVERY_ESTIMATOR.find((own) => own.name === name);
  const [estimator, data] = [make(size), inputs(size)];
  const timed = (run) =>
    processorSeconds(() =>
      call === 'fit' ? estimator.fit(...data, run) : crossValidate(estimator, ...data, run),
    );
  let [plain, kept, bytes] = [Infinity, Infinity, 0];
  for (let round = 0; round < ROUNDS; round += 1) {
    const checkpoint = mkdtempSync(join(tmpdir(), 'sparsepath-'));
    plain = Math.min(plain, await timed({ threads: 1 }));
    kept = Math.min(kept, await timed({ threads: 1, checkpoint }));
    const sizes = readdirSync(checkpoint).map((file) => statSync(join(checkpoint, file)).size);
    bytes = sizes.reduce((a, b) => a + b);
    rmSync(checkpoint, { recursive: true });
  }
  const shape = Object.entries(size).map(
    ([unit, count]) => `${count.toLocaleString('en')} ${unit}`,
  );
  const figures = [plain.toFixed(2), (kept / plain).toFixed(1), `${(bytes / 1e6).toFixed(1)} MB`];
  console.log(`| \`${call}\`, \`${name}\` | ${[shape.join(', '), ...figures].join(' | ')} |`);
}
