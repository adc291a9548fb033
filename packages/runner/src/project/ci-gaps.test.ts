import { expect, it } from 'vitest';
import { scratchFolder } from '@planfold/agents/scratch';
import { findCiGaps } from './ci-gaps.ts';

const SCRIPTS = {
  test: 'vitest run',
  all: 'npm run types && npm test',
  types: 'tsc --noEmit',
  lint: 'eslint .',
  fix: 'eslint --fix .',
  format: 'prettier --write .',
  ship: 'tsc && npm publish',
};
const workflow = (steps, on = 'push') => ({
  '.github/workflows/ci.yml': `on: ${on}\njobs:\n  a:\n    steps:\n${steps.map((step) => `      - ${step}\n`).join('')}`,
});

async function gaps(files, verify: string | null = 'CI=true npm test') {
  const folder = scratchFolder({
    'package.json': JSON.stringify({ scripts: SCRIPTS }),
    'web/a': '',
    'api/a': '',
    'my app/a': '',
    ...files,
  });
  const found = await findCiGaps(folder, verify);
  expect(found?.unreadable ?? []).toEqual([]);
  return found?.gaps.map(({ kind, command }) => `${kind}: ${command}`);
}

it('offers each tool once, as CI runs it', async () => {
  const steps = ['run: npm ci && npm run lint', 'run: npx eslint src', 'run: npm run types # slow', 'run: npm test'];
  expect(await gaps(workflow(steps))).toEqual(['linter: npm run lint', 'type checker: npm run types']);
});

it('sees what the project check reaches through scripts and Makefiles', async () => {
  const files = { ...workflow(['run: npx tsc', 'run: npm run lint']), Makefile: 'check:\n\tnpm run all\n' };
  expect(await gaps(files, 'make check')).toEqual(['linter: npm run lint']);
});

it.each([
  ['run: npm run fix'],
  ['run: npm run format'],
  ['run: cargo fmt'],
  ['run: npm run ship'],
  ['run: pip install ruff mypy'],
  ['run: npx eslint ${{ matrix.folder }}'],
  ['run: npm run lint || true'],
  ['{ run: npm run lint, continue-on-error: true }'],
  ['{ uses: actions/github-script@v7, with: { script: eslint } }'],
  ['run: npx mocha e2e'],
  ['{ run: npm run lint, if: false }'],
  ['run: rm -rf .cache/eslint'],
  ['run: mkdir -p reports/lint'],
  ['run: go get example.com/cmd/staticcheck'],
  ['run: rubocop -A'],
  ['run: ruff format .'],
  ['run: npx prettier -l -w .'],
  ['run: mypy --version'],
  ['run: pylint --exit-zero src'],
  ['run: "if [ -d a ]; then\\n  shellcheck a/b\\nfi"'],
  ['run: "cat > notes <<END\\nmypy passes\\nEND"'],
  ['{ run: npx eslint ., working-directory: made-by-ci }'],
  ['run: cd .. && npx eslint .'],
  ['run: cd /web && npx eslint .'],
])('does not offer %s', async (step) => {
  expect(await gaps(workflow([step, 'run: npm test']))).toEqual([]);
});

it.each(['schedule', '{ push: { tags: [v*] } }'])('ignores a workflow that runs on %s', async (on) => {
  expect(await gaps(workflow(['run: npm run lint'], on))).toBeUndefined();
});

it('keeps the folder that a step runs in, and knows the usual actions', async () => {
  const steps = ['{ run: npx eslint ., working-directory: web }', 'uses: golangci/golangci-lint-action@v6'];
  expect(await gaps(workflow(steps), 'npm run lint')).toEqual([
    'linter: (cd web && npx eslint .)',
    'linter: golangci-lint run',
  ]);
});

it("reads GitLab's and CircleCI's files as they are saved, and offers tests where there is no check", async () => {
  const files = {
    '.gitlab-ci.yml':
      '\uFEFF.a: &a\r\n  script:\r\n    - cd api\r\n    - !reference [x]\r\n    - mypy .\r\nb:\r\n  <<: *a\r\n',
    '.circleci/config.yml': 'jobs: { a: { steps: [{ run: { command: "cargo fmt --check\\ncargo test" } }] } }',
  };
  expect(await gaps(files, null)).toEqual([
    'type checker: (cd api && mypy .)',
    'format check: cargo fmt --check',
    'tests: cargo test',
  ]);
});

it.each([
  ['cd "web" && npx eslint "a && b #1" # all', '(cd web && npx eslint "a && b #1")'],
  ['cd "my app"\nflake8', "(cd 'my app' && flake8)"],
  ['cd web || exit 1\ncd ../api\ncd -\nflake8', '(cd web && flake8)'],
  ['pushd web\npopd\nfor a in b; do\ncd api\ndone\nif a; then b; fi\npython3 -m \\\n  flake8', 'python3 -m flake8'],
])('follows the script %j', async (script, command) => {
  expect(await gaps(workflow([`run: ${JSON.stringify(script)}`]))).toEqual([`linter: ${command}`]);
});

it("follows the repository's own actions, which start at the top, and takes no matrix for steps", async () => {
  const job = {
    strategy: { matrix: { include: [{ command: 'pylint old' }] } },
    defaults: { run: { 'working-directory': 'web' } },
    steps: [
      { uses: './ci/checks' },
      { uses: 'golangci/golangci-lint-action@v6', with: { 'working-directory': 'api' } },
      { run: 'flake8' },
    ],
  };
  const files = {
    '.github/workflows/ci.yml': JSON.stringify({ on: 'push', jobs: { job } }),
    'ci/checks/action.yaml': 'runs: { steps: [{ run: npm run types }, { uses: ./ci/checks }] }',
  };
  expect(await gaps(files)).toEqual([
    'type checker: npm run types',
    'linter: (cd api && golangci-lint run)',
    'linter: (cd web && flake8)',
  ]);
});

it("puts GitLab's jobs together as GitLab does", async () => {
  const files = {
    '.gitlab-ci.yml': `
      include: [{ local: /ci/more.yml }]
      default: { before_script: [cd api] }
      .unused: { script: [pylint a] }
      .types: { script: [mypy .] }
      soft: { extends: .soft, script: [flake8] }
      asked: { when: manual, script: [ruff check] }
      types: { extends: types, script: [!reference [.types, script]] }`,
    'ci/more.yml': `
      include: .gitlab-ci.yml
      .soft: { allow_failure: true }
      web: { before_script: [cd web], script: npx eslint . }`,
  };
  expect(await gaps(files)).toEqual(['linter: (cd web && npx eslint .)', 'type checker: (cd api && mypy .)']);
});

it('offers nothing again once it has been taken', async () => {
  const files = workflow(['run: dotnet format --verify-no-changes', 'run: npx prettier --check .']);
  expect(await gaps(files, 'dotnet format --verify-no-changes && npx prettier --check . && npm test')).toEqual([]);
});

it('names a file that it cannot read', async () => {
  const found = await findCiGaps(scratchFolder({ '.travis.yml': 'script: [a' }), null);
  expect(found).toEqual({ gaps: [], unreadable: ['.travis.yml'] });
});

it("tells a tool's format check from its linter", async () => {
  expect(await gaps(workflow(['run: ruff check', 'run: ruff format --check']))).toEqual([
    'linter: ruff check',
    'format check: ruff format --check',
  ]);
});
