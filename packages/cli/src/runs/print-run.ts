// A run for people: what landed, on what evidence, what to look at, and what to type next.
import { tellingLine } from '@planfold/app';
import {
  allTasks,
  asOperand,
  describeEvidence,
  describeProgress,
  describeRemedies,
  describeSpending,
  describeTimeLeft,
  followUpsOf,
  type HandRevert,
  type Need,
  needsOf,
  oneLine,
  type RunState,
  type RunSummary,
  shortCommit,
  spentOfBudget,
  summarize,
  taskOf,
  type TaskStatus,
  type TaskSummary,
} from '@planfold/core';
import { quote } from 'shell-quote';
import { columnWidth, padded } from '../columns.ts';
import { type Terminal, type Tone, toned } from '../terminal.ts';

const MOST_ROWS = 60;
const MOST_NEEDS = 20;

export const TONES: Record<TaskStatus | RunSummary['status'], Tone> = {
  completed: 'green',
  failed: 'red',
  running: 'cyan',
  waiting: 'yellow',
  interrupted: 'yellow',
  skipped: 'yellow',
  pending: 'dim',
};

/** The result of a command that has driven a run. */
export function printEnded(state: RunState, terminal: Terminal): void {
  const summary = summarize(state);
  terminal.say();
  printRun(state, summary, terminal);
  if (state.halt?.hint && terminal.givesAdvice) terminal.say(state.halt.hint);
}

export function printRun(
  state: RunState,
  summary: RunSummary & { merged?: boolean; seconds_left?: number },
  terminal: Terminal,
): void {
  const { tasks, seconds_left: left } = summary;
  terminal.say(
    toned('bold', summary.run),
    ' ',
    toned(TONES[summary.status], summary.status),
    `: ${describeProgress(summary)}`,
    left === undefined ? '' : `, ${describeTimeLeft(left * 1000)}`,
    toned('green', summary.merged ? ', merged' : ''),
  );
  const needs = summary.needs.slice(0, MOST_NEEDS);
  printNeeds(needs, terminal);
  if (needs.length < summary.needs.length)
    terminal.say(toned('dim', `  ${summary.needs.length - needs.length} more are listed by: planfold report`));
  if (needs.length > 0) terminal.say();
  // In a long run, the rows that need a person must not scroll away.
  const isNotable = ({ status, warnings }: TaskSummary): boolean =>
    ['failed', 'waiting', 'running'].includes(status) || warnings.length > 0;
  const rows = tasks.length <= MOST_ROWS ? tasks : tasks.filter(isNotable).slice(0, MOST_ROWS);
  // An errand has no evidence of its own to show, unless that is a doubt.
  const errands = (summary.errands ?? []).map((row) =>
    row.evidence === 'questioned' ? row : { ...row, evidence: null },
  );
  printRows(state, [...rows, ...errands], needs, terminal);
  if (rows.length < tasks.length)
    terminal.say(toned('dim', `  ${tasks.length - rows.length} more are listed by: planfold report`));

  terminal.say();
  for (const line of describeEvidence(summary))
    terminal.say(/^\d+ (unchecked|questioned|overridden)/.test(line) ? toned('yellow', line) : line);
  const spending = describeSpending(state.spending);
  if (spending) terminal.say(`Spent: ${spending}`);
  for (const warning of summary.warnings) terminal.say(toned('yellow', warning));
}

function printNeeds(needs: readonly Need[], terminal: Terminal): void {
  if (needs.length > 0) terminal.say(toned('bold', '\nNeeds you:'));
  for (const need of needs) {
    const remedies = terminal.givesAdvice ? `  ${describeRemedies(need)}` : '';
    terminal.say(toned(need.kind === 'failed' ? 'red' : 'yellow', `  ${need.why}`), toned('dim', remedies));
  }
}

function printRows(state: RunState, rows: readonly TaskSummary[], needs: readonly Need[], terminal: Terminal): void {
  const idWidth = columnWidth(
    rows.map(({ id }) => id),
    30,
  );
  for (const { id, title, status, evidence, commit, error, ref, worker, warnings } of rows) {
    const isWeak = evidence === 'unchecked' || evidence === 'questioned' || evidence === 'overridden';
    const isNews = (text: string): boolean =>
      !needs.some(({ task, why }) => task === id && why.includes(oneLine(text)));
    terminal.say(
      `  ${padded(id, idWidth)}  `,
      toned(isWeak ? 'yellow' : TONES[status], (evidence ?? status).padEnd(12)),
      toned('dim', ` ${shortCommit(commit).padEnd(8)}  `),
      oneLine(title, 70),
      toned('dim', worker === null ? '' : `  on ${oneLine(worker, 40)}`),
    );
    const printed =
      (status === 'failed' || taskOf(state, id).leftOut === 'failure') &&
      tellingLine(taskOf(state, id).failure?.output ?? '');
    if (error) terminal.say(`      ${oneLine(error)}`);
    if (printed && !error?.includes(printed)) terminal.say(toned('dim', `      > ${printed}`));
    if (status !== 'completed' && ref) terminal.say(`      its work is in ${ref}`);
    for (const warning of warnings.filter(isNews)) terminal.say(toned('yellow', `      ${oneLine(warning)}`));
  }
}

/** `isLatest` says that commands reach this run without being told its id. */
export function printNextSteps(
  state: RunState,
  summary: RunSummary,
  facts: { isMerged: boolean; isLatest: boolean; reverted?: readonly HandRevert[] },
  terminal: Terminal,
): void {
  if (!terminal.givesAdvice) return;
  const run = facts.isLatest ? '' : ` ${state.run}`;
  const runFlag = run && ` --run${run}`;
  const tasks = allTasks(state);
  const needs = needsOf(state, facts);
  const failedStep = state.workflow && tasks.find(({ status }) => status === 'failed');
  const goOn = `planfold ${state.workflow?.name ?? 'run'} --continue${run}`;
  const waitsOn = (on: string): string | undefined => tasks.find(({ waitingOn }) => waitingOn === on)?.id;
  const overBudget = waitsOn('budget');
  const failedRedo = tasks.find(({ status, beforeRedo }) => status === 'failed' && beforeRedo);
  const canGoOn = state.workflow
    ? summary.status !== 'completed'
    : summary.tasks.some(({ status }) => status === 'pending') &&
      (waitsOn('person') ?? waitsOn('approval') ?? waitsOn('dispute')) === undefined;
  const followUps = followUpsOf(state);
  const toDebug = followUps?.debuggable[0];
  const isLive = summary.status === 'running';
  const budgetFlag =
    state.settings.budget !== undefined && spentOfBudget(state).costUsd >= state.settings.budget
      ? '--budget'
      : '--token-budget';

  const steps: ([command: string, purpose: string] | false | null | undefined)[] = [
    isLive && [`planfold log --follow${run}`, 'follow it'],
    failedStep && [`planfold show${runFlag} ${asOperand(failedStep.id)}`, 'see why it failed'],
    // The first of each kind stands for the rest.
    ...needs
      .filter(({ kind }, index) => kind !== needs[index - 1]?.kind)
      .flatMap(({ kind, next }) =>
        next.map(({ action, command, purpose }): [string, string] =>
          kind === 'failed' && action === 'retry'
            ? [`planfold retry --failed${runFlag} --note "..."`, 'try again, with advice']
            : [command, purpose],
        ),
      ),
    toDebug !== undefined && [
      `planfold debug${runFlag} --task ${quote([toDebug])}`,
      'find out by experiment why its check fails',
    ],
    failedRedo && [`planfold skip${runFlag} ${asOperand(failedRedo.id)}`, 'give up the redo, and keep what had landed'],
    !isLive && overBudget !== undefined && [`${goOn} ${budgetFlag} <more>`, 'go on'],
    !isLive && overBudget === undefined && (canGoOn || waitsOn('agent') !== undefined) && [goOn, 'go on'],
    !isLive &&
      !facts.isMerged && [`git log -p ${shortCommit(reviewedFrom(state))}..${state.branch}`, 'review what landed'],
    !isLive &&
      !facts.isMerged &&
      summary.status !== 'interrupted' && [
        `planfold merge${run}`,
        `bring it to ${state.target ?? 'your checkout'}; "planfold pr" opens a pull request`,
      ],
    followUps && [
      `planfold plan --from ${state.run}`,
      `plan what is left${facts.isMerged ? '' : ', after that merge'}`,
    ],
    !state.workflow &&
      ['completed', 'failed'].includes(summary.status) &&
      state.spending.calls > 0 && [`planfold close${run}`, 'keep its lessons for later runs'],
  ];
  const given = steps.filter((step) => Array.isArray(step));
  if (given.length > 0) terminal.say(toned('bold', '\nNext:'));
  for (const [command, purpose] of given) terminal.say('  ', toned('cyan', command), toned('dim', `  # ${purpose}`));
}

/** What a sync has brought in is the user's own. */
function reviewedFrom(state: RunState): string {
  const synced = state.errands.findLast(({ kind, id }) => kind === 'sync' && taskOf(state, id).landed);
  return synced?.kind === 'sync' ? synced.commit : state.base;
}
