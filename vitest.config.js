import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const ALL = ['packages/*/test/**/*.test.ts', 'examples/test/**/*.test.ts'];
// Suites that need root or a server have their own commands.
const ELSEWHERE = ['**/node_modules/**', '**/test/system/**'];
// These replace modules, so each gets a process of its own. The rest share processes, and load apache-arrow once.
const MOCKING = [
  'packages/ipc/test/zstd-memory.test.ts',
  'packages/journal/test/checksum.test.ts',
  'packages/journal/test/faults-platforms.test.ts',
  'packages/lake/test/store.test.ts',
];

export default defineConfig({
  test: {
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: availableParallelism(),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      { extends: true, test: { name: 'shared', include: ALL, exclude: [...ELSEWHERE, ...MOCKING], isolate: false } },
      { extends: true, test: { name: 'isolated', include: MOCKING } },
    ],
  },
});
