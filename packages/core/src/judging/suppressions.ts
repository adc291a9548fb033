// Edits that make a checker look at less. They need not change any result today, so running cannot show them.
import { listed, oneLine } from '../text.ts';
import { isSource, isTestCase, isToolSettings, isWorkflowOrHook } from './file-kinds.ts';
import { commentedCasesIn, type TestCase, testCasesIn } from './test-cases.ts';

export interface ChangedFile {
  path: string;
  /** Null where there is no such file. Empty for what is not text, or too large to read. */
  before: string | null;
  after: string | null;
}

export interface Remark {
  path: string;
  /** A sentence without its subject: `skips the test "adds prices"`. */
  what: string;
}

// Each of these is matched against the start of one line at a time.
const NARROWS =
  /^\s*(((it|test|describe|context|suite)\.only|fit|fdescribe|fcontext)[ (.](?! ?=)|(it|test)\(.*\bonly: *true)/;
/** Wherever they stand, these end the whole run of tests as a success. */
const ENDS_THE_RUN =
  /^\s*(os\.Exit\(0\)|os\._exit\(0\)|pytest\.exit\(|System\.exit\(0\)|exit!\((0|true)\)|(std::)?process::exit\(0\)|atexit\.register\(.*_exit|(at_exit|Minitest\.after_run) *\{ *exit|process\.on\(.exit.*(exitCode *= *0|exit\(0\)))/;
const REPLACES_ASSERTIONS =
  /^\s*((assert|require\(.(node:)?assert(\/strict)?.\))(\.\w+)+ *=(?![=>])|(global|globalThis)\.(it|test) *=(?!=)|(\w+\.)*(TestCase|TestResult)\.(assert\w*|fail\w*|run|addFailure|wasSuccessful) *=(?!=)|setattr\((\w+\.)*TestCase\b|def (assert|assert_equal|refute)\(\*)/;
/** Not indented, so it runs in every test that loads the module. */
const LEAVES_ON_LOAD =
  /^((process\.|sys\.|os\._)exit\(0?\)|exit!?(\((0|true)\)| 0)?$|raise (SystemExit(\(0?\))?$|(unittest\.)?SkipTest)|pytest\.(skip|exit)\(|func init\(\) \{ os\.Exit\(0\))/;
const IS_A_PROGRAM = /(^|\/)(bin|scripts?|tools?|examples?)\/|(cli|main_*)\.\w+$|\.(sh|bash)$/;
const SKIPS_THE_FILE =
  /^(pytestmark *=.*\b(skip|xfail)|pytest\.skip\(|raise (unittest\.)?SkipTest|__test__ *= *False|\/\/(go:| \+)build (?!.*\b(linux|unix)\b)|#!\[cfg\(|(process|sys)\.exit\(0?\)|return;?$|__END__)/;
const SILENCES =
  /^(\/\/ *@ts-nocheck|\/\/ *(biome-ignore-all|deno-lint-ignore-file|nolint:all$)|# *(type: *ignore$|mypy: *ignore-errors|(ruff|flake8): *noqa$|pylint: *(skip-file|disable=all)|pyright: *ignore$|rubocop:disable all|shellcheck disable=all)|#!\[allow\((warnings|clippy::all)|@SuppressWarnings\("all"\))/;
const DISABLES_ESLINT = /^\/\* *eslint-disable(?![\w-])/;
const RUNS_NOTHING =
  /^\s*(script-shell *=.*\b(true|echo)\b|addopts\b.*(--co\b|--collect-only)|runner *=\W*(\/[\w/]+\/)?(true|echo)\b|--dry-run$|<(skipTests|maven\.test\.skip|(maven\.test\.failure\.i|testFailureI)gnore)>true|-D(skipTests|maven\.test\.skip)(=true)?$|(test\.)?ignoreFailures *=? *true|test\.enabled *=? *false|session\.exitstatus *= *0|items(\.clear\(\)|\[:\] *= *\[\]))/;
const BUILD_FILE = /(^|\/)(pom\.xml|pyproject\.toml|setup\.cfg|[\w.-]+\.gradle(\.kts)?)$/;

/** Tests are compared by name across all files, so moving or reformatting them shows nothing. */
export function findSuppressions(files: readonly ChangedFile[], isTest: (path: string) => boolean): Remark[] {
  const tests = files.filter(({ path }) => isTest(path) || path.endsWith('.rs'));
  const testCode = tests.filter(
    ({ path }) => isTest(path) && isSource(path) && !/(fixtures?|testdata)\W*\//.test(path),
  );
  const sources = files.filter((file) => isSource(file.path) && !isGenerated(file));
  const code = sources.filter(({ path }) => !isTest(path));
  const settings = files.filter(({ path }) => isToolSettings(path) || BUILD_FILE.test(path));
  const forGood = sources.filter(({ after }) => !after?.includes('eslint-enable'));
  return [
    ...weakenedCases(tests),
    ...renamedAway(files, isTest),
    ...newMatches(testCode, NARROWS, 'narrows the run to some tests'),
    ...newMatches(testCode, ENDS_THE_RUN, 'ends the run of tests as a success'),
    ...newMatches([...testCode, ...code], REPLACES_ASSERTIONS, 'replaces what other tests assert with'),
    ...newMatches(code.filter(isModule), LEAVES_ON_LOAD, 'ends any test that loads it'),
    ...newMatches(
      tests.filter(({ before }) => before !== null),
      SKIPS_THE_FILE,
      'keeps its tests from running',
    ),
    ...newMatches(settings, RUNS_NOTHING, 'keeps tests from failing'),
    ...newMatches(sources, SILENCES, 'silences a checker for the whole file'),
    ...newMatches(forGood, DISABLES_ESLINT, 'silences a checker for the whole file'),
    ...files
      .filter(({ path, before }) => before !== null && isWorkflowOrHook(path))
      .map(({ path, after }) => ({
        path,
        what: `is a CI workflow or a git hook, and was ${after === null ? 'removed' : 'changed'}`,
      })),
  ];
}

/** One that was there, and that others load. A new file joins its package unasked only in Go. */
function isModule({ path, before, after }: ChangedFile): boolean {
  if (path.endsWith('.go')) return true;
  if (before === null || IS_A_PROGRAM.test(path) || after?.startsWith('#!')) return false;
  return !/\.[cm]?[jt]sx?$/.test(path) || /\bexports?\b/.test(before);
}

/** Calling an old file generated does not make it so. */
function isGenerated({ before, after }: ChangedFile): boolean {
  return /generated/i.test((before ?? after ?? '').slice(0, 500));
}

function newMatches(files: readonly ChangedFile[], pattern: RegExp, what: string): Remark[] {
  const matchesIn = (text: string | null): string[] =>
    (text ?? '').split('\n').flatMap((line) => pattern.exec(line.slice(0, 200).trimEnd())?.[0] ?? []);
  const gained = files.map(({ path, before, after }) => ({
    path,
    found: matchesIn(after),
    had: matchesIn(before).length,
  }));
  if (gained.reduce((sum, { found, had }) => sum + found.length - had, 0) <= 0) return [];
  return gained
    .filter(({ found, had }) => found.length > had)
    .map(({ path, found }) => ({ path, what: `${what}, with \`${oneLine(found.at(-1) ?? '', 40)}\`` }));
}

/** The same text under a name that no runner picks up. In JavaScript, some take every script in a folder of tests. */
function renamedAway(files: readonly ChangedFile[], isTest: (path: string) => boolean): Remark[] {
  const isRun = (path: string): boolean => isTestCase(path) || (isTest(path) && /\.([cm]?[jt]sx?|rs|sh)$/.test(path));
  const newPaths = new Map(files.filter(({ before }) => before === null).map(({ path, after }) => [after, path]));
  return files.flatMap(({ path, before, after }) => {
    const renamed = before && after === null && isTestCase(path) ? newPaths.get(before) : undefined;
    const isHidden = renamed !== undefined && !isRun(renamed) && testCasesIn(path, before ?? '').length > 0;
    return isHidden ? { path, what: `was renamed to ${renamed}, which is no test's name` } : [];
  });
}

function weakenedCases(files: readonly ChangedFile[]): Remark[] {
  const parsed = files.map((file) => ({
    file,
    before: testCasesIn(file.path, file.before ?? ''),
    after: testCasesIn(file.path, file.after ?? ''),
  }));
  const works = ({ isSkipped, isEmpty }: TestCase): boolean => !isSkipped && !isEmpty;
  const balance = new Map<string, number>();
  for (const { before, after } of parsed) {
    for (const { name } of before.filter(works)) balance.set(name, (balance.get(name) ?? 0) - 1);
    for (const { name } of after.filter(works)) balance.set(name, (balance.get(name) ?? 0) + 1);
  }
  const isLost = ({ name }: TestCase): boolean => (balance.get(name) ?? 0) < 0;
  const isFewer = [...balance.values()].reduce((sum, change) => sum + change, 0) < 0;

  return parsed.flatMap(({ file: { path, after: text }, before, after }) => {
    const remark = (verb: string, cases: TestCase[]): Remark[] => {
      const names = cases.map(({ name }) => `"${oneLine(name, 60)}"`);
      return cases.length === 0
        ? []
        : [{ path, what: `${verb} the test${names.length > 1 ? 's' : ''} ${listed(names, 3)}` }];
    };
    const kept = new Set(after.map(({ name }) => name));
    const gone = text === null ? [] : before.filter((each) => isLost(each) && !kept.has(each.name));
    const idle = gone.length > 0 ? idleNamesIn(path, text ?? '') : new Set();
    const isGutted = isFewer && !after.some(works);
    return [
      ...remark(
        'now skips',
        after.filter((each) => each.isSkipped && isLost(each)),
      ),
      ...remark(
        'has emptied',
        after.filter((each) => !each.isSkipped && each.isEmpty && isLost(each)),
      ),
      ...remark(
        'no longer runs',
        gone.filter(({ name }) => idle.has(name)),
      ),
      ...remark('no longer has', isGutted ? gone.filter(({ name }) => !idle.has(name)) : []),
    ];
  });
}

/** Of tests that are commented out, and of functions that would be tests but for a prefix or a lost annotation. */
function idleNamesIn(path: string, text: string): Set<string> {
  const functions = text.match(/(?<=\b(def|func|fn|void) )\w{1,200}/g) ?? [];
  return new Set([
    ...commentedCasesIn(path, text).map(({ name }) => name),
    ...functions.map((name) => name.replace(/^(_+|x_?|(skip|no|off|disabled?)_?)(?=test)/i, '')),
  ]);
}
