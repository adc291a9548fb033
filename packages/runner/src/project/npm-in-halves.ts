// `npm ci` in two halves: unpacking, which runs no package's code and gives the same files anywhere, and all the rest.
import { lstatSync, realpathSync } from 'node:fs';
import { join, posix } from 'node:path';
import { quote } from 'shell-quote';
import { fieldAt, hasFile, type Halves, keysAt, readJson, readText } from './toolchain.ts';

/** Linux takes 128 KiB in one argument, which is what the shell gets a command as. */
const LONGEST_COMMAND = 100_000;
/** The project's own scripts that `npm ci` runs last, in its order. */
const LAST_SCRIPTS = ['install', 'postinstall', 'prepublish', 'preprepare', 'prepare', 'postprepare'];
/** When these run depends on npm's version, or `npm run` would add them where `npm ci` does not. */
const UNPLACEABLE_SCRIPT = /^(preinstall|(pre|post)?dependencies|(pre|post){2}(install|publish|prepare))$/;
const PACKAGE_PATH = /^((?:.*?\/)??node_modules)\/(?:.*\/node_modules\/)?(.+)$/;

/** It asks the npm and the Node that setup would get. A setting may hold a password, so only a digest is printed. */
const DESCRIBE = `npm config ls --json | node -e '${[
  'const settings = JSON.parse(fs.readFileSync(0, "utf8").replaceAll(process.cwd(), ""))',
  // That layout has folders which the lockfile does not name.
  'if (settings["install-strategy"] === "linked") process.exit()',
  'const all = JSON.stringify([settings, process.versions, process.platform, process.arch])',
  'console.log("installer", require("crypto").createHash("sha256").update(all).digest("hex"))',
].join(';')}'`;

/** Null wherever the halves might not add up to `install`. */
export function npmInHalves(folder: string, install: string): Halves | null {
  const lockfile = hasFile(folder, 'npm-shrinkwrap.json') ? 'npm-shrinkwrap.json' : 'package-lock.json';
  const packages = fieldAt(readJson(folder, lockfile), 'packages');
  const scripts = keysAt(readJson(folder, 'package.json'), 'scripts');
  if (hasFile(folder, 'binding.gyp') || scripts.some((name) => UNPLACEABLE_SCRIPT.test(name))) return null;

  const [folders, names] = [new Set<string>(), new Set<string>()];
  for (const path of keysAt(packages).filter(Boolean)) {
    if (!liesInside(path) || !isMovable(fieldAt(packages, path))) return null;
    const [, top, name] = PACKAGE_PATH.exec(path) ?? [];
    if (top === undefined || name === undefined) continue;
    folders.add(top);
    names.add(name);
  }
  if (names.size === 0 || ![...folders].every((path) => isFreePlace(folder, path))) return null;

  // Given no names, it would run the project's own install scripts too, and before those of its dependencies.
  const rebuild = `npm rebuild --include=dev -- ${quote([...names])}`;
  if (rebuild.length > LONGEST_COMMAND) return null;
  return {
    describe: DESCRIBE,
    // Programs are linked in place, since that is also what makes a workspace's own executable.
    unpack: `${install} --ignore-scripts --no-bin-links`,
    folders: [...folders],
    inputs: [readText(folder, lockfile), readText(folder, 'package.json')],
    finish: [rebuild, ...ownScripts(scripts)].join(' && '),
  };
}

function ownScripts(scripts: readonly string[]): string[] {
  const present = LAST_SCRIPTS.filter((name) => scripts.includes(name));
  const runs = present
    // `npm run prepare` brings `preprepare` and `postprepare` with it.
    .filter((name) => !present.some((other) => name === `pre${other}` || name === `post${other}`))
    .map((name) => `npm run ${name} --include=dev`);
  // `npm run` would run them in spite of that setting.
  return runs.length > 0 ? [`if [ "$(npm config get ignore-scripts)" != true ]; then ${runs.join(' && ')}; fi`] : [];
}

/** A package from git is built as it is fetched, and one from a file may change while the lockfile does not. */
function isMovable(entry: unknown): boolean {
  const resolved = fieldAt(entry, 'resolved');
  if (fieldAt(entry, 'link') === true) return typeof resolved === 'string' && liesInside(resolved);
  if (resolved === undefined) return true;
  return typeof resolved === 'string' && /^https?:/.test(resolved) && fieldAt(entry, 'integrity') !== undefined;
}

function liesInside(path: string): boolean {
  return !/^(\.\.?(\/|$)|\/)/.test(posix.normalize(path));
}

/** Nothing tracked or copied is there, and no link on the way leads elsewhere. */
function isFreePlace(folder: string, path: string): boolean {
  const parent = posix.dirname(path);
  return (
    hasFile(folder, parent) &&
    realpathSync.native(join(folder, parent)) === join(realpathSync.native(folder), parent) &&
    lstatSync(join(folder, parent)).isDirectory() &&
    lstatSync(join(folder, path), { throwIfNoEntry: false }) === undefined
  );
}
