import { defineConfig } from 'vitest/config';

// The timeouts are limits for a hung test. No test asserts on time.
export default defineConfig({
  test: {
    reporters: ['default', './test/support/tally.mjs'],
    projects: [
      {
        test: {
          name: 'engine',
          include: ['test/**/*.test.mjs'],
          exclude: ['test/editor/**'],
          maxWorkers: 2,
          testTimeout: 120_000,
          hookTimeout: 60_000,
          expect: { poll: { timeout: 30_000, interval: 10 } },
        },
      },
      {
        test: {
          name: 'editor',
          include: ['test/editor/*.test.mjs'],
          globalSetup: 'test/editor/harness/globalSetup.mjs',
          // One editor at a time, after the rest.
          fileParallelism: false,
          sequence: { groupOrder: 1 },
          testTimeout: 180_000,
          hookTimeout: 180_000,
          expect: { poll: { timeout: 30_000 } },
        },
      },
    ],
  },
});
