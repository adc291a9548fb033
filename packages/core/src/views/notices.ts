// What is worth telling a person who is away: that a run waits for them, and that it has ended.
import { sha256 } from '../digest.ts';
import type { RunState } from '../run/state.ts';
import { allTasks, taskOf } from '../run/tasks.ts';
import { oneLine } from '../text.ts';
import { type Need, needsOf } from './needs.ts';
import { describeEvidence, describeProgress, describeSpending, summarize } from './summary.ts';

const MOST_LINES = 6;
const LINE_LENGTH = 200;

export interface Notice {
  title: string;
  lines: string[];
  needsPerson: boolean;
}

interface Call {
  /** The same for as long as it is the same need, even after the run is continued. */
  key: string;
  why: string;
}

/** What holds up work until a person acts. A failed task does not, so it is left for the end. */
export function callsForPerson(state: RunState): Call[] {
  const { agents, settings, landings, landingPaused, counts } = state;
  const call = (why: string, ...facts: unknown[]): Call => ({ key: sha256(JSON.stringify(facts)).slice(0, 16), why });
  const ofTask = ({ kind, task, why }: Need): Call[] => {
    if (kind === 'disputed') return [call(why, kind, task, taskOf(state, task).attempts)];
    const { run, verify } = state.graph.task(task);
    return kind === 'approval' || kind === 'manual' ? [call(why, kind, task, run, verify)] : [];
  };
  const overBudget = counts.waiting > 0 && allTasks(state).find(({ waitingOn }) => waitingOn === 'budget');
  return [
    ...(counts.waiting > 0 ? needsOf(state).flatMap(ofTask) : []),
    ...(overBudget
      ? [call(`No task starts: ${overBudget.error}`, 'budget', settings.budget, settings.tokenBudget)]
      : []),
    ...agents.flatMap(({ name, pause }) =>
      pause?.until === null ? call(`${name} takes no work: ${pause.message}`, name, pause.cause, landings) : [],
    ),
    ...(landingPaused ? [call(`Landing is paused: ${landingPaused}`, landingPaused, landings)] : []),
  ];
}

export function noticeOfCalls(state: RunState, calls: readonly Call[]): Notice {
  const lines = shortened(calls.map(({ why }) => why));
  return { title: titleOf(state, 'needs you'), lines: [...lines, nextStep(state)], needsPerson: true };
}

/** `failure` is why the run could not go on, when its log does not say. */
export function noticeOfEnd(state: RunState, failure?: string): Notice {
  const summary = summarize(state, false);
  const troubles = [failure, state.halt?.message, state.final?.failure?.summary].flatMap((text) => text ?? []);
  const open = [...new Set([...troubles, ...[...summary.needs, ...callsForPerson(state)].map(({ why }) => why)])];
  const outcome = summary.status === 'interrupted' ? 'has stopped' : `has ${summary.status}`;
  const evidence = state.workflow ? [] : describeEvidence(summary).map((line) => line.split(':')[0]);
  const facts = [describeProgress(summary), evidence.join(', '), describeSpending(state.spending)];
  return {
    title: titleOf(state, open.length > 0 ? `${outcome}, and needs you` : outcome),
    lines: [facts.filter(Boolean).join('; '), ...shortened(open), nextStep(state)],
    needsPerson: open.length > 0,
  };
}

function titleOf({ plan, group }: RunState, what: string): string {
  return `planfold: ${oneLine(group ? `${group.id} of ${plan.name}` : plan.name, 60)} ${what}`;
}

function nextStep({ run }: RunState): string {
  return `planfold status ${run}`;
}

function shortened(lines: readonly string[]): string[] {
  const more = lines.length - MOST_LINES;
  const shown = lines.slice(0, MOST_LINES).map((line) => oneLine(line, LINE_LENGTH));
  return more > 0 ? [...shown, `And ${more} more.`] : shown;
}
