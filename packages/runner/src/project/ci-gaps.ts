// What the repository's CI checks and the project check does not. A branch that lacks these is red once it is pushed.
import { posix } from 'node:path';
import { Reach } from '../judging/reach.ts';
import { type CiCommand, readCiCommands } from './ci-commands.ts';
import { hasFile, joinCommands, readText } from './toolchain.ts';

export interface CiGap extends CiCommand {
  kind: keyof typeof TOOLS;
}

export interface CiComparison {
  gaps: CiGap[];
  unreadable: string[];
}

/** The words by which a kind of check is known: its tools, and else what people call a script that runs one. */
const TOOLS = {
  'type checker': [/^(tsc|vue-tsc|tsgo|svelte-check|mypy|pyright|phpstan|psalm|srb)$/, /^(type-?check|check-types)$/],
  linter: [
    /^(eslint|oxlint|biome|stylelint|knip|ruff|flake8|pylint|clippy|vet|golangci-lint|staticcheck|rubocop|standardrb|phpcs|shellcheck|(checkstyle|spotbugs|pmd):check|ktlintCheck|detekt)$/,
    /^lint(:.*)?$/,
  ],
  'format check': [/^(prettier|dprint|black|isort|clang-format|spotless(:c|C)heck)$/, /^(fmt|format)([:-]check)?$/],
  tests: [/^(pytest|unittest|jest|vitest|mocha|rspec|phpunit|ctest|bats)$/, /^(tests?|verify)$/],
} as const;
/** These run the tool, script or subcommand that their arguments name. To any other program, `eslint` is only a word. */
const LAUNCHER =
  /^(npm|pnpm|yarn|bun|deno|node|turbo|nx|lerna|python[\d.]*|uvx?|pipx|tox|nox|ruff|biome|cargo|go|mvnw?|gradlew?|dotnet|composer|php|g?make|just|rake|rails|task|mix|swift|dart|flutter|(ba)?sh)$/;
const CHANGES_SOMETHING =
  /^(--(fix|write|apply|auto-?correct(-all)?)|deploy|publish|release|commit|push|upload|install|add|get|sudo|docker|curl|wget|ssh)$/;
const REWRITES_BY_SHORT_FLAG = /^(rubocop\b.* -[aAx]|prettier\b.* -w|clang-format\b.* -i)( |$)/;
const CANNOT_FAIL = /^--(version|help|exit-zero)$/;
/** These rewrite files unless they are told only to check. */
const ONLY_CHECKS = /^(--(check(-only)?|list-different|dry-run|verify-no-changes)|-[cl]|check|spotless.*)$/;
/** It needs CI's variables, is part of a longer construct, or is allowed to fail. */
const CANNOT_STAND_ALONE = /[$;]|\|\||<<|&$|^(if|then|else|elif|for|while|do|echo|test|\[+|export)\s/;

/** Null when the repository has no CI settings that are known here. */
export async function findCiGaps(root: string, verify: string | null): Promise<CiComparison | null> {
  const { commands, unreadable } = readCiCommands(root);
  if (commands.length === 0 && unreadable.length === 0) return null;
  const covered = new Set(verify === null ? [] : (await toolsOf(root, verify)).tools.map(({ tool }) => tool));
  const gaps: CiGap[] = [];
  const isNew = (command: string): boolean => !` && ${verify} && `.includes(` && ${command} && `);
  for (const each of commands.filter(({ command }) => isNew(command) && !CANNOT_STAND_ALONE.test(command))) {
    const { tools, isCheck } = await toolsOf(root, each.command);
    // CI's other tests tend to need its services.
    const lacking = tools.filter(({ kind, tool }) => !covered.has(tool) && (kind !== 'tests' || verify === null));
    if (!lacking[0] || !isCheck) continue;
    gaps.push({ ...each, kind: lacking[0].kind });
    for (const { tool } of tools) covered.add(tool);
  }
  return { gaps, unreadable };
}

export const describeGap = ({ kind, command, file }: CiGap): string => `the ${kind} that ${file} runs, \`${command}\``;

/** The quick checks come first. */
export function withGaps(verify: string | null, gaps: readonly CiGap[]): string | null {
  return joinCommands([...gaps.map(({ command }) => command), verify]);
}

/** Follows the command through package scripts, Makefiles and shell scripts. */
async function toolsOf(
  root: string,
  command: string,
): Promise<{ tools: { kind: CiGap['kind']; tool: string }[]; isCheck: boolean }> {
  const textsOf = (paths: readonly string[]): Promise<Map<string, string>> =>
    Promise.resolve(new Map(paths.filter((path) => hasFile(root, path)).map((path) => [path, readText(root, path)])));
  const reach = await Reach.of([command], { files: [], textsOf, existing: () => Promise.resolve([]) });
  // Each word is there bare and after its folder, so the same tool in another folder counts as another.
  const words = [...reach.words].map((word) => word.replace(/[^/]*\/\.?bin\//, ''));
  const started = reach.commands
    .map((line) => line.split(' ').map((word) => posix.basename(word)))
    .flatMap(([program = '', ...args]) => (LAUNCHER.test(program) ? [program, ...args] : program));
  const matching = (pattern: RegExp): string[] =>
    words.filter((word) => pattern.test(posix.basename(word)) && started.includes(posix.basename(word)));
  const tools = (Object.keys(TOOLS) as CiGap['kind'][]).flatMap((kind) => {
    const [programs, scripts] = [matching(TOOLS[kind][0]), matching(TOOLS[kind][1])];
    return (programs.length > 0 ? programs : scripts).map((tool) => ({ kind, tool }));
  });
  const says = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  const rewrites =
    (tools.some(({ kind }) => kind === 'format check') && !says(ONLY_CHECKS)) ||
    reach.commands.some((line) => REWRITES_BY_SHORT_FLAG.test(line));
  return { tools, isCheck: !rewrites && !says(CHANGES_SOMETHING) && !says(CANNOT_FAIL) };
}
