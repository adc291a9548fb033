import { parse, type ParseEntry } from 'shell-quote';
import { givesVerdict, isCheck, QUOTED } from './fit-to-check.ts';
import { onOneLine } from './values.ts';

const words = (text: string): string[] => text.trim().split(/\s+/);

/** Known programs, by how many plain words (no flag, path or quote) may follow before it reads as a sentence. */
const PLAIN_WORDS = new Map(
  [
    `node tsx ts-node python python3 py ruby php perl bash sh zsh pwsh powershell java pytest tox nox mypy pyright flake8
     pylint black isort tsc vue-tsc jest mocha ava eslint prettier stylelint markdownlint shellcheck rspec rubocop phpunit
     pest ctest cmake gofmt rustfmt curl wc ls cat head tail sort uniq xargs find test [ [[ true false sed awk jq stat`,
    `npm pnpm yarn bun npx bunx uvx uv poetry pipenv pdm hatch pip pip3 deno cargo go dotnet make just rake bundle composer
     mix swift flutter dart zig bazel ninja meson vitest vite next playwright cypress biome ruff golangci-lint turbo ng
     phpstan terraform helm docker-compose pre-commit xcodebuild cd echo printf exit sleep timeout`,
    'git docker mvn gradle nx diff cmp grep egrep rg',
  ].flatMap((programs, allowed) => words(programs).map((program) => [program, allowed] as const)),
);

/** Folders that projects usually have. */
const FREE_WORDS = new Set(words('src lib app tests packages dist docs'));
/** Words that are followed by the name of what to run. */
const LEADS_TO_NAME = new Set(words('run run-script exec dlx workspace compose tool mod artisan'));

const SWITCH = /^(-[qvx]+|--(noEmit|check|all|run|quiet|silent|verbose|release|strict|coverage|locked|offline))$/;

const SENTENCE_WORDS = new Set(
  words(`the an and or then with without should must shall will is are was be has have no not to that this it its for
    in on of from if when after before all each every both still again only via using sure exits returns shows prints
    outputs reports gives passes pass passed passing succeeds succeed successfully successful fails works runs builds
    compiles completes contains exists green cleanly correctly manually locally expect expects expected confirm confirms
    ensure ensures errors warnings healthy reviewed steps`),
);

/** Outside quotes: sentence marks, arrows, placeholders, remarks in brackets, or a quote left open. */
const PROSE_MARKS =
  /["'`，。；：、（）！？→⇒—–…≥≤✓✅]|\s[-=]>|\s(>=|<=|[-+/])\s|> ?\d+(\s|$)|, |\w[.:!?](\s|$)|\s\.\.\.(\s|$)|<[\w -]+>|(?<!\$)\{\w+\}|[\w./]\s+\(|\d%/;
const SCRIPT = /^(\.{1,2}\/|(scripts?|bin|tools|\.?venv|vendor|node_modules)\/)([\w.@-]+\/)*[\w-]+(\.(sh|bash))?$/;
const EXPECTS_FAILURE =
  /\b(fails?|failing|non-?zero|exits?( with)?( code| status)? [1-9]\d*|rejects?|errors out|(do not|don't|never|not) (run|use)|instead of|if|optional(ly)?)\b|禁止|不要|失败|报错(?<!不报错|无报错)/i;
const EXPECTS_NOTHING = /\b(no|not|nothing|none|empty|zero|0|gone|absent|only)\b|[无没空不]/i;
const SEARCHES = /(^|\|\s*)(e?grep|rg|ls|git grep)\b/;

/**
 * Whether the whole text is unmistakably a shell command. A wrong no costs one check, while a wrong yes sends a
 * sentence to a shell, so doubt means no. `marked` is for text that its author set apart as code.
 */
export function isCommand(text: string, marked = false): boolean {
  if (text.length > 10_000) return false;
  const bare = text
    .replace(/\\\n/g, ' ')
    .replace(QUOTED, '_q_')
    .replace(/\s#\s.*/g, '');
  if (PROSE_MARKS.test(bare)) return false;
  const lines = bare.split('\n').filter((line) => !/^\s*(#|$)/.test(line));
  return lines.length > 0 && lines.every((line) => simpleCommands(line)?.every((argv) => isCall(argv, marked)));
}

function simpleCommands(line: string): string[][] | undefined {
  let tokens: ParseEntry[];
  try {
    tokens = parse(line, (name) => `$${name}`);
  } catch {
    return undefined;
  }
  const commands: string[][] = [[]];
  for (const token of tokens) {
    if (typeof token === 'string') commands.at(-1)?.push(token);
    else if ('comment' in token) return undefined;
    else if (token.op === 'glob') commands.at(-1)?.push(token.pattern);
    else if (['&&', '||', '|', ';', '('].includes(token.op)) commands.push([]);
    else if (token.op !== ')') commands.at(-1)?.push('-redirect');
  }
  const filled = commands.filter((argv) => argv.length > 0);
  return filled.length > 0 ? filled : undefined;
}

function isCall(argv: string[], marked: boolean): boolean {
  const [program = '', ...rest] = argv.slice(argv.findIndex((word) => word !== '!' && !/^[A-Z_][A-Z\d_]*=/.test(word)));
  let allowed = PLAIN_WORDS.get(program) ?? (SCRIPT.test(program) ? 1 : undefined);
  if (allowed === undefined) return false;
  // These are also English verbs: "test src/a.ts" is an instruction.
  if (/^(test|find)$/.test(program) && !rest.some((word) => /^[-!$]|^_q_$/.test(word))) return false;
  if (program === 'go' && !/^(test|build|vet|run|fmt|mod|generate|tool|list)$/.test(rest[0] ?? '')) return false;
  if (!/^(test|\[+)$/.test(program) && rest.some((word) => /^==?$/.test(word))) return false;
  let previous = program;
  for (const [index, word] of rest.entries()) {
    const isValue = previous.startsWith('-') && !previous.includes('=') && !SWITCH.test(previous);
    const isPattern = program === 'grep' && previous.startsWith('-') && index < rest.length - 1;
    if (SENTENCE_WORDS.has(word.toLowerCase()) && !(marked && (isValue || LEADS_TO_NAME.has(previous)))) return false;
    if (/\P{ASCII}/u.test(word) && !/\.\w+$/.test(word) && !isPattern) return false;
    if (LEADS_TO_NAME.has(word)) allowed = Math.max(allowed, 1);
    else if (PLAIN_WORDS.has(word) && word !== 'test') allowed = PLAIN_WORDS.get(word) ?? 0;
    else if (/^[A-Za-z\d][A-Za-z\d-]*$/.test(word) && !FREE_WORDS.has(word) && !isValue) allowed--;
    if (allowed < (marked ? -2 : 0)) return false;
    previous = word;
  }
  return true;
}

const commentsIn = (code: string): string => code.match(/#\s.*/g)?.join(' ') ?? '';

export interface Verification {
  commands: string[];
  /** What is for the agent and the reviewer to judge. */
  prose: string[];
}

/** Splits a verification field. Commands are the whole value, or its code spans and blocks that can serve as checks. */
export function readVerification(text: string, marked = false): Verification {
  const whole = /^bash\((.+)\)$/s.exec(text)?.[1] ?? text;
  if (isCommand(whole, marked) && isCheck(whole)) return { commands: [whole], prose: [] };

  const commands: string[] = [];
  const take = (code: string, sentence: string): boolean => {
    const isName = !/\s/.test(code) && !/^(pytest|tsc|jest|mypy|rspec|tox|phpunit|ctest|\.\/.+\.sh)$/.test(code);
    const isInverted = EXPECTS_FAILURE.test(sentence) || (SEARCHES.test(code) && EXPECTS_NOTHING.test(sentence));
    const taken = !isName && !isInverted && isCommand(code, true) && isCheck(code);
    if (taken) commands.push(code);
    return taken;
  };
  // Odd parts lie between fences.
  const parts = text.split(/^[ \t]*```.*$/m);
  const rest = parts.flatMap((part, index) => {
    if (index % 2 === 1) {
      const code = part.replace(/^[ \t]*(\$ )?/gm, '').trim();
      const expected = /^\s*\**Expected\b.*/.exec(parts[index + 1] ?? '')?.[0] ?? '';
      const around = `${parts[index - 1]?.trimEnd().split('\n').at(-1)} ${expected}`;
      if (take(code, `${around} ${commentsIn(code)}`)) return [];
      // A block that also sets up or serves may still hold tests, unless its lines rely on each other.
      const paragraphs = /^(cd|export|source|\.) |\\$|<</m.test(code) ? [] : code.split(/\n\n(?=#)/);
      for (const line of paragraphs.flatMap((text) => (EXPECTS_FAILURE.test(commentsIn(text)) ? [] : text.split('\n'))))
        if (givesVerdict(line)) take(line.replace(/\s+#\s.*/, ''), around);
      return [part];
    }
    return part.split(/\n(?!\s*(?:[-*+] )?\**Expected\b)(?=[ \t]*(?:[-*+]|\d+\.)\s|\n)/).filter((item) => {
      const sentence = item.replace(/`[^`]*`/g, '');
      const taken = Array.from(item.matchAll(/`([^`]+)`/g), ([, code = '']) => take(onOneLine(code), sentence));
      return /\p{L}/u.test(sentence) || taken.includes(false);
    });
  });
  return { commands, prose: rest.map((item) => item.trim().replace(/^[-*+]\s+(\[.\]\s+)?/, '')).filter(Boolean) };
}
