import { defineConfig } from 'vitest/config';

const project = (name) => ({
  test: { name, include: [`test/real/${name}*.test.ts`], testTimeout: 240_000, hookTimeout: 240_000 },
});

// tools/test-real.sh runs one project at a time, because only `setups` may reach the network.
export default defineConfig({
  test: {
    projects: ['agents', 'setups', 'stories', 'git', 'forges', 'page', 'temporal', 'record'].map(project),
    maxWorkers: 3,
  },
});
