import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '@planfold/git';
import { decodeText } from '@planfold/plans';

export interface Detection {
  name: string;
  setup: string | null;
  verify: string | null;
  /** `verify` would fail for want of tests, so it gives way to another toolchain's. */
  lacksTests?: boolean;
  /** Its commands take in the projects of its kind in the folders below. */
  isWorkspace?: boolean;
  /** Asked only of a clean worktree. Null when `setup` cannot safely be divided there. */
  halves?: (() => Halves | null) | undefined;
}

/** A setup as a half whose result can be cloned into another worktree, and a half that has to run in each. */
export interface Halves {
  /** Prints `installer` and a digest of the tools and settings that `unpack` would use. */
  describe: string;
  unpack: string;
  /** All that `unpack` makes. */
  folders: string[];
  /** The text of files that it reads, which git may not track. */
  inputs: string[];
  finish: string;
}

/** The folders that a build file names as its modules. They have its output too, however deep they lie. */
export interface Modules {
  listedIn: RegExp;
  of: (text: string) => string[];
}

/** One language's tools. */
export interface Ecosystem {
  detect(folder: string): Detection | null;
  /** Base names or base-name globs. */
  manifests: readonly string[];
  /** By the lockfile's name: the command that updates it, given the folder that holds it. */
  lockfiles: Readonly<Record<string, (folder: string) => string>>;
  /** Gitignore patterns. */
  neverCommitted: readonly string[];
  /** Folders that are output when they lie beside such a file. Anywhere else, they may well be source. */
  output?: { beside: RegExp; folders: readonly string[]; modules?: Modules };
  /** It often only wraps a language's own tools, so it counts where those give no check. */
  isFallback?: boolean;
}

export const hasFile = (folder: string, ...names: string[]): boolean =>
  names.some((name) => existsSync(join(folder, name)));

/** Empty when it cannot be read: the project's own tools explain that better than detection could. */
export function readText(folder: string, name: string): string {
  try {
    // `pip freeze > requirements.txt` in PowerShell writes UTF-16.
    return decodeText(readFileSync(join(folder, name))).text;
  } catch {
    return '';
  }
}

export const filesLike = (folder: string, name: RegExp): string[] =>
  namesIn(folder)
    .filter((each) => name.test(each))
    .sort();

/** The first group of each match. */
export const captures = (text: string, pattern: RegExp): string[] =>
  [...text.matchAll(pattern)].map(([, first = '']) => first);

/** Null when it is not valid JSON. */
export function readJson(folder: string, name: string): unknown {
  try {
    return JSON.parse(readText(folder, name));
  } catch {
    return null;
  }
}

/** The value at this path in parsed JSON or TOML of any shape. */
export function fieldAt(document: unknown, ...path: string[]): unknown {
  return path.reduce((value, key) => (isTable(value) && Object.hasOwn(value, key) ? value[key] : undefined), document);
}

export const keysAt = (document: unknown, ...path: string[]): string[] => {
  const value = fieldAt(document, ...path);
  return isTable(value) ? Object.keys(value) : [];
};

function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** For tools that cannot install without writing a lockfile. One that was already there is never removed. */
export const withTemporaryLockfile = (lockfile: string, command: string): string =>
  `(test -e ${lockfile} || trap 'rm -f ${lockfile}' EXIT; ${command})`;

export function joinCommands(commands: readonly (string | null)[]): string | null {
  return commands.filter((command) => command !== null).join(' && ') || null;
}
