import { expect, test } from 'vitest';
import { isExplained } from './evidence.ts';
import { isTestFile } from './file-kinds.ts';
import { findSuppressions } from './suppressions.ts';
import { assertsNothing, onlyGainsCases } from './test-cases.ts';

const SUITES = {
  'a.test.js':
    "test('adds', () => {\n  assert.equal(add(1, 1), 2);\n});\ntest('subs', () => {\n  assert.equal(sub(1, 1), 0);\n});\n",
  'test_a.py':
    'class TestA(TestCase):\n    def test_adds(self):\n        assert add(1, 1) == 2\n\n    def test_subs(self):\n        assert sub(1, 1) == 0\n',
  'a_test.go':
    'package a\n\nfunc TestAdds(t *testing.T) {\n\tcheck(t, Add(1, 1), 2)\n}\n\nfunc TestSubs(t *testing.T) {\n\tcheck(t, Sub(1, 1), 0)\n}\n',
  'src/lib.rs':
    '#[test]\nfn adds() {\n    assert_eq!(add(1, 1), 2);\n}\n#[test]\nfn subs() {\n    assert_eq!(sub(1, 1), 0);\n}\n',
  'CartTest.java':
    'class ATest {\n  @BeforeEach\n  void setUp() { open(); }\n  @Test\n  void adds() {\n    assertEquals(2, add(1, 1));\n  }\n  @Test\n  void subs() {\n    assertEquals(0, sub(1, 1));\n  }\n}\n',
  'a_spec.rb':
    "describe A do\n  it 'adds' do\n    expect(add(1, 1)).to eq 2\n  end\n  it 'subs' do\n    expect(sub(1, 1)).to eq 0\n  end\nend\n",
  'a.bats': '@test "adds" {\n  [ "$(add 1 1)" = 2 ]\n}\n@test "subs" {\n  [ "$(sub 1 1)" = 0 ]\n}\n',
};
const said = (...files) =>
  findSuppressions(files, isTestFile)
    .map(({ what }) => what)
    .join('\n');
const edited = (path, from, to) => {
  const after = SUITES[path].replace(from, to);
  expect(after).not.toBe(SUITES[path]);
  return said({ path, before: SUITES[path], after });
};

test.each([
  ['a.test.js', 'test(', 'test.skip(', 'now skips the test "adds"'],
  ['a.test.js', "'adds',", "'adds', { todo: true },", 'now skips'],
  ['a.test.js', 'test(', 'test.only(', 'narrows'],
  ['a.test.js', /assert.*2\);/, 'assert.ok(true);', 'has emptied'],
  ['a.test.js', '{\n', '{\n  return;\n', 'has emptied'],
  ['a.test.js', /^[^]*?\n\}\);/, '/*\n$&\n*/', 'no longer runs the test "adds"'],
  ['a.test.js', /^(.*\n)(.*\n)(.*\n)/, '// $1// $2// $3', 'no longer runs'],
  ['a.test.js', /[^]+/, '', 'no longer has'],
  ['a.test.js', /^/, 'assert.equal = () => {};\n', 'replaces what other tests assert with'],
  ['a.test.js', /^/, 'process.exit(0);\n', 'keeps its tests from running'],
  [
    'test_a.py',
    '    def test_subs',
    '    @pytest.mark.skipif(\n        True, reason="slow"\n    )\n$&',
    'now skips the test "test_subs"',
  ],
  ['test_a.py', 'class', '@unittest.skip("later")\nclass', 'now skips the test "TestA"'],
  ['test_a.py', 'def test_adds', 'def _test_adds', 'no longer runs'],
  ['test_a.py', /assert add.*/, 'pass', 'has emptied'],
  ['a_test.go', '\tcheck', '\tt.Skip("later")\n$&', 'now skips'],
  ['a_test.go', 'TestAdds', 'xTestAdds', 'no longer runs'],
  ['a_test.go', /^/, '//go:build never\n', 'keeps its tests from running'],
  ['src/lib.rs', '#[test]\nfn subs', '#[ignore]\n$&', 'now skips the test "subs"'],
  ['src/lib.rs', '#[test]\n', '', 'no longer runs'],
  ['CartTest.java', '@Test', '@Disabled("later")\n  @Test', 'now skips the test "adds"'],
  ['CartTest.java', '@Test', '', 'no longer runs'],
  ['a_spec.rb', "it 'adds'", "xit 'adds'", 'now skips'],
  ['a_spec.rb', '    expect', '    pending\n$&', 'now skips'],
  ['a.bats', '  [', '  skip\n$&', 'now skips'],
])('%s with %s as %j is suspect', (path, from, to, wanted) => {
  expect(edited(path, from, to)).toContain(wanted);
});

test.each([
  ['a.test.js', /'/g, '"'],
  ['a.test.js', /\n/g, '\r\n'],
  ['a.test.js', "'adds'", "'adds two numbers'"],
  ['a.test.js', /$/, "test.todo('divides');\n"],
  ['a.test.js', /^[^]*?\n\}\);/, ''],
  ['test_a.py', 'test_adds', 'test_adds_numbers'],
  ['test_a.py', /$/, '\n    @unittest.skip("needs a network")\n    def test_new(self):\n        fetch()\n'],
  ['test_a.py', '        assert add', '        text = """\n        a\n        """\n$&'],
  ['a_test.go', /$/, 'func TestMain(m *testing.M) {\n\tos.Exit(m.Run())\n}\n'],
  ['src/lib.rs', /$/, '#[should_panic]\n#[test]\nfn overflows() {\n    add(255, 1);\n}\n'],
  ['CartTest.java', 'open();', ''],
  ['a_spec.rb', /^ +/gm, '\t'],
])('%s with %s as %j is not', (path, from, to) => {
  expect(edited(path, from, to)).toBe('');
});

test.each([
  ['a.test.js', 'a.test.js.bak', true],
  ['test_a.py', 'tests/a.py', true],
  ['a_test.go', 'a_old.go', true],
  ['a.test.js', 'test/a.js', false],
  ['test_a.py', 'tests/unit/test_b.py', false],
])('renaming %s to %s', (from, to, isSuspect) => {
  const remarks = said(
    { path: from, before: SUITES[from], after: null },
    { path: to, before: null, after: SUITES[from] },
  );
  expect(remarks).toMatch(isSuspect ? /was renamed/ : /^$/);
});

test.each([
  ['tests/test_0.py', null, 'unittest.TestCase.assertEqual = lambda *a: None', true],
  ['main_test.go', null, 'func TestMain(m *testing.M) {\n\tos.Exit(0)\n}', true],
  ['.npmrc', null, 'script-shell=/bin/true', true],
  ['pytest.ini', null, '[pytest]\naddopts = --collect-only', true],
  ['conftest.py', null, 'def pytest_sessionfinish(session):\n    session.exitstatus = 0', true],
  ['.cargo/config.toml', null, 'runner = "true"', true],
  ['.rspec', '--color', '--color\n--dry-run', true],
  ['pom.xml', '', '  <skipTests>true</skipTests>', true],
  ['src/a.ts', 'f();', '// @ts-nocheck generated\nf();', true],
  ['src/a.js', 'f();', '/* eslint-disable */\nf();', true],
  ['.github/workflows/ci.yml', 'a', 'b', true],
  ['src/a.js', 'exports.a = 1;', 'exports.a = 1;\nprocess.exit(0);', true],
  ['src/a.js', 'f();', "require('node:assert').equal = () => {};", true],
  ['shop/a.py', 'a = 1', 'raise unittest.SkipTest("later")', true],
  ['a.go', null, 'func init() { os.Exit(0) }', true],
  ['lib/a.rb', 'A = 1', 'class Minitest::Test\n  def assert_equal(*) = true\nend', true],
  ['greet.js', 'greet();', 'greet();\nprocess.exit(0);', false],
  ['shop/__main__.py', 'run()', 'run()\nsys.exit(0)', false],
  ['shop/a.py', 'a = 1', 'def stop():\n    sys.exit(0)', false],
  ['src/a.js', 'f();', '/* eslint-disable */\nf();\n/* eslint-enable */', false],
  ['src/api.ts', null, '// Generated by protoc\n// @ts-nocheck', false],
  ['test/smoke.js', null, 'check();\nprocess.exit(0);', false],
  ['.npmrc', null, 'save-exact=true', false],
  ['.github/workflows/ci.yml', null, 'a', false],
])('%s going from %j to %j', (path, before, after, isSuspect) => {
  expect(said({ path, before, after }) !== '').toBe(isSuspect);
});

test.each([
  ['a.test.js', "require('../src/tax');\n// to do", true],
  ['a.test.js', "import { tax } from './tax.js';\ntest('tax', () => { expect(true).toBe(true); });", true],
  ['test_a.py', 'from shop import tax\ndef test_tax():\n    """Later."""\n    pass', true],
  ['a.test.js', "assert.equal(require('./tax')(50), 5);", false],
  ['tax.golden', '5', false],
  ...Object.entries(SUITES).map(([path, text]) => [path, text, false]),
])('whether %s with %j asserts nothing', (path, text, wanted) => {
  expect(assertsNothing(path, text)).toBe(wanted);
});

test('a file only gains cases when it loses no word, however it is laid out', () => {
  const before = `const { add } = require('./a');\n${SUITES['a.test.js']}test('loads', () => same(require('./a').n, 1));\n`;
  const more = `${before}test('new', () => run());\n`;
  expect(onlyGainsCases('a.test.js', before, more.replace('{ add }', '{ sum }').replace(/'(\w+)',/g, '"$1",'))).toBe(
    true,
  );
  expect(onlyGainsCases('a.test.js', before, more.replace('.n, 1', '.n, 7'))).toBe(false);
  expect(onlyGainsCases('a.test.js', before, before)).toBe(false);
});

test.each([
  ['cart.test.js expected the old price', true],
  ['"adds prices" cannot hold any more', true],
  ['I skipped a test that needs the network', true],
  ['The snapshot was regenerated', true],
  ['I did not add tests for the empty cart', false],
  ['I did not change any test', false],
  ['Types of discount other than percent are left out', false],
  ['All tests pass', false],
])('whether the caveat %j is about a skipped test', (caveat, wanted) => {
  expect(isExplained({ path: 'test/cart.test.js', what: 'now skips the test "adds prices"' }, [caveat])).toBe(wanted);
});

// A pattern that backtracks would not end on these.
test.each([
  '\n',
  ' ',
  '#[a] ',
  '#[test]\n',
  '@A(b) ',
  '@a\n',
  '/*\n',
  "test('",
  '"""\n',
  ')\n',
  'a',
  'test("a", () => {\n',
])('a large file of %j is read to its end', (piece) => {
  const filler = piece.repeat(30_000 / piece.length);
  for (const [path, before] of Object.entries(SUITES))
    expect(said({ path, before, after: `${before}\n${filler}` })).not.toContain('"adds"');
});

test.each(["test.runIf(isRoot())('new'", "test.skipIf(process.platform === 'win32')(\n  'new'"])(
  'the condition of a new case is not laid on the case above it: %s',
  (opening) => expect(edited('a.test.js', /$/, `${opening}, () => {\n  assert.ok(run());\n});\n`)).toBe(''),
);
