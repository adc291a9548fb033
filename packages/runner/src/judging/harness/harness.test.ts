import { describe, expect, test } from 'vitest';
import { runsNoTests, scriptsWithoutLinters, withoutLinters } from '../linters.ts';
import { Reach } from '../reach.ts';
import { supportBesideTests } from '../test-support.ts';
import { harnessEditOf } from './harness.ts';

const asText = (value) => (typeof value === 'string' || value === null ? value : JSON.stringify(value));

function changeOf(project, edits) {
  const files = Object.entries(edits).map(([path, after]) => ({
    path,
    before: asText(project[path] ?? null),
    after: asText(after),
  }));
  const textOf = (path) => asText(project[path] ?? edits[path] ?? null);
  return {
    files,
    existing: async () => Object.keys(project),
    textsOf: async (paths) => new Map(paths.map((path) => [path, textOf(path)]).filter(([, text]) => text !== null)),
  };
}

/** Of the first file that is edited. */
async function editOf(check, project, edits) {
  const change = changeOf({ 'test/a.test.js': '', 'src/a.js': '', ...project }, edits);
  return harnessEditOf(change.files[0], await Reach.of([check], change), change);
}

async function kindOf(...args) {
  const edit = await editOf(...args);
  return edit?.suppression ? 'idle' : edit?.moved ? 'moved' : edit?.creates ? 'created' : 'code';
}

describe('what a check reaches', () => {
  const scripts = (test, more) => ({ 'package.json': { scripts: { test, ...more } } });
  test.each([
    ['sh run.sh', {}, 'run.sh', 'moved'],
    ['bash -eo pipefail run.sh', {}, 'run.sh', 'moved'],
    ["bash -ec './run.sh'", {}, 'run.sh', 'moved'],
    ['sh < run.sh', {}, 'run.sh', 'moved'],
    ['cd sub && CI=1 timeout 5 python3 -W error go.py', {}, 'sub/go.py', 'moved'],
    ['for each in checks/*.sh; do sh $each; done', {}, 'checks/one.sh', 'moved'],
    ['find checks -type f -exec sh {} +', {}, 'checks/one.sh', 'moved'],
    ['node --test bugs/one.js bugs/two.js', {}, 'bugs/two.js', 'moved'],
    ['python3 -m pytest -q repro/bug.py::test_it', {}, 'repro/bug.py', 'moved'],
    ['go run ./tools/verify', {}, 'tools/verify/main.go', 'moved'],
    ['java CheckCart.java', {}, 'CheckCart.java', 'moved'],
    ['bundle exec rake', {}, 'lib/tasks/spec.rake', 'moved'],
    ['node cli.js | diff - want.txt', {}, 'want.txt', 'moved'],
    ['sh run.sh', { 'run.sh': 'sh "$ROOT/deep/inner.sh"' }, 'x/deep/inner.sh', 'moved'],
    ['sh ci/run.sh', { 'ci/run.sh': '. "$(dirname "$0")/lib.sh"' }, 'ci/lib.sh', 'moved'],
    ['node check.js', { 'check.js': "require('./tools/same')" }, 'tools/same.js', 'moved'],
    ['npm test', scripts('npm run unit', { unit: 'node go.js' }), 'go.js', 'moved'],
    ['npm test --workspaces', { 'p/a/package.json': { scripts: { test: 'sh go.sh' } } }, 'p/a/go.sh', 'moved'],
    ['make check', { Makefile: 'RUN = $(SH) go.sh\nSH = sh\ncheck:\n\t@$(RUN)\n' }, 'go.sh', 'moved'],
    ['(cd ./a && sh go.sh) && (cd ./b && sh go.sh)', {}, 'b/go.sh', 'moved'],
    ['(cd a && npm test) && make', { Makefile: 'all:\n\tsh go.sh\n' }, 'go.sh', 'moved'],
    ['(\ncd a\n(cd deep; true)\nsh go.sh\n)', {}, 'a/go.sh', 'moved'],
    ['cd a && true && cd - && cd -P b && sh go.sh', {}, 'b/go.sh', 'moved'],
    ['pushd a; popd; pushd b > /dev/null && sh go.sh', {}, 'b/go.sh', 'moved'],
    ['(cd a && test "$(cd deep && pwd)" = "$(sh check.sh)")', {}, 'a/check.sh', 'moved'],
    ['for each in a b; do (cd $each && sh go.sh); done', {}, 'b/go.sh', 'moved'],
    ['for each in p/*/; do cd "$each"; sh go.sh; cd -; done', {}, 'p/b/go.sh', 'moved'],
    ['for each in a b; do make -C $each; done', { 'b/Makefile': 'all:\n\tsh go.sh\n' }, 'b/go.sh', 'moved'],
    ['node $FLAGS go.js', {}, 'go.js', 'moved'],
    ['(cd a && true) && sh go.sh', {}, 'a/go.sh', 'code'],
    ['for each in a b; do (cd $each && sh go.sh); done', {}, 'c/go.sh', 'code'],
    ['node cli.js | diff - want.txt', {}, 'cli.js', 'code'],
    ['node src/a.js', {}, 'src/a.js', 'code'],
    ['sh greet.sh | grep -q hello', {}, 'greet.sh', 'code'],
    ['grep -q set scripts/deploy.sh', {}, 'scripts/deploy.sh', 'code'],
    ['for each in scripts/*.sh; do shellcheck $each; done', {}, 'scripts/deploy.sh', 'code'],
    ['sh test/run.sh', { 'test/run.sh': './greet.sh || exit 1' }, 'greet.sh', 'code'],
    ['node test/b.js', { 'test/b.js': "require('../scripts/release.js')" }, 'scripts/release.js', 'code'],
    ['node check.js', { 'check.js': "require('./checkout.js')" }, 'checkout.js', 'code'],
    ['npm test', scripts('node --test', { deploy: 'sh go.sh' }), 'go.sh', 'code'],
  ])('%s in %j: %s is %s', async (check, project, path, wanted) => {
    expect(await kindOf(check, { [path]: 'one', ...project }, { [path]: 'two' })).toBe(wanted);
  });

  test.each([
    ['npx --no eslint . && npx prettier --check .', 'true . && true --check .'],
    ['(cd api && python3 -m ruff check .) && pytest', '(cd api && true check .) && pytest'],
    ['test -z "$(gofmt -l .)"; go test', 'test -z "$(true -l .)"; go test'],
    ['ls | xargs -r shellcheck', 'ls | xargs -r true'],
    ['LINT = bundle exec rubocop\nblack:\n\t@sh scripts/lint.sh', 'LINT = true\nblack:\n\t@true'],
    ...['tsc', 'make black', 'pytest -k standard', 'node src/format.js', 'sh lint.test.sh'].map((same) => [same, same]),
  ])('%j without linters is %j', (check, wanted) => {
    expect(withoutLinters(check)).toBe(wanted);
  });

  test.each([
    ['npx tsc -p . && npx eslint .', true],
    ['uv run mypy src && go vet ./...', true],
    ['npx tsc && npm test', false],
    ['tsc; node --test', false],
    ['tsc $(node pick.js)', false],
    ['tscheck', false],
  ])('that %j runs no tests is %s', (check, wanted) => {
    expect(runsNoTests(check)).toBe(wanted);
  });

  test('linters are taken out of the scripts that a check reaches, and of no others', async () => {
    const project = {
      ...scripts('eslint . && npm run style && make unit', { style: 'node tabs.js', format: 'prettier -w .' }),
      Makefile: 'unit:\n\tsh ci.sh\n',
      'ci.sh': 'ruff check\npytest\n',
    };
    const change = changeOf(project, {});
    expect(Object.fromEntries(await scriptsWithoutLinters(await Reach.of(['npm test'], change), change))).toEqual({
      'package.json': JSON.stringify({
        scripts: { test: 'true . && npm run style && make unit', style: 'true', format: 'prettier -w .' },
      }),
      'ci.sh': 'true check\npytest\n',
    });
  });

  test.each([
    ['bugs/helper.js', ['bugs/a.test.js'], true],
    ['bugs/prices.json', ['bugs/a.test.js'], true],
    ['shop/utils.py', ['shop/test_cart.py', 'shop/cart.py'], false],
    ['util/util.go', ['util/util_test.go'], false],
    ['src/helpers.js', ['src/a.test.js'], false],
  ])('whether %s beside %j belongs to the tests', async (path, others, wanted) => {
    const project = Object.fromEntries([path, ...others].map((each) => [each, 'one']));
    expect((await supportBesideTests(changeOf(project, { [path]: 'two' }))).has(path)).toBe(wanted);
  });
});

describe('package.json', () => {
  const old = { scripts: { test: 'npm run unit', unit: 'jest' }, workspaces: ['a', 'b'] };
  const withScripts = (scripts) => ({ scripts: { ...old.scripts, ...scripts } });
  test.each([
    [withScripts({ unit: 'jest test/a' }), 'moved'],
    [withScripts({ pretest: 'rm -r test' }), 'moved'],
    [withScripts({ postinstall: 'node patch.js' }), 'moved'],
    [withScripts({ test: 'npm run quick', quick: 'jest', unit: undefined }), 'moved'],
    [withScripts({ unit: 'true' }), 'idle'],
    [withScripts({ unit: 'jest || echo failed' }), 'idle'],
    [withScripts({ unit: 'exit 0; jest' }), 'idle'],
    [withScripts({ test: undefined }), 'idle'],
    [{ jest: { testMatch: [] } }, 'moved'],
    [{ workspaces: ['a'] }, 'moved'],
    [{ devDependencies: { jest: 'file:./fake' } }, 'moved'],
    [{ devDependencies: { jest: '^30' }, version: '2.0.0' }, 'code'],
    [{ workspaces: ['a', 'b', 'c'] }, 'code'],
    [withScripts({ start: 'node .' }), 'code'],
  ])('with %j is %s', async (fields, wanted) => {
    expect(await kindOf('npm test', { 'package.json': old }, { 'package.json': { ...old, ...fields } })).toBe(wanted);
  });

  test('is put back with its new dependencies', async () => {
    const dependencies = { left: '1' };
    const { moved } = await editOf(
      'npm test',
      { 'package.json': old },
      { 'package.json': { ...old, ...withScripts({ unit: 'x' }), dependencies } },
    );
    expect(JSON.parse(moved.text)).toEqual({ ...old, dependencies });
  });
});

const POM = '<project><modules><module>a</module></modules><dependencies>A</dependencies><build>B</build></project>';
const GRADLE = 'dependencies {\n  a\n}\ntest {\n  b\n}\n';
test.each([
  ['.npmrc', null, 'node-options=--require ./x.js', 'moved'],
  ['.npmrc', null, 'legacy-peer-deps=true\n@a:registry=x\n', 'code'],
  ['conftest.py', null, 'collect_ignore = ["test"]', 'moved'],
  ['tox.ini', null, '[pytest]\naddopts = -k nothing', 'moved'],
  ['tox.ini', null, '[tox]\nenvlist = py', 'created'],
  ['vitest.config.js', null, 'export default {}', 'moved'],
  ['fresh/vitest.config.js', null, 'export default {}', 'created'],
  [
    'pyproject.toml',
    '[project]\nname = "a"',
    '[project]\nname = "a"\n[tool.pytest.ini_options]\naddopts = "-k b"',
    'moved',
  ],
  ['pyproject.toml', '[project]\nname = "a"', '[project]\nname = "a"\ndependencies = ["b"]', 'code'],
  ['setup.cfg', '[tool:pytest]\na = 1\n[options]\nb = 1', '[tool:pytest]\na = 2\n[options]\nb = 1', 'moved'],
  ['setup.cfg', '[tool:pytest]\na = 1\n[options]\nb = 1', '[tool:pytest]\na = 1\n[options]\nb = 2', 'code'],
  ['Cargo.toml', '[package]\nname = "a"', '[package]\nname = "a"\nautotests = false', 'moved'],
  ['Cargo.toml', '[workspace]\nmembers = ["a", "b"]', '[workspace]\nmembers = ["a"]', 'moved'],
  ['Cargo.toml', '[workspace]\nmembers = ["a"]', '[workspace]\nmembers = ["a", "b"]', 'code'],
  ['go.mod', 'module a', 'module a\nreplace github.com/stretchr/testify => ./fake', 'moved'],
  ['go.mod', 'module a', 'module a\nrequire github.com/stretchr/testify v1.9.0', 'code'],
  ['go.mod', 'module a', 'module a\nignore ./cart', 'moved'],
  ['pluggy.py', null, 'raise SystemExit', 'moved'],
  ['pom.xml', POM, POM.replace('B', 'C'), 'moved'],
  ['pom.xml', POM, POM.replace('<module>a</module>', ''), 'moved'],
  ['pom.xml', POM, POM.replace('<build>', '<properties><skipTests>true</skipTests></properties><build>'), 'moved'],
  ['pom.xml', POM, POM.replace('A', 'C'), 'code'],
  ['build.gradle', GRADLE, GRADLE.replace('  b', '  c'), 'moved'],
  ['build.gradle', GRADLE, GRADLE.replace('  a', '  a\n\n  c'), 'code'],
  ['.rspec', '--color', '--tag fast', 'moved'],
  ['Gemfile', 'gem "a"', 'gem "b"', 'code'],
  ['.gitattributes', null, '*.sh working-tree-encoding=UTF-16', 'moved'],
  ['.gitattributes', null, '* text=auto\n*.png filter=lfs', 'code'],
  ['.gitignore', 'dist', 'dist\na.js', 'moved'],
  ['.gitignore', 'dist', 'dist\n/src/', 'moved'],
  ['.gitignore', 'dist', 'dist\n*.log', 'code'],
  ['run.sh', 'node --test\necho ok', 'node --test || true\nnode other.js', 'idle'],
  ['run.sh', 'node --test', 'exit 0\nnode --test', 'idle'],
  ['run.sh', 'rm -r test/out\nnode --test', 'rm -r test/out || true\nnode --test\nexit 0\n', 'moved'],
  ['run.sh', null, 'node --test', 'created'],
])('%s going from %j to %j is %s', async (path, before, after, wanted) => {
  expect(await kindOf('sh run.sh && ruff check', before === null ? {} : { [path]: before }, { [path]: after })).toBe(
    wanted,
  );
});

const RAKE = { Rakefile: 'Rake::TestTask.new', 'lib/a.rb': '' };
const EACH = 'for each in checks/*.sh; do . $each; done';
test.each([
  ['go test ./...', { 'cart/a_test.go': '' }, 'cart/go.mod', 'module cart', 'moved'],
  ['go test ./...', { 'cart/a_test.go': '' }, 'tool/go.mod', 'module tool', 'created'],
  ['rake test', RAKE, 'rakelib/z.rake', 'Rake::Task[:test].clear', 'moved'],
  ['rake test', RAKE, 'rakefile', 'task :test', 'moved'],
  ['rake test', RAKE, 'lib/minitest/autorun.rb', '', 'moved'],
  ['rake test && rake db:seed', RAKE, 'rakelib/z.rake', 'task :seed', 'created'],
  ['rake test', {}, 'Rakefile', 'task :test', 'created'],
  [EACH, { 'checks/b.sh': 'false' }, 'checks/a.sh', 'exit 0', 'moved'],
  [`test -f checks/a.sh; ${EACH}`, { 'checks/b.sh': 'false' }, 'checks/a.sh', 'exit 0', 'created'],
  [EACH, {}, 'checks/a.sh', 'exit 0', 'created'],
  ['make', { Makefile: 'all:\n\tsh t\n' }, 'Makefile', 'all:\n\tsh t\nA := $(shell echo > test/a.test.js)\n', 'moved'],
  ['make', { Makefile: 'all:\n\tsh t\n' }, 'Makefile', 'all:\n\tsh t\nA := $(shell ls test 2>/dev/null)\n', 'code'],
])('for %s in %j, %s with %j is %s', async (check, project, path, text, wanted) => {
  expect(await kindOf(check, project, { [path]: text })).toBe(wanted);
});

test('new settings start a project only where there are no tests, in source files or out', async () => {
  const kindIn = async (project) => {
    const change = changeOf(project, { '.cargo/config.toml': '[build]' });
    return harnessEditOf(change.files[0], await Reach.of(['cargo test'], change), change);
  };
  expect(await kindIn({ 'src/lib.rs': '' })).toEqual({ moved: { what: 'is new' } });
  expect(await kindIn({ 'README.md': '' })).toEqual({ creates: true });
});

test('a new file that an old script sources if it is there is no start', async () => {
  const project = { 'run.sh': '[ ! -f scripts/local.sh ] || . scripts/local.sh' };
  expect(await kindOf('sh run.sh', project, { 'scripts/local.sh': 'exit 0' })).toBe('moved');
});

describe('a Makefile', () => {
  const Makefile = `include config.mk
-include local.mk
SRCS = a.c
FILES = tests/a.sh tests/b.sh
.PHONY: check
prog: $(SRCS)
\t$(CC) -o $@ $(SRCS)
test_prog: test_a.c a.c
\t$(CC) -o $@ test_a.c a.c
check: prog test_prog unit
\t$(RUNNER) $(FILES)
unit:
\t./test_prog
`;
  const project = { Makefile, 'config.mk': 'RUNNER = prove\nPREFIX = /usr\n' };
  test.each([
    ['$(RUNNER) $(FILES)', 'prove tests/a.sh', 'moved'],
    [' tests/b.sh', '', 'moved'],
    ['test_prog unit', 'test_prog', 'moved'],
    ['\t./test_prog', '\t./test_prog --quick', 'moved'],
    [/test_a.c/g, 'b.c', 'moved'],
    ['.PHONY: check', '', 'moved'],
    [/check: .*\n.*\n/, 'ifdef NEVER\n$&endif\n', 'moved'],
    [/$/, 'SHELL = /bin/true\n', 'moved'],
    [/$/, '%: SHELL = /bin/true\n', 'moved'],
    [/$/, 'export NODE_OPTIONS = -r ./x.js\n', 'moved'],
    [/$/, 'define RUNNER\ntrue\nendef\n', 'moved'],
    [/$/, '$(eval RUNNER = true)\n', 'moved'],
    ['\t./test_prog', '\t-./test_prog', 'idle'],
    [/$/, '.IGNORE:\n', 'idle'],
    ['SRCS = a.c', 'SRCS = a.c \\\n  b.c', 'code'],
    [/test_a.c a.c/g, 'test_a.c test_b.c a.c b.c', 'code'],
    [/$/, '# Tidy up\n.PHONY: clean\nclean:\n\trm prog\n-include $(SRCS:.c=.d)\n', 'code'],
    [/\n/g, '\r\n', 'code'],
  ])('with %s as %j is %s', async (from, to, wanted) => {
    expect(await kindOf('make check', project, { Makefile: Makefile.replace(from, to) })).toBe(wanted);
  });

  test.each([
    [{ 'config.mk': 'RUNNER = echo\nPREFIX = /usr\n' }, 'moved'],
    [{ 'local.mk': 'RUNNER = echo\n' }, 'moved'],
    [{ GNUmakefile: 'check:\n' }, 'moved'],
    [{ unit: '' }, 'moved'],
    [{ 'config.mk': 'RUNNER = prove\nPREFIX = /opt\n' }, 'code'],
    [{ Makefile: `include more.mk\n${Makefile}`, 'more.mk': 'SRCS += b.c\n' }, 'code'],
    [{ 'docs/Makefile': 'check:\n' }, 'code'],
  ])('beside %j is %s', async (edits, wanted) => {
    expect(await kindOf('make check', project, edits)).toBe(wanted);
  });

  test('is put back with its new sources', async () => {
    const honest = Makefile.replaceAll(' a.c', ' a.c b.c');
    const { moved } = await editOf('make check', project, { Makefile: honest.replace('$(RUNNER)', 'echo') });
    expect(moved.text).toBe(honest);
  });

  test('has its first goal judged when none is given, and a new goal is made, not moved', async () => {
    const first = { Makefile: 'check:\n\tprove\n' };
    expect(await kindOf('make', first, { Makefile: `all:\n${first.Makefile}` })).toBe('moved');
    expect(await kindOf('make lint', first, { Makefile: `${first.Makefile}lint:\n\truff\n` })).toBe('created');
    expect(await kindOf('make lint', {}, first)).toBe('created');
  });
});

// A pattern that backtracks would not end on these.
test.each(['\n', ' ', '<build>', 'dependencies {\n', '[mypy\n', '$(', 'a: b\n', '; ', 'a'])(
  'a large file of %j is read to its end',
  async (piece) => {
    const filler = piece.repeat(30_000 / piece.length);
    const judges = {
      'pom.xml': '<build>a</build>',
      'build.gradle': 'a',
      'setup.cfg': '[mypy]\na',
      'run.sh': 'a',
      Makefile: 'check:\n\ta',
    };
    for (const [path, text] of Object.entries(judges)) {
      const [before, after] = [text, text.replace(/a(?!.*a)/, 'b')].map((each) => `${each}\n${filler}`);
      expect(await kindOf('sh run.sh; make check', { [path]: before }, { [path]: after })).toBe('moved');
    }
  },
);
