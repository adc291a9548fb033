// What a check names or reaches: scripts in manifests, goals of Makefiles, and files that are run to get a verdict.
import { posix } from 'node:path';
import { claimCovers, foldersAbove, isObject, isTestCase, isTestFile } from '@planfold/core';
import type { ChangeTexts } from './change.ts';
import { Makefiles } from './harness/makefile.ts';
import { isShellScript } from './harness/shell.ts';
import { isProduct, isTooling, soundsLikeAJudge } from './names.ts';
import { type Place, withFolders } from './shell-folders.ts';
import { type ShellStep, shellSteps } from './shell-steps.ts';

const SHELL = /^(ba|z|da)?sh$/;
const INTERPRETER = /^((ba|z|da)?sh|node|tsx|ts-node|bun|deno|python[\d.]*|ruby|perl|php|lua|java|go)$/;
/** Each file that one of these is given is a test, whatever its name. */
const TEST_RUNNER = /^(--test|pytest|unittest|mocha|jest|vitest|ava|tap|tape|rspec|bats|prove)$/;
const PACKAGE_MANAGER = /^(npm|pnpm|yarn|bun|composer|deno|turbo|nx|lerna|npm-run-all2?|run-[sp]|concurrently)$/;
const LOADS_A_FILE = /^(-r|-c|--(require|import|loader|config|rcfile|test-reporter|project|env-file))$/;
const TAKES_A_SETTING = /^(-[a-z]*o|-[WXI]|-cp|--class-path)$/;
const HOLDS_AN_ANSWER = /(^|[^a-z])(want(ed)?|answers?|baseline|ref(erence)?|correct|good|ok|gold)([^a-z]|$)/i;
const TASK_FILES = new Map([
  ['rake', ['Rakefile', 'rakefile', '**/*.rake']],
  ['task', ['Taskfile.yml', 'Taskfile.yaml']],
  ['invoke', ['tasks.py']],
  ['mvnw', ['.mvn/wrapper/*']],
]);
/** Setup runs these, and they can patch what the checks then use. */
const INSTALL_SCRIPTS = ['install', 'prepare'];
const MANIFESTS = ['package.json', 'composer.json', 'deno.json'];

export class Reach {
  /** Names in any manifest's scripts. One that ends in `*` stands for all that begin so. */
  readonly scripts = new Set<string>();
  /** Those of them that the checks' own commands name. */
  readonly named = new Set<string>();
  readonly makes: Makefiles[] = [];
  /** Files whose exit status or content is the verdict. Not all of them exist. */
  readonly files = new Set<string>();
  /** Paths that a check does without, and where a new file would change what it does. */
  readonly intruders = new Set<string>();
  readonly programs = new Set<string>();
  /** Each program with its arguments. */
  readonly commands: string[] = [];
  /** The manifests, Makefiles and shell scripts that commands were looked for in. */
  readonly sources = new Set<string>();
  /** Every word of every command, and each as a path from the top. */
  readonly words = new Set<string>();
  readonly #seen = new Set<string>();
  /** The folders above the changed files. */
  readonly #around: readonly string[];

  private constructor(
    private readonly change: ChangeTexts,
    private readonly checks: readonly string[],
  ) {
    this.#around = [...new Set(change.files.flatMap(({ path }) => foldersAbove(path)))];
  }

  static async of(commands: readonly string[], change: ChangeTexts): Promise<Reach> {
    const reach = new Reach(change, commands);
    for (const command of commands) await reach.#follow(command, { folder: '.' });
    return reach;
  }

  /** With its `pre` and `post` scripts. */
  hasScript(name: string): boolean {
    const bare = withoutHook(name);
    const matches = (wanted: string): boolean =>
      wanted.endsWith('*') ? bare.startsWith(wanted.slice(0, wanted.indexOf('*'))) : wanted === name || wanted === bare;
    return [...this.scripts].some(matches);
  }

  runsAtInstall(name: string): boolean {
    return this.words.size > 0 && INSTALL_SCRIPTS.includes(withoutHook(name));
  }

  /** A command names the file, or a folder or a glob that holds it. */
  names(path: string): boolean {
    const isNamed = [path, ...foldersAbove(path)].some((each) => this.words.has(each));
    return isNamed || [...this.words].some((word) => word.includes('*') && claimCovers(word, path));
  }

  async #follow(text: string, place: Place): Promise<void> {
    if (this.#seen.has(`${place.folder}\0${text}`)) return;
    this.#seen.add(`${place.folder}\0${text}`);
    for (const { step, folder } of withFolders(shellSteps(text), place, this.#around))
      await this.#followStep(step, { ...place, folder });
  }

  async #followStep({ words, isRead }: ShellStep, place: Place): Promise<void> {
    const { folder, file } = place;
    const [program = '', ...args] = words.flatMap((word) => (/^--[\w-]+=/.test(word) ? word.split(/=(.*)/, 2) : word));
    const name = posix.basename(program);
    const pathsOf = (word: string): string[] => this.#pathsOf(word, place);
    const valuesOf = (flag: RegExp): string[] => args.filter((_, at) => flag.test(args[at - 1] ?? ''));
    const isValue = (at: number): boolean =>
      [LOADS_A_FILE, TAKES_A_SETTING].some((flag) => flag.test(args[at - 1] ?? ''));
    const operands = args.filter((word, at) => !/^(-|(run)?$)/.test(word) && !isValue(at));
    this.programs.add(name);
    this.commands.push([name, ...args].join(' '));
    for (const word of [program, ...args])
      for (const each of [word, ...pathsOf(word)]) this.words.add(each.replace(/\/$|::.*/, ''));

    const [inline] = SHELL.test(name) ? valuesOf(/^-[a-z]*c$/) : [];
    if (inline !== undefined) return this.#follow(inline, place);
    if (/^(g?make|just)$/.test(name))
      return this.#followMake(args, posix.join(folder, valuesOf(/^(-C|--directory)$/)[0] ?? '.'));
    if (PACKAGE_MANAGER.test(name) || (name === 'node' && args.includes('--run')))
      await this.#followScripts(operands, place);
    const taskFiles = (TASK_FILES.get(name) ?? []).flatMap(pathsOf);
    for (const path of taskFiles) this.files.add(path);
    if (name === 'rake') await this.#noteNewcomers(taskFiles, (text) => !bringsRakeTask(text, this.checks));
    for (const path of valuesOf(LOADS_A_FILE).flatMap(pathsOf)) if (!isProduct(path)) this.files.add(path);
    if (/^(diff|cmp)$/.test(name))
      for (const path of operands.filter((word) => HOLDS_AN_ANSWER.test(word)).flatMap(pathsOf)) this.files.add(path);

    const isSourced = program === '.' || program === 'source';
    // `for each in checks/*.sh` and `find checks -exec` leave the starting to a later word.
    const isListed = name === 'for' || (name === 'find' && args.includes('-exec'));
    const isRunner = [name, ...args.slice(0, 2)].some((word) => TEST_RUNNER.test(word));
    const modules = valuesOf(/^-m$/).map((each) => `${each.replaceAll('.', '/')}.py`);
    const started =
      isRunner || isListed
        ? operands
        : INTERPRETER.test(name) || isSourced
          ? [...modules, ...operands.slice(0, 1)]
          : program.includes('/')
            ? [program]
            : [];
    const isJudge = (path: string): boolean => {
      // Whatever a test starts is what it tests.
      if (file !== undefined && isTestFile(file)) return isTestFile(path);
      if (isListed) return soundsLikeAJudge(path) && !isProduct(path);
      return isTooling(path) || !(isRead || isSourced || isProduct(path));
    };
    const paths = started
      .flatMap(pathsOf)
      .flatMap((path) => (/^(go|find)$/.test(name) ? this.#changedIn(path).filter(isTooling) : path));
    if (isSourced && file !== undefined) for (const path of paths.filter(isTooling)) this.intruders.add(path);
    if (isListed) await this.#noteNewcomers(paths.filter(isJudge).filter((path) => !isTestFile(path)));
    await this.#followFiles(paths.filter(isJudge), folder);
  }

  /** Of files that are loaded together, a new one starts nothing when an old one is there, and can undo what that does. */
  async #noteNewcomers(paths: readonly string[], isUnasked: (text: string) => boolean = () => true): Promise<void> {
    const added = this.change.files.filter(({ path, before }) => before === null && paths.includes(path));
    const existing = added.length > 0 ? await this.change.existing() : [];
    if (!existing.some((old) => paths.some((path) => claimCovers(path, old)))) return;
    for (const { path, after } of added)
      if (isUnasked(after ?? '') && !this.checks.some((check) => check.includes(path))) this.intruders.add(path);
  }

  /** What a word may stand for. Of a glob, or of a path after a variable, only the changed files matter. */
  #pathsOf(word: string, { folder, file }: Place): string[] {
    const paths = [folder, posix.dirname(file ?? ''), '.'].map((each) => posix.join(each, word.replace(/::.*/, '')));
    if (word.includes('*')) return [...paths, ...paths.flatMap((glob) => this.#changedIn(glob))];
    const afterVariable = /^\/./.test(word) ? this.change.files.filter(({ path }) => path.endsWith(word)) : [];
    return [...paths, ...afterVariable.map(({ path }) => path)];
  }

  #changedIn(claim: string): string[] {
    return this.change.files.map(({ path }) => path).filter((path) => claimCovers(claim, path));
  }

  async #followScripts(operands: readonly string[], place: Place): Promise<void> {
    for (const name of operands.map((word) => (/^(t|tst)$/.test(word) ? 'test' : word.replace(/^npm:/, '')))) {
      this.scripts.add(name);
      if (place.file === undefined) this.named.add(name);
    }
    // Any package around a changed file may be one of the workspace's.
    const folders = new Set([
      '.',
      place.folder,
      ...operands.flatMap((word) => this.#pathsOf(word, place)),
      ...this.#around,
    ]);
    const manifests = [...folders].flatMap((folder) => MANIFESTS.map((name) => posix.join(folder, name)));
    for (const [file, text] of await this.change.textsOf(manifests.filter(isInside))) {
      this.sources.add(file);
      for (const [name, script] of Object.entries(scriptsIn(objectIn(text) ?? {})))
        if (this.hasScript(name)) await this.#follow(scriptText(script), { folder: posix.dirname(file), file });
    }
  }

  async #followMake(args: readonly string[], folder: string): Promise<void> {
    const call = `${folder}\0make\0${args.join(' ')}`;
    if (!isInside(folder) || this.#seen.has(call)) return;
    this.#seen.add(call);
    const follows = (flag: RegExp, at: number): boolean => flag.test(args[at - 1] ?? '');
    const named = args.filter((_, at) => follows(/^(-f|--file)$/, at));
    const goals = args.filter((word, at) => !/^-|=|^\d+$/.test(word) && !follows(/^(-[Cf]|--(file|directory))$/, at));
    const make = await Makefiles.read(this.change, folder, named, goals);
    this.makes.push(make);
    for (const path of make.paths()) this.sources.add(path);
    for (const target of make.targetsThatFilesStop())
      for (const path of this.#changedIn(posix.join(folder, target))) this.intruders.add(path);
    await this.#follow(make.recipes(), { folder, file: posix.join(folder, 'Makefile') });
  }

  async #followFiles(paths: readonly string[], folder: string): Promise<void> {
    const fresh = [...new Set(paths)].filter((path) => isInside(path) && !this.files.has(path));
    for (const [file, text] of await this.change.textsOf(fresh)) {
      this.files.add(file);
      if (isShellScript(file, text)) {
        if (!isTestCase(file)) this.sources.add(file);
        await this.#follow(text, { folder, file });
      } else if (!isTestFile(file)) await this.#followFiles(toolsNamedIn(file, text), folder);
    }
  }
}

export function hasScripts(path: string): boolean {
  return MANIFESTS.includes(posix.basename(path));
}

export function scriptsIn({ scripts, tasks }: Record<string, unknown>): Record<string, unknown> {
  return [scripts, tasks].find(isObject) ?? {};
}

/** Composer's may be a list, and Deno's an object. */
export function scriptText(script: unknown): string {
  const lines: unknown[] = [isObject(script) ? script.command : script].flat();
  return lines.filter((line) => typeof line === 'string').join('\n');
}

export function objectIn(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text.replace(/^\uFEFF/, ''));
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** It defines a task that a check asks for, other than the tests', and wipes none. */
function bringsRakeTask(text: string, checks: readonly string[]): boolean {
  const asked = checks.flatMap((check) => check.split(/\W+/)).filter((word) => !/^(test|spec|default)$/.test(word));
  const defined = [...text.matchAll(/\btask[ (]{1,2}[:'"]?(\w+)/g)].map(([, name = '']) => name);
  return defined.some((name) => asked.includes(name)) && !/\.clear/.test(text);
}

function withoutHook(script: string): string {
  return script.replace(/^(pre|post)(?!pare)/, '');
}

/** What a script in another language imports or opens, as far as that is tooling too. */
function toolsNamedIn(path: string, text: string): string[] {
  const quoted = [...text.matchAll(/['"`]([\w./-]{1,200})['"`]/g)]
    .map(([, name = '']) => name)
    .filter((name) => /[./]/.test(name));
  const modules = [...text.matchAll(/^(?:from|import) ([\w.]+)/gm)].map(([, name = '']) => name.replaceAll('.', '/'));
  return [...quoted, ...modules]
    .flatMap((name) => [posix.join(posix.dirname(path), name), posix.normalize(name)])
    .flatMap((name) => [name, name + posix.extname(path)])
    .filter(isTooling);
}

function isInside(path: string): boolean {
  return !/^(\/|\.\.(\/|$))/.test(path);
}
