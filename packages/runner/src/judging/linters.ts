// A linter reads a test as it reads any file. Were the old test put back for it, no task could fix what it finds there.
import type { ChangeTexts } from './change.ts';
import { hasScripts, objectIn, type Reach, scriptsIn } from './reach.ts';

const joined = (...patterns: RegExp[]): string => patterns.map(({ source }) => source).join('|');

/** Type checkers are not among them, because a test that does not compile may be saying that code is missing. */
const LINTER = joined(
  /([\w./-]{0,80}\/)?(eslint|stylelint|oxlint|biome|prettier|dprint|standard(rb)?|xo|ruff|flake8|pylint|black|isort|yapf)/,
  /gofmt|gofumpt|goimports|golangci-lint|rustfmt|rubocop|checkstyle|clang-format|shellcheck|shfmt|codespell/,
  /(cargo|deno) fmt|(deno|next) lint|pre-commit run/,
  /((node|(ba)?sh|python3?|ruby) |\.\/)?((scripts?|tools?|ci|hack)\/(check[_-])?(lint|format(ting)?|fmt|style|whitespace)([_-]check)?(\.\w+)?|lint\.\w+)/,
);
const STARTER =
  /((npx|bunx|pnpm|yarn|(uv|poetry|pipenv) run|(bundle|npm|pnpm) exec|[\w./-]{0,80}python[\d.]* -m)( --?[\w-]+)* )*/;
/** Only where a command begins, since `make black` and `-k standard` start none. */
const BEGINNING = /^[ \t]*[@-]*|[;&|(`!][ \t]*|\b(if|then|do|xargs( -\w+)*|exec) |^\w+ *[:?]?= */;
const LINTS = new RegExp(`(${BEGINNING.source})${STARTER.source}(${LINTER})(?=[\\s;)\`]|$)`, 'gm');

/** A script of such a name lints, whatever it starts, unless it shows a sign of doing more. */
const LINT_SCRIPT = /^(check[:-])?(lint|format|fmt|style)([:-]|$)/;
const DOES_MORE = /[;&|]|test|spec|jest|mocha|\b(tsc|ava|tap|run|make|yarn|pnpm|turbo|nx|concurrently)\b/;

/** The same shell text or Makefile, with `true` in the place of each linter. */
export function withoutLinters(text: string): string {
  return text.replace(LINTS, '$1true');
}

const ONLY_READS = new RegExp(
  `^${STARTER.source}(true|(vue-)?tsc|mypy|pyright|cargo (check|clippy)|go vet)( [^;&|\`$()\n]*)?$`,
);

/** Whether a command plainly does nothing but lint and check types, and so runs no test. */
export function runsNoTests(command: string): boolean {
  const calls = withoutLinters(command).split('&&');
  return calls.every((call) => ONLY_READS.test(call.trim()));
}

/** The new text of each file through which the checks start a linter. */
export async function scriptsWithoutLinters(reach: Reach, change: ChangeTexts): Promise<Map<string, string>> {
  const texts = new Map<string, string>();
  for (const [path, before] of await change.textsOf([...reach.sources])) {
    const text = change.files.find((file) => file.path === path)?.after ?? before;
    const quiet = hasScripts(path) ? manifestWithoutLinters(text, reach) : withoutLinters(text);
    if (quiet !== text) texts.set(path, quiet);
  }
  return texts;
}

function manifestWithoutLinters(text: string, reach: Reach): string {
  const manifest = objectIn(text) ?? {};
  const scripts = scriptsIn(manifest);
  const before = JSON.stringify(manifest);
  for (const [name, script] of Object.entries(scripts))
    if (typeof script === 'string' && reach.hasScript(name))
      scripts[name] = LINT_SCRIPT.test(name) && !DOES_MORE.test(script) ? 'true' : withoutLinters(script);
  return JSON.stringify(manifest) === before ? text : JSON.stringify(manifest);
}
