import { defineConfig } from 'vitest/config';

export default defineConfig({
  // As in the build, a prompt file is imported as its text.
  plugins: [
    {
      name: 'prompts',
      transform: (text, id) => (id.endsWith('.md') ? `export default ${JSON.stringify(text)}` : null),
    },
  ],
  test: {
    include: ['packages/*/src/**/*.test.ts', 'tools/**/*.test.ts', 'test/**/*.test.ts'],
    exclude: ['test/real/**', '**/node_modules/**', '**/fixtures/**'],
    globalSetup: 'test/support/global-setup.ts',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // End-to-end tests mostly wait for child processes, so even a small machine can keep a few going.
    maxWorkers: 3,
    // No test mocks a module, and loading the packages again for each file costs more than most files' tests.
    isolate: false,
  },
});
