import { defineConfig } from 'vitest/config';

const shared = { testTimeout: 240_000, hookTimeout: 240_000 };

export default defineConfig({
  test: {
    // Most of a test's time is spent waiting for a child, so one worker a core does not fill the machine.
    maxWorkers: '100%',
    projects: [
      { test: { ...shared, name: 'test', include: ['test/**/*.test.js'] } },
      {
        test: { ...shared, name: 'e2e', include: ['e2e/**/*.test.js'], globalSetup: 'e2e/support/set-up.js' },
      },
    ],
  },
});
