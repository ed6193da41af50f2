import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.mjs'],
    // Limits for a hung test. No test asserts on time.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
