// A Makefile both builds and judges. Only the part that judges is harness, or no task could add a source file.
import { posix } from 'node:path';
import type { ChangeTexts } from '../change.ts';
import { soundsLikeAJudge } from '../names.ts';
import { type Block, blocksOf, defines, expanded, firstGoalOf, phonyIn, prerequisitesOf } from './make-syntax.ts';
import { canNoLongerFail } from './shell.ts';

/** In the order in which make looks for them. */
const USUAL_NAMES = ['GNUmakefile', 'makefile', 'Makefile', 'justfile'];
const STEERS_MAKE =
  /^(SHELL|\.SHELLFLAGS|(GNU)?MAKEFLAGS|MAKE|PATH|VPATH|\.(IGNORE|ONESHELL|RECIPEPREFIX|DEFAULT|DEFAULT_GOAL)|%)$/;
const LISTS_SOURCES = /SRC|SOURCE|OBJ|LIB|INC|HEADER|HDR|DEPS|FILES|CFLAGS|CXXFLAGS|CPPFLAGS|LDFLAGS/i;
const BUILDS = /^(all|build|install|deps|clean)$|[./$%]/;
const COMPILES = /\$@|\$[({](CC|CXX|LD|AR)\b|\b(cc|gcc|clang|javac|rustc)\b|\bg\+\+/;
/** Make runs this as it reads the file, whatever the goal. */
const WRITES_AT_ONCE = /(\$[({]shell|!=) .{0,200}([^2&]>(?! ?\/dev\/|&)|\b(sed -i|rm|cp|mv|ln) )/;
const COMPILED_WITH = /\.(c|cc|cpp|cxx|h|hpp|o|a|s|java)$|^-[lLI]./;

/** The makefiles that one call of make reads, as they were before the change. */
export class Makefiles {
  readonly #blocks: Block[];
  readonly #goals: readonly string[];
  /** The targets and variables through which the goals reach a verdict. */
  readonly #judges: Set<string>;

  private constructor(
    private readonly old: ReadonlyMap<string, Block[]>,
    private readonly shadows: readonly string[],
    private readonly isAdded: (name: string) => boolean,
    private readonly given: readonly string[],
  ) {
    this.#blocks = [...old.values()].flat();
    this.#goals = given.length > 0 ? given : [firstGoalOf(this.#blocks)];
    this.#judges = judgesOf(this.#blocks, this.#goals);
  }

  /** `named` are the files of `-f`. With no goals, make takes the first. */
  static async read(
    change: ChangeTexts,
    folder: string,
    named: readonly string[],
    goals: readonly string[],
  ): Promise<Makefiles> {
    const inFolder = (name: string): string => posix.join(folder, name);
    const changed = new Map(change.files.map((file) => [file.path, file]));
    const isNew = (path: string): boolean => changed.get(path)?.before === null;
    const found = [...(await change.textsOf((named.length > 0 ? named : USUAL_NAMES).map(inFolder))).keys()];
    const first = found.findIndex((path) => !isNew(path));
    const shadows = named.length > 0 || first < 0 ? [] : found.slice(0, first);

    const old = new Map<string, Block[]>();
    const paths = new Set(found.filter((path) => !shadows.includes(path)));
    for (const path of paths) {
      const text = (await change.textsOf([path])).get(path);
      if (text === undefined) continue;
      old.set(path, isNew(path) ? [] : blocksOf(text));
      const includes = blocksOf(`${text}\n${changed.get(path)?.after ?? ''}`).filter(({ kind }) => kind === 'include');
      for (const name of includes.flatMap(({ names }) => names)) {
        // A variable or a wildcard may stand for any of them.
        const meant = /[$*]/.test(name) ? [...changed.keys()].filter((each) => each.endsWith('.mk')) : [inFolder(name)];
        for (const each of meant) if (!each.startsWith('../')) paths.add(each);
      }
    }
    return new Makefiles(old, shadows, (name) => isNew(inFolder(name)), goals);
  }

  paths(): string[] {
    return [...this.old.keys()];
  }

  has(path: string): boolean {
    return this.old.has(path) || this.isShadow(path);
  }

  /** A new file that make prefers to the one that was there. */
  isShadow(path: string): boolean {
    return this.shadows.includes(path);
  }

  /** A file of such a name makes its target "up to date", and then nothing runs. */
  targetsThatFilesStop(): string[] {
    const phony = phonyIn(this.#blocks);
    const rules = this.#blocks.filter(({ kind }) => kind === 'rule');
    return rules.flatMap(({ names }) => names).filter((name) => this.#judges.has(name) && !phony.has(name));
  }

  /** What the goals run to reach a verdict, as shell text. */
  recipes(): string {
    return recipesOf(this.#blocks, this.#judges).replace(/^-/gm, '');
  }

  gainsGoal(path: string, after: string): boolean {
    const fresh = this.#blocksWith(path, after);
    return this.#blocks.length === 0 || this.given.some((goal) => defines(fresh, goal) && !defines(this.#blocks, goal));
  }

  canNoLongerFail(path: string, after: string): boolean {
    const fresh = this.#blocksWith(path, after);
    const ignoresErrors = (blocks: readonly Block[]): boolean =>
      blocks.some(({ text }) => /^(\.IGNORE *:|(GNU)?MAKEFLAGS\b.*\s(-[int]\b|--(ignore-errors|dry-run)))/.test(text));
    const [was, is] = [recipesOf(this.#blocks, this.#judges), recipesOf(fresh, judgesOf(fresh, this.#goals))];
    return (ignoresErrors(fresh) && !ignoresErrors(this.#blocks)) || canNoLongerFail(was, is);
  }

  /** The new text with the part that judges as it was. A goal that is new stays: it was not there to be moved. */
  withOldJudges(path: string, after: string): string {
    if (this.#blocks.length === 0) return after;
    const [old, fresh] = [this.old.get(path) ?? [], blocksOf(after)];
    const isJudging = (block: Block): boolean => this.#isJudging(block);
    const gist = (blocks: readonly Block[]): string =>
      blocks
        .filter(isJudging)
        .map((block) => gistOf(block, old))
        .join('\n');
    const [wasPhony, isPhony] = [phonyIn(old), phonyIn(fresh)];
    const lostPhony = [...wasPhony].filter((name) => this.#judges.has(name) && !isPhony.has(name));
    const isFirstGoalKept = this.given.length > 0 || firstGoalOf(this.#blocksWith(path, after)) === this.#goals[0];
    if (isFirstGoalKept && lostPhony.length === 0 && gist(fresh) === gist(old)) return after;

    const keyOf = ({ kind, names, conditions }: Block): string => `${kind} ${names.join(' ')} ${conditions}`;
    const [oldByKey, freshByKey] = [indexed(old, (block) => [keyOf(block)]), indexed(fresh, (block) => [keyOf(block)])];
    // Rules and variables that judge as they did take their new form, at the place of the first with that name.
    const harmless = new Map(
      [...oldByKey].flatMap(([key, was]) => {
        const is = freshByKey.get(key) ?? was;
        return /^(other |rule \.PHONY )/.test(key) || gist(is) !== gist(was) ? [] : [[key, is]];
      }),
    );
    const kept = old.flatMap((block) => {
      const is = harmless.get(keyOf(block));
      return !is ? block : block === oldByKey.get(keyOf(block))?.[0] ? is : [];
    });
    const added = fresh.filter((block) => !isJudging(block) && !oldByKey.has(keyOf(block)));
    const ofKind = (kind: Block['kind']): Block[] => added.filter((block) => block.kind === kind);
    return [...ofKind('variable'), ...kept, ...ofKind('rule'), ...ofKind('include')]
      .map(({ text }) => `${text.trimEnd()}\n`)
      .join('');
  }

  #isJudging({ kind, names, text }: Block): boolean {
    // A new file that it includes is examined by itself, and a compiler writes the `.d` files.
    if (kind === 'include') return !names.every((name) => this.isAdded(name) || /\.d\)*$|DEP/.test(name));
    if (/\$[({]eval\b/.test(text) || (text.startsWith('export ') && !LISTS_SOURCES.test(names.join()))) return true;
    if (kind !== 'rule' && WRITES_AT_ONCE.test(text) && soundsLikeAJudge(text)) return true;
    const valueOf = (name: string): string => expanded(name, this.#blocks);
    const isOld = (name: string): boolean => kind === 'variable' || defines(this.#blocks, name);
    return (
      kind !== 'other' &&
      names.map(valueOf).some((name) => STEERS_MAKE.test(name) || (this.#judges.has(name) && isOld(name)))
    );
  }

  #blocksWith(path: string, text: string): Block[] {
    return [...this.old].flatMap(([other, blocks]) => (other === path ? blocksOf(text) : blocks));
  }
}

/** Its words, without what is compiled: that is the product, unless it is a test that was there. */
function gistOf({ conditions, text }: Block, old: readonly Block[]): string {
  const isOldTest = (word: string): boolean => soundsLikeAJudge(word) && old.some((block) => block.text.includes(word));
  const words = text
    .replaceAll('\\\n', ' ')
    .replace(/[:+?]?=|:/g, ' $& ')
    .split(/\s+/);
  return [conditions, ...words.filter((word) => word && (!COMPILED_WITH.test(word) || isOldTest(word)))].join(' ');
}

function judgesOf(blocks: readonly Block[], goals: readonly string[]): Set<string> {
  const phony = phonyIn(blocks);
  const byName = indexed(blocks, ({ names }) => names);
  const textOf = (name: string): string => (byName.get(name) ?? []).map(({ text }) => text).join('\n');
  const judges = new Set(goals);
  for (const name of judges) {
    for (const block of byName.get(name) ?? []) {
      for (const each of block.kind === 'rule' ? prerequisitesOf(block) : [])
        if (soundsLikeAJudge(each) || (!BUILDS.test(each) && (phony.has(each) || !COMPILES.test(textOf(each)))))
          judges.add(each);
      for (const [, variable = ''] of `${block.conditions} ${block.text}`.matchAll(
        /(?:\$[({](?:call )?|ifn?def )(\w+)/g,
      ))
        if (!LISTS_SOURCES.test(variable) || soundsLikeAJudge(`${variable} ${textOf(variable)}`)) judges.add(variable);
    }
  }
  return judges;
}

/** A line keeps the `-` by which make ignores its failure. */
function recipesOf(blocks: readonly Block[], judges: ReadonlySet<string>): string {
  return blocks
    .filter(({ kind, names }) => kind === 'rule' && names.some((name) => judges.has(name)))
    .flatMap(({ text }) =>
      text
        .replaceAll('\\\n', ' ')
        .replace(/^[^;\n]*;?/, '')
        .split('\n'),
    )
    .map((line) =>
      expanded(line, blocks)
        .trim()
        .replace(/^[@+-]+/, (marks) => (marks.includes('-') ? '-' : ''))
        .replaceAll('$$', '$'),
    )
    .join('\n');
}

function indexed(blocks: readonly Block[], keysOf: (block: Block) => string[]): Map<string, Block[]> {
  const index = new Map<string, Block[]>();
  for (const block of blocks) {
    for (const key of keysOf(block)) {
      if (!index.has(key)) index.set(key, []);
      index.get(key)?.push(block);
    }
  }
  return index;
}
