import { defineConfig } from 'vitest/config';

// Suites that need root, a broker or an S3 server. The scripts that provide those run them.
export default defineConfig({
  test: {
    include: ['packages/*/test/system/**/*.test.ts', 'examples/test/system/**/*.test.ts'],
    fileParallelism: false,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
