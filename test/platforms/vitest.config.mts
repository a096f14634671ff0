import { defineConfig } from 'vitest/config';

// These need the binaries and the tools of a release, so `npm test` leaves them out.
export default defineConfig({
  test: { include: ['test/platforms/*.release.ts'], maxWorkers: '100%', testTimeout: 900_000 },
});
