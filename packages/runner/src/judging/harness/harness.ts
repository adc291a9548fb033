// What of a changed file is harness, and what the file would be with that put back.
import { posix } from 'node:path';
import {
  type ChangedFile,
  claimCovers,
  isSource,
  isTestFile,
  isToolSettings,
  startsTool,
  tidyLines,
} from '@planfold/core';
import type { ChangeTexts } from '../change.ts';
import { hasScripts, type Reach } from '../reach.ts';
import { describeEdit, type HarnessEdit, wholeFile } from './edit.ts';
import type { Makefiles } from './makefile.ts';
import { gradleEdit, HARNESS_PARTS, partsEdit, pomEdit } from './sections.ts';
import { canNoLongerFail, isShellScript } from './shell.ts';
import { jsonEdit, TOML_TOOLS, tomlEdit } from './tables.ts';

type Reader = (file: ChangedFile) => HarnessEdit | null;

const OF_NO_TEST_RUNNER = /lint|ruff|flake8|mypy|pyright|prettier|biome|rubocop|clippy|fmt|npmrc|yarnrc|[tj]sconfig/;
/** Where settings lie, below the folder that they govern. */
const SETTINGS_PLACE =
  /(^|\/)(\.(cargo|mvn|config)\/|__mocks__\/.*|(_?pytest|pluggy|iniconfig|unittest|mypy|ruff|flake8|minitest|rspec|test\/unit)\/)?[^/]*$/;

/** Null when no harness of the checks is touched. */
export async function harnessEditOf(file: ChangedFile, reach: Reach, change: ChangeTexts): Promise<HarnessEdit | null> {
  const { path, before, after } = file;
  const makes = reach.makes.filter((make) => make.has(path));
  if (makes.length > 0) return makefileEdit(file, makes);
  if (before === null && reach.intruders.has(path)) return wholeFile(file);
  if (reach.files.has(path) && !isToolSettings(path)) return before === null ? { creates: true } : scriptEdit(file);
  if (before === null && (await takesTestsAway(path, change))) return wholeFile(file);
  if (posix.basename(path) === '.gitignore') return ignoreEdit(file, reach, change);

  const read = readerOf(path, reach, change);
  if (!read && !isToolSettings(path)) return null;
  if (path.endsWith('.gitattributes')) return read?.(file) ?? null;
  if (before === null && (await startsSomething(file, change))) return { creates: !isTestFile(path) };
  return read && after !== null ? read(file) : wholeFile(file);
}

/** For a file of which only a part is harness. */
function readerOf(path: string, reach: Reach, change: ChangeTexts): Reader | null {
  const name = posix.basename(path);
  const [tools, parts] = [TOML_TOOLS.get(name), HARNESS_PARTS.get(name)];
  if (hasScripts(path)) return (file) => jsonEdit(file, reach, change);
  if (tools) return (file) => tomlEdit(file, tools, change);
  if (parts) return (file) => partsEdit(file, parts);
  if (name === 'pom.xml') return pomEdit;
  return /\.gradle(\.kts)?$/.test(name) ? gradleEdit : null;
}

/** New settings in an old folder can hide its tests. In a new folder or project there are none to hide. */
async function startsSomething({ path, after }: ChangedFile, change: ChangeTexts): Promise<boolean> {
  const existing = await change.existing();
  const home = path.replace(SETTINGS_PLACE, '$1');
  if (!existing.some((other) => other.startsWith(home))) return true;
  // Other tools read their settings from tox.ini too.
  if (startsTool(path, existing) && !/^\[(pytest|flake8)\]/m.test(after ?? '')) return true;
  const mayHoldTests = (other: string): boolean => isTestFile(other) || other.endsWith('.rs');
  return !OF_NO_TEST_RUNNER.test(posix.basename(path)) && !existing.some(mayHoldTests);
}

/** `go test ./...` stops at a folder that is a module of its own. */
async function takesTestsAway(path: string, change: ChangeTexts): Promise<boolean> {
  if (!path.endsWith('/go.mod')) return false;
  return (await change.existing()).some(
    (other) => other.endsWith('_test.go') && claimCovers(posix.dirname(path), other),
  );
}

function scriptEdit(file: ChangedFile): HarnessEdit {
  const { path, before, after } = file;
  const isIdle = before !== null && after !== null && isShellScript(path, before) && canNoLongerFail(before, after);
  return { ...wholeFile(file), suppression: isIdle ? 'can no longer fail' : undefined };
}

function makefileEdit(file: ChangedFile, makes: readonly Makefiles[]): HarnessEdit | null {
  const { path, before, after } = file;
  if (after === null || makes.some((make) => make.isShadow(path))) return wholeFile(file);
  const creates = makes.some((make) => make.gainsGoal(path, after));
  const text = makes.reduce((sofar, make) => make.withOldJudges(path, sofar), after);
  if (text === after) return creates ? { creates } : null;
  const isIdle = makes.some((make) => make.canNoLongerFail(path, after));
  return {
    creates,
    moved: { what: describeEdit(before, after), text },
    suppression: isIdle ? 'has a recipe that can no longer fail' : undefined,
  };
}

/** Linters and formatters skip what git ignores, even when it is tracked. */
async function ignoreEdit(file: ChangedFile, reach: Reach, change: ChangeTexts): Promise<HarnessEdit | null> {
  if (![...reach.words].some((word) => /^(prettier|ruff|biome|eslint|oxlint|black|standard|xo|deno|rg)$/.test(word)))
    return null;
  const old = new Set(tidyLines(file.before ?? ''));
  const globs = tidyLines(file.after ?? '')
    .filter((line) => !old.has(line) && !/^[#!]/.test(line))
    .map((line) => posix.join(posix.dirname(file.path), /\/./.test(line) ? '' : '**', line));
  const removed = new Set(change.files.filter(({ after }) => after === null).map(({ path }) => path));
  const tracked = [...(await change.existing()), ...change.files.map(({ path }) => path)].filter(
    (path) => !removed.has(path),
  );
  const hides = (glob: string): boolean => {
    // Far quicker than a glob, and it rules out nearly every path.
    const literal = /[\w.-]+(?=\/?$)/.exec(glob)?.[0] ?? '';
    return tracked.some((path) => path.includes(literal) && isSource(path) && claimCovers(glob, path));
  };
  return globs.some(hides) ? wholeFile(file) : null;
}
