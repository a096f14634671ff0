// For scripts/sanitize/run.mjs. Only the processes that run tests are put under the sanitizer.
import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.mts';

const { env, batches } = JSON.parse(process.env.SANITIZED_RUN);
const { maxWorkers, server } = usual.test;
const common = { env, server, pool: 'forks', testTimeout: 600_000, hookTimeout: 600_000 };

export default defineConfig({
  test: {
    maxWorkers,
    projects: Object.entries(batches).map(([name, files]) => ({
      root: resolve(),
      test: { ...common, name, include: ['test/sanitize/batch.ts'], provide: { files } },
    })),
  },
});
