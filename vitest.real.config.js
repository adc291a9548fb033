import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** Those with few and long files come first, so that no core waits for one at the end. */
const SUITES = ['temporal', 'agents', 'git', 'page', 'forges', 'stories', 'setups', 'record'];

class InOrderOfSuites extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted(
      (a, b) => SUITES.indexOf(a.project.name) - SUITES.indexOf(b.project.name),
    );
  }
}

// For Temporal, planfold runs as it is published, with the SDK installed beside it.
const PUBLISHED = { PLANFOLD_DIST: join(import.meta.dirname, '.cache/temporal/sdk/node_modules/planfold/dist') };

const project = (name) => ({
  test: {
    name,
    include: [`test/real/${name}*.test.ts`],
    env: name === 'temporal' ? PUBLISHED : {},
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});

// tools/test-real.sh picks the projects, because only `setups` may reach the network.
export default defineConfig({
  test: {
    projects: SUITES.map(project),
    globalSetup: 'test/support/global-setup.ts',
    sequence: { sequencer: InOrderOfSuites },
    // Many of these tests wait for a server or a timer, and another can use the core meanwhile.
    maxWorkers: 4,
  },
});
