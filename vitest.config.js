import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const shared = {
  testTimeout: 600_000,
  hookTimeout: 600_000,
  // Tests reach only loopback, and extra certificates slow the start of every Node process.
  env: { NODE_EXTRA_CA_CERTS: '' },
};

export default defineConfig({
  test: {
    // One more than there are cores, because a test spends part of its time waiting.
    maxWorkers: availableParallelism() + 1,
    projects: [
      { test: { ...shared, name: 'test', include: ['test/**/*.test.js'] } },
      {
        test: { ...shared, name: 'e2e', include: ['e2e/**/*.test.js'], globalSetup: 'e2e/support/set-up.js' },
      },
    ],
  },
});
