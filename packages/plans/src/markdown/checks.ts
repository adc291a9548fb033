// The checks that a Markdown plan spells out in its steps, its criteria and its closing sections.
import { type LeftOut, listed } from '@planfold/core';
import { isCommand, readVerification } from '../fields/commands.ts';
import { givesVerdict, isCheck } from '../fields/fit-to-check.ts';
import { listOf, unique } from '../fields/values.ts';
import { quote } from '../problems.ts';
import { idOf } from '../readers/json-tasks.ts';
import type { Draft } from '../readers/reader.ts';
import { statusOf } from '../fields/status.ts';
import { TaskNames } from '../references.ts';
import { type Markdown, range } from './document.ts';
import { LABEL } from './labels.ts';
import type { Outline } from './outline.ts';
import { roleOf } from './roles.ts';

const EXPECTED = /(?:\bExpect(?:ed|s)?(?: \w+)?\**:|(?:预期|期望)(?:结果)?\**[:：])\**\s*/i;
const NO_FAILURES = /\b(0|no|zero|without)( \w+)? (fail\w*|errors?)\b|无(报错|错误|失败)/gi;
const FAILS = /\b(fail\w*|errors?|red|non-?zero|exit (code )?[1-9])\b|\w(Error|Exception)\b|失败|报错/i;
const PASSES = /\bpass(es|ed|ing)?\b|\bgreen\b|通过/i;
const SUCCEEDS =
  /\b(succe\w+|clean(ly)?|compiles|builds|ok|exits? (code )?0|no (output|\w+ings|issues))\b|^\W*none|成功/i;
const SHELL = /^(|bash|sh|shell|zsh|console|powershell)$/;
const LIKE_COMMAND = /^(\.\/\S+|(?!cd )[a-z][\w.-]* +[\w./-])/;
export const BY_HAND = /manual|human|手动|人工/i;

/** Commands that these lines last expect to pass, and tests, builds and linters among their criteria. */
export function checksIn(outline: Outline, lines: readonly number[]): string[] {
  const { passing, failing } = expectationsIn(outline.document, lines);
  const stated = lines.flatMap((line) => checksAt(outline, line));
  return unique([...passing, ...stated]).filter((command) => !failing.has(command));
}

function expectationsIn(document: Markdown, lines: readonly number[]): { passing: Set<string>; failing: Set<string> } {
  const [passing, failing] = [new Set<string>(), new Set<string>()];
  let last: string[] = [];
  // How many lines of prose stand between the command and here.
  let distance = Infinity;
  for (const line of lines) {
    const fence = document.fences.get(line);
    const prose = document.prose(line);
    if (!fence && prose === '') continue;
    const [said = '', expected] = prose.split(EXPECTED);
    const written = fence
      ? SHELL.test(fence.language)
        ? [fence.content.replace(/^[ \t]*(\$ )?/gm, '').trim()]
        : []
      : commandsToRun(said);
    if (written.length > 0 || fence) [last, distance] = [written, 0];
    else distance = /\b(re-?run|same (command|tests?))\b/i.test(said) ? 0 : distance + 1;
    if (expected === undefined || distance > 2) continue;
    const outcome = (expected || document.lines.slice(line + 1, line + 4).join(' ')).replace(NO_FAILURES, ' ok ');
    for (const command of last.filter((each) => isCommand(each, true) && isCheck(each))) {
      const succeeds = givesVerdict(command)
        ? PASSES.test(outcome) || SUCCEEDS.test(outcome)
        : /^\W*(all (tests )?)?pass/i.test(outcome);
      const fails = FAILS.test(outcome);
      if (!fails && !succeeds) continue;
      (fails ? passing : failing).delete(command);
      (fails ? failing : passing).add(command);
    }
  }
  return { passing, failing };
}

function commandsToRun(text: string): string[] {
  const [, rest] = /(?:\b[Rr]un\b|运行|执行)(.*)/.exec(text) ?? [];
  if (rest === undefined) return [];
  const spans = Array.from(rest.matchAll(/`([^`]+)`/g), ([, code = '']) => code.trim());
  const bare = rest.replace(/^\**[:：]\**/, '').trim();
  return spans.length > 0
    ? spans.filter((code) => /\s|^pytest$/.test(code))
    : bare !== rest.trim() && isCommand(bare)
      ? [bare]
      : [];
}

/** The checks in the sentence or code block that starts here, if it says when work is done. */
function checksAt(outline: Outline, line: number): string[] {
  const { document } = outline;
  const fence = document.fences.get(line);
  const prose = document.prose(line);
  if (fence ? !SHELL.test(fence.language) : !prose.includes('`')) return [];
  const role = roleOf(LABEL.exec(prose)?.[2] ?? '');
  const isLabelled = role === 'verification' || role === 'criteria';
  // "Step 8: Verification" is a step by its number, and still says how to check the work.
  const step = outline.sectionAt(line)?.name?.title ?? '';
  const place = outline.roleAt(line) ?? '';
  const isCheckingStep = place !== 'aside' && roleOf(step) === 'verification' && !BY_HAND.test(step);
  if (!isLabelled && !isCheckingStep && !['criteria', 'verification', 'testing'].includes(place)) return [];
  if (outline.partsAt(line).some(({ text, role: above }) => above && BY_HAND.test(text))) return [];
  // A sentence may be wrapped, and what is expected may follow it.
  const end = fence?.end ?? document.endOfSentence(line);
  const start = fence ? line - (document.prose(line - 1) === '' ? 2 : 1) : line;
  const lead = fence ? [document.prose(start).replace(/`[^`]*`/g, '')] : [];
  const next = [end, end + 1].map((after) => document.prose(after)).find((text) => /^\W*Expect/.test(text)) ?? '';
  const text = [...lead, ...range(line, end).map((each) => document.lines[each]), next].join('\n');
  return readVerification(text.replace(NO_FAILURES, 'ok')).commands.filter(givesVerdict);
}

/** What a closing Verification sets as a command, and did not become a check. */
function commandsNotTaken(outline: Outline, lines: readonly number[], taken: readonly string[]): LeftOut[] {
  const { document } = outline;
  const written = lines.flatMap((line) => {
    if (outline.roleAt(line) !== 'verification') return [];
    const fence = document.fences.get(line);
    const codes = fence
      ? SHELL.test(fence.language)
        ? fence.content.split('\n')
        : []
      : Array.from(document.prose(line).matchAll(/`([^`]+)`/g), ([, code = '']) => code);
    return codes
      .map((code) => code.replace(/^\s*(\$ )?|\s+#\s.*/g, '').trim())
      .filter((code) => LIKE_COMMAND.test(code) && !taken.some((check) => check.includes(code)))
      .map((code) => ({ code, line: line + 1 }));
  });
  const [first] = written;
  if (!first) return [];
  const what = `as a check, ${listed(unique(written.map(({ code }) => quote(code))))}`;
  const why = 'only tests, builds and linters that planfold knows are run, and the rest is told to the agent';
  return [{ what, why, file: document.source.path, line: first.line, endLine: written.at(-1)?.line }];
}

/**
 * A check outside any task is for its phase, its story or the whole plan. It goes to the last task of that part,
 * which then waits for the rest. Returns the commands that no open task will run.
 */
export function addClosingChecks(
  outline: Outline,
  drafts: readonly Draft[],
  taskLines: ReadonlySet<number>,
): LeftOut[] {
  const byScope = new Map<number, { line: number; commands: string[] }[]>();
  const held = new Map<number, Draft[]>();
  for (const draft of drafts) {
    for (const { line } of outline.sectionsAt((draft.line ?? 1) - 1)) {
      if (!held.has(line)) held.set(line, []);
      held.get(line)?.push(draft);
    }
  }
  const outside = [...outline.document.lines.keys()].filter((line) => !taskLines.has(line));
  let before = 0;
  for (const line of outside) {
    while ((drafts[before]?.line ?? Infinity) <= line) before++;
    const commands = checksAt(outline, line);
    if (commands.length === 0) continue;
    const holder = outline.sectionsAt(line).find((section) => held.has(section.line));
    // Between two phases, it is for what came before.
    const scope = holder?.line ?? -1 - (before || drafts.length);
    if (!byScope.has(scope)) byScope.set(scope, []);
    byScope.get(scope)?.push({ line, commands });
  }
  const taken = [...byScope.values()].flat().flatMap(({ commands }) => commands);
  const notTaken = commandsNotTaken(outline, outside, unique(taken));
  if (byScope.size === 0) return notTaken;

  const idIn = ({ fields }: Draft): string => idOf(fields) ?? '';
  const names = new TaskNames(drafts.map((draft) => ({ id: idIn(draft), aliases: draft.aliases })));
  let checked = 0;
  const homeless = [...byScope].flatMap(([scope, found]) => {
    const end = -1 - scope;
    // Only the plan's last check goes back over tasks that an earlier one has covered.
    const part = scope < 0 ? drafts.slice(end === drafts.length ? 0 : checked, end) : (held.get(scope) ?? []);
    if (scope < 0 && end < drafts.length) checked = end;
    const members = part.filter(({ fields }) => statusOf(fields.status) !== 'skipped');
    const stated = members.flatMap(({ fields, after = [] }) => [...listOf(fields.depends_on).map(String), ...after]);
    const awaited = new Set(stated.flatMap((text) => names.find(text).ids));
    const latest = members.reduce((most, { stage = 0 }) => Math.max(most, stage), 0);
    const last = members.findLast((draft) => !awaited.has(idIn(draft)) && (draft.stage ?? latest) === latest);
    if (last) {
      last.fields.verify = unique([...listOf(last.fields.verify), ...found.flatMap(({ commands }) => commands)]);
      const beside = members.filter(
        (draft) => draft !== last && (draft.stage === last.stage || draft.lanes) && !awaited.has(idIn(draft)),
      );
      last.after = [
        ...(last.after ?? []),
        ...beside.filter(({ stage, lanes }) => stage === last.stage || String(lanes) !== String(last.lanes)).map(idIn),
      ];
    }
    const isOpen = ({ fields }: Draft): boolean => (statusOf(fields.status) ?? 'pending') === 'pending';
    const why = 'it belongs to the last task of its part, which is already done';
    return members.some(isOpen) && !(last && isOpen(last))
      ? found.map(({ line }) => ({ what: 'a check', why, file: outline.document.source.path, line: line + 1 }))
      : [];
  });
  return [...homeless, ...notTaken];
}
