// Sorts files by each language's conventions. The sorting chooses what is put back for a cross-check, and running decides.
import { claimCovers, foldersAbove } from '../plan/paths.ts';

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join('|'));

const SOURCE =
  /\.([cm]?[jt]sx?|py|go|rs|java|kts?|scala|groovy|rb|sh|bash|bats|c|cc|cpp|cs|php|exs?|swift|dart|lua|t)$/;
const CASE_NAME = anyOf(
  /(^|\/)tests?\.\w+$/,
  /(^|\/)test[_-][^/]*$/,
  /[._-](tests?|spec|cy|e2e)\.\w+$/,
  /[a-z0-9](Tests?|IT|Spec)\.(java|kt|scala|groovy|cs|php|swift)$/,
  /(^|\/)Test[A-Z]\w*\.java$/,
  /\.(bats|t)$/,
);
const TEST_FOLDER = anyOf(
  /(^|\/)(\w+[_-])?[tT]ests?([_-]?(data|utils?|helpers?|support|fixtures))?\//,
  /(^|\/)(__(tests|snapshots|mocks|fixtures)__|e2e|cypress|testing|fixtures|snapshots|goldens?|step_definitions)\//,
  /(^|\/)src\/(it|\w+Test|testFixtures)\//,
  /(^|\/)specs?\/(support|factories|cassettes)\//,
);
const SUPPORT_NAME = anyOf(
  /\.(snap|ambr|golden|expected|feature)$/,
  /(^|[/._-])(expected|approved|golden)([._-][^/]*)?\.(txt|out|json|csv|html|xml|ya?ml)$/,
  /(^|\/)(test[_-]?(utils?|helpers?)|test(Utils?|Helpers?))\.\w+$/,
);

/** Test cases with their helpers, fixtures and snapshots. `globs` is the `tests` setting. */
export function isTestFile(path: string, globs: readonly string[] = []): boolean {
  if (TEST_FOLDER.test(path) || SUPPORT_NAME.test(path) || globs.some((glob) => claimCovers(glob, path))) return true;
  // Other files under spec/ are specifications.
  return SOURCE.test(path) && (CASE_NAME.test(path) || /(^|\/)specs?\//.test(path));
}

/** The outermost folder that makes this path a test, when products have folders of that name too. */
export function sharedFolderOf(path: string): string | undefined {
  const folder = foldersAbove(path)
    .sort((a, b) => a.length - b.length)
    .find((each) => isTestFile(`${each}/${isSource(path) ? 'x.js' : 'x'}`));
  return folder === undefined || /(^|\/)(tests?|__\w+__|e2e|cypress)$/.test(folder) ? undefined : folder;
}

/** Named as a file of test cases, and not of what they use. */
export function isTestCase(path: string): boolean {
  return SOURCE.test(path) && CASE_NAME.test(path);
}

export function isSource(path: string): boolean {
  return SOURCE.test(path);
}

/** Tools that cannot start without their settings, so that the first such file moves nothing. */
const NEED_SETTINGS = [
  /(^|\/)(eslint\.config\.\w+|\.eslintrc(\.\w+)?)$/,
  /(^|\/)[tj]sconfig(\.[\w.-]+)?\.json$/,
  /(^|\/)(stylelint\.config\.\w+|\.stylelintrc(\.\w+)?)$/,
  /(^|\/)(playwright|cypress|karma|wdio)\.conf(ig)?\.\w+$/,
  /(^|\/)(tox\.ini|noxfile\.py)$/,
];
const TOOL_SETTINGS = anyOf(
  ...NEED_SETTINGS,
  /(^|\/)(jest|vitest|vite|ava|babel|prettier|nyc|c8|mocha|web-test-runner)[.-]([\w.-]*\.)?(config|workspace|setup|preset)(\.[\w.-]+)?$/,
  /(^|\/)\.(mocha|nyc|c8|babel|swc|prettier|tap|npm|yarn|oxlint|coverage|pylint|shellcheck)rc(\.\w+)?$/,
  /(^|\/)\.(eslint|prettier|stylelint)ignore$/,
  /(^|\/)(biome\.jsonc?|bunfig\.toml|turbo\.json|nx\.json|node\.config\.json|jasmine\.json|mocha\.opts|\.pnpmfile\.cjs|\.env\.test)$/,
  /(^|\/)((setupTests|setup-tests|global-?[sS]etup)\.\w+|__mocks__\/.*)$/,
  /(^|\/)(conftest\.py|\.?pytest\.(ini|toml)|\.?mypy\.ini|\.?ruff\.toml|\.flake8|pylintrc|pyrightconfig\.json|uv\.toml)$/,
  // Python loads these from the folder that it starts in, ahead of the real ones.
  /(^|\/)(site|user)customize\.py$|^(_?pytest|pluggy|iniconfig|unittest|argparse|mypy|ruff|flake8)(\.py|\/__(main|init)__\.py)$/,
  // Ruby looks in lib/ before it looks at gems.
  /^lib\/(minitest|rspec|test\/unit)(\/(autorun|test|core))?\.rb$/,
  /(^|\/)(\.golangci\.\w+|\.?(clippy|rustfmt)\.toml|\.cargo\/config(\.toml)?|nextest\.toml|rust-toolchain(\.toml)?)$/,
  /(^|\/)(\.mvn\/[\w.]+|gradle\.properties|junit-platform\.properties|testng\.xml|checkstyle\.xml|phpunit\.xml(\.dist)?)$/,
  /(^|\/)(\.rspec|\.rubocop(_todo)?\.yml|\.simplecov|(spec|rails|test)_helper\.rb)$/,
);

/** The settings of test runners, package managers, linters and type checkers, and what they load unasked. */
export function isToolSettings(path: string): boolean {
  return TOOL_SETTINGS.test(path);
}

export function startsTool(path: string, existing: readonly string[]): boolean {
  return NEED_SETTINGS.some((family) => family.test(path) && !existing.some((other) => family.test(other)));
}

export function isWorkflowOrHook(path: string): boolean {
  return /^(\.(github\/(workflows|actions)|circleci|buildkite|husky|githooks|woodpecker|forgejo\/workflows)\/|(\.gitlab-ci|\.travis|\.drone|azure-pipelines|bitbucket-pipelines|\.?lefthook|\.pre-commit-config)\.ya?ml$|Jenkinsfile$)/.test(
    path,
  );
}

/** Such tests cannot be put back apart from the code around them. */
export function holdsInlineTests(path: string, text: string): boolean {
  if (path.endsWith('.rs')) return /^[ \t]*#\[((\w+::)?test\b|cfg\(test\))/m.test(text);
  if (path.endsWith('.zig')) return /^test\b/m.test(text);
  return /\.[cm]?[jt]sx?$/.test(path) && /^[ \t]*if \(import\.meta\.vitest\)/m.test(text);
}

/** Kept from the implementer until one fails. */
export function isHeldBack(path: string): boolean {
  return /holdout/i.test(path.slice(path.lastIndexOf('/') + 1));
}
