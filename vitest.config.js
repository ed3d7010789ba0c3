import { defineConfig } from 'vitest/config';

// The contract and end-to-end suites run twice, once for each back end.
const onBothBackEnds = ['test/contract/**/*.test.ts', 'test/e2e/**/*.test.ts'];
const ownProjects = ['test/cluster/**', 'test/browser/**', 'test/package/**', 'test/faults/**'];

const project = (name, test) => ({ test: { name, testTimeout: 120_000, hookTimeout: 180_000, ...test } });

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project('unit', { include: ['test/**/*.test.ts'], exclude: [...onBothBackEnds, ...ownProjects] }),
      project('embedded', { include: onBothBackEnds, env: { TEST_BACKEND: 'embedded' } }),
      project('cluster', {
        include: [...onBothBackEnds, 'test/cluster/**/*.test.ts'],
        env: { TEST_BACKEND: 'cluster' },
      }),
      project('browser', { include: ['test/browser/**/*.test.ts'] }),
      project('package', { include: ['test/package/**/*.test.ts'] }),
      project('faults', { include: ['test/faults/**/*.test.ts'], fileParallelism: false }),
    ],
  },
});
