import { basename, dirname, join } from 'node:path';
import { quote } from 'shell-quote';
import { cargo } from './cargo.ts';
import { deno } from './deno.ts';
import { dotnet } from './dotnet.ts';
import { go } from './go.ts';
import { gradle, maven } from './jvm.ts';
import { make } from './make.ts';
import { node } from './node.ts';
import { php } from './php.ts';
import { python } from './python.ts';
import { ruby } from './ruby.ts';
import { outputFolders, partsOf } from './subprojects.ts';
import { type Detection, type Ecosystem, type Halves, joinCommands } from './toolchain.ts';

interface DetectedProject {
  /** Such as npm, uv or cargo. */
  toolchains: string[];
  setup: string | null;
  verify: string | null;
}

interface Found extends Detection {
  ecosystem: Ecosystem;
  /** Empty at the top. */
  part: string;
}

const ECOSYSTEMS = [node, deno, python, cargo, go, maven, gradle, ruby, php, dotnet, make];
const LOCKFILES = new Map(ECOSYSTEMS.flatMap(({ lockfiles }) => Object.entries(lockfiles)));
/** Beside a project that has tests of its own, only such a folder is taken for its other half. */
const OTHER_HALF = /^(front-?end|back-?end|client|server|web|ui|api)$/i;

/** No command is detected from these, but a `setup` that the user names, or an install script, reads them. */
const OTHER_MANIFESTS = [
  ...['*.patch', '*.prisma', 'mix.exs', 'mix.lock', 'build.sbt', 'deps.edn', 'project.clj'],
  ...['Pipfile', 'Pipfile.lock', 'pdm.lock', 'environment.yml', 'environment.yaml', 'pixi.toml', 'pixi.lock'],
  ...['Package.swift', 'Package.resolved', 'Podfile', 'Podfile.lock', 'pubspec.yaml', 'pubspec.lock'],
  ...['conanfile.*', 'vcpkg.json', '*.cabal'],
];

/** Base names or base-name globs. When such a file changes, at any depth, setup runs again. */
export const MANIFEST_GLOBS: readonly string[] = [
  ...ECOSYSTEMS.flatMap(({ manifests }) => manifests),
  ...LOCKFILES.keys(),
  ...OTHER_MANIFESTS,
];

/** Gitignore patterns for dependency folders, caches and what the Finder leaves, which are never source. */
const NEVER_COMMITTED = ['.DS_Store', ...ECOSYSTEMS.flatMap((ecosystem) => ecosystem.neverCommitted)];

/** `NEVER_COMMITTED`, and the patterns that depend on what this folder holds. */
export function neverCommitted(folder: string): string[] {
  return [...NEVER_COMMITTED, ...outputFolders(folder, ECOSYSTEMS)];
}

/**
 * Goes by the manifests at the top of the folder and one folder down. `known` is the check that was detected before:
 * no part of it gives way to a new manifest, or a task could choose its own judge by adding one.
 */
export function detectProject(folder: string, known: string | null = null): DetectedProject {
  const found = toolchainsIn(folder, known);
  const tested = found.filter(hasTests);
  return {
    toolchains: [...new Set(found.map(({ name }) => name))],
    setup: joinCommands(found.map(({ setup }) => setup)),
    verify: joinCommands((tested.length > 0 ? tested : found).map(({ verify }) => verify)),
  };
}

/** The parts of `setup` that can be cloned, and what then remains of it. Null when there are none, or it is not the detected one. */
export function setupInHalves(folder: string, setup: string): { parts: Halves[]; finish: string } | null {
  const found = toolchainsIn(folder, null);
  if (joinCommands(found.map((each) => each.setup)) !== setup) return null;
  const divided = found.map(({ part, halves }): Halves | null => {
    const own = halves?.();
    if (!own) return null;
    return {
      ...own,
      describe: within(part, own.describe),
      unpack: within(part, own.unpack),
      folders: own.folders.map((path) => join(part, path)),
      finish: within(part, own.finish),
    };
  });
  const parts = divided.filter((halves) => halves !== null);
  const finish = joinCommands(found.map((each, at) => divided[at]?.finish ?? each.setup));
  return parts.length > 0 && finish !== null ? { parts, finish } : null;
}

function toolchainsIn(folder: string, known: string | null): Found[] {
  const all = ['', ...partsOf(folder)].flatMap((part) => detectIn(folder, part));
  const isKnown = (each: Found): boolean => hasTests(each) && ` && ${known} && `.includes(` && ${each.verify} && `);
  return all.filter((each) => isKnown(each) || !givesWay(each, all));
}

function within(part: string, command: string): string {
  return part ? `(cd ${quote([`./${part}`])} && ${command})` : command;
}

function detectIn(root: string, part: string): Found[] {
  const there = (command: string | null): string | null => command && within(part, command);
  return ECOSYSTEMS.flatMap((ecosystem) => {
    const found = ecosystem.detect(join(root, part));
    return found ? { ...found, ecosystem, part, setup: there(found.setup), verify: there(found.verify) } : [];
  });
}

function hasTests({ verify, lacksTests }: Detection): boolean {
  return verify !== null && !lacksTests;
}

function givesWay(one: Found, all: readonly Found[]): boolean {
  const { ecosystem, part } = one;
  if (ecosystem.isFallback && all.some((other) => other !== one && other.part === part && hasTests(other))) return true;
  if (part === '') return false;
  const top = all.filter((other) => other.part === '');
  if (top.some((other) => other.ecosystem === ecosystem && (other.isWorkspace || other.verify !== null))) return true;
  return top.some(hasTests) && !(OTHER_HALF.test(part) && hasTests(one));
}

/**
 * The command that brings a lockfile up to date with its manifests, or null when `path` is no lockfile.
 * `path` is relative to `folder`, the top of the worktree. The command runs in the lockfile's own folder.
 */
export function lockfileCommand(path: string, folder: string): string | null {
  return LOCKFILES.get(basename(path))?.(join(folder, dirname(path))) ?? null;
}
