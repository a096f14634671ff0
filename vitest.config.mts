import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    testTimeout: 120_000,
    // The tests load the built package as a user's Node would.
    server: { deps: { external: [/\/(dist|entry)\//] } },
  },
});
