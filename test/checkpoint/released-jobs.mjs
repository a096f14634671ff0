// The jobs of test/reference/checkpoints.json. Run this file to add those that it lacks.
// What it holds stands for users' folders, and so is never written again.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mergeShares, runShare } from 'sparsepath';
import { EVERY_JOB, snapshot, start } from './jobs.mjs';

export const FIXTURE = 'test/reference/checkpoints.json';

const size = { rows: 24, cols: 4, nodes: 4 };
const folded = { call: 'crossValidate', size, run: { folds: 2 } };
const FEW_MODELS = {
  ElasticGradientDescent: { run: { at: [0.5, 1] } },
  Fabs: { options: { stepSize: 0.5 } },
  KernelRegression: { options: { lambdaCount: 2 } },
  KernelGradientSelector: { options: { lambdaCount: 2 } },
  smoothArray: { size: { rows: 36 }, run: { folds: 2, lambdaCount: 2 } },
};

export const RELEASED_JOBS = {
  ...Object.fromEntries(
    EVERY_JOB.map(({ name, options }) => [
      name,
      { name, size, options: options?.lambdaCount && { lambdaCount: 2 }, ...FEW_MODELS[name] },
    ]),
  ),
  'lasso folds': {
    ...folded,
    name: 'ElasticNet',
    options: { lambdaCount: 3, tolerance: 1e-13 },
    run: { folds: 2, grid: { l1Ratio: [0.5, 1] } },
  },
  'fused folds': { ...folded, name: 'FusedLasso', options: { lambdaCount: 2, l1: 0.1 } },
  'stagewise folds': { ...folded, name: 'Lars', isShared: true },
  criteria: { name: 'Lasso', call: 'informationCriteria', size, options: { lambdaCount: 2 } },
  subsamples: { name: 'Lasso', call: 'stabilitySelection', size, run: { subsamples: 2, size: 2 } },
};

/** The choice and its model, which come from the pieces. */
export async function outcomeOf(job, folder) {
  const call = (checkpoint) => start(job, { checkpoint });
  const result = await (job.isShared ? mergeShares(folder, call) : call(folder));
  const { mean, frequency, best, fitted } = result;
  return snapshot({ mean, frequency, fitted, model: best ?? result.at?.(-1) });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const all = JSON.parse(readFileSync(FIXTURE, 'utf8'));
  for (const [title, job] of Object.entries(RELEASED_JOBS)) {
    if (title in all) continue;
    const folder = mkdtempSync(join(tmpdir(), 'sparsepath-'));
    const call = (checkpoint) => start(job, { checkpoint });
    if (job.isShared) await runShare(folder, call, { index: 0, count: 1 });
    const outcome = await outcomeOf(job, folder);
    const files = readdirSync(folder).map((name) => [
      name,
      readFileSync(join(folder, name), 'base64'),
    ]);
    all[title] = { outcome, files: Object.fromEntries(files) };
    rmSync(folder, { recursive: true });
  }
  writeFileSync(FIXTURE, `${JSON.stringify(all)}\n`);
}
