// What in a run waits for a person, and what they can do about it. Every door leads with this list.
import { quote } from 'shell-quote';
import { testsLeftFailing } from '../run/carried.ts';
import type { RunState, TaskState } from '../run/state.ts';
import { allTasks, brokenTasks, taskOf } from '../run/tasks.ts';
import { listed, oneLine, shortCommit } from '../text.ts';

const MOST_DOUBTS = 3;
const LINE_LENGTH = 800;

/** What can be done about each kind, by command. The gravest kind comes first. */
const REMEDIES = {
  questioned: { show: 'read what it changed', accept: 'keep it, if that change is right' },
  broken: { show: 'see how its check fails', accept: 'let that check stay broken' },
  reverted: { drop: 'record that it is out' },
  disputed: {
    retry: 'once you have corrected the check, or with a --note that answers it',
    accept: 'land its work as it stands',
    skip: 'leave it out',
  },
  failed: { show: 'see why it failed', retry: 'try again; --note gives advice' },
  'tests-failing': { retry: 'have them written again', skip: 'give them up' },
  approval: { approve: 'read the new commands, and let them run' },
  manual: { accept: 'once you have done it' },
} as const;

export interface Need {
  kind: keyof typeof REMEDIES;
  task: string;
  /** One line, which begins with the task's id. */
  why: string;
  next: { action: string; command: string; purpose: string }[];
}

/** A landed task that a person has reverted with git. No log holds that, so it is no part of the views. */
export interface HandRevert {
  task: string;
  /** The branch. */
  on: string;
  /** False when some of its commits stand. */
  isWhole: boolean;
}

/** `isLatest` says that commands reach this run without being told its id. A workflow steers its own steps. */
export function needsOf(
  state: RunState,
  { isLatest = false, reverted = [] }: { isLatest?: boolean; reverted?: readonly HandRevert[] } = {},
): Need[] {
  if (state.workflow) return [];
  const tasks = allTasks(state);
  const waitingOn = (on: TaskState['waitingOn']): TaskState[] => tasks.filter((task) => task.waitingOn === on);
  const need = (kind: Need['kind'], task: string, why: string): Need => ({
    kind,
    task,
    why: oneLine(`${task} ${why}`, LINE_LENGTH),
    next: Object.entries(REMEDIES[kind]).map(([action, purpose]) => ({
      action,
      command: commandFor(action, task, isLatest ? null : state.run),
      purpose,
    })),
  });
  return [
    ...tasks.filter(({ doubts }) => doubts.length > 0).map((task) => need('questioned', task.id, whyQuestioned(task))),
    ...brokenTasks(state)
      .filter((task) => !isBeingRepaired(state, task))
      .map((task) => need('broken', task.id, whyBroken(state, task))),
    ...reverted.map(({ task, on, isWhole }) =>
      need('reverted', task, `was ${isWhole ? '' : 'partly '}reverted by hand on ${on}, and the run still counts it`),
    ),
    ...waitingOn('dispute').map(({ id, error }) =>
      need('disputed', id, `disputes a check: ${error?.replace(/^disputed: /, '')}`),
    ),
    ...tasks.filter(({ status }) => status === 'failed').map(({ id, error }) => need('failed', id, `failed: ${error}`)),
    ...(state.status === 'failed' ? testsLeftFailing(state) : []).map(({ task, left }) =>
      need('tests-failing', task, `wrote tests that no task has made pass, so they have not landed: ${listed(left)}`),
    ),
    ...waitingOn('approval').map(({ id }) => need('approval', id, 'has new commands that need approval')),
    ...waitingOn('person').map(({ id }) => need('manual', id, `is for you to do: ${state.graph.task(id).title}`)),
  ];
}

/** It is about what has landed, so the branch is not merged unless a person says so. */
export function isAboutBranch({ kind }: Need): boolean {
  return kind === 'questioned' || kind === 'broken';
}

/** `Next: retry, accept or skip.` */
export function describeRemedies({ next }: Need): string {
  const actions = next.map(({ action }) => action).filter((action) => action !== 'show');
  const last = actions.pop();
  return `Next: ${actions.length > 0 ? `${actions.join(', ')} or ` : ''}${last}.`;
}

/** With its commands, for where there is no list of next steps. */
export function describeNeed({ why, next }: Need): string {
  return `${why.replace(/\.$/, '')}. Next: ${next.map(({ command, purpose }) => `${command} (${purpose})`).join('; ')}`;
}

/** Safe to paste into a shell, and never taken for a flag. */
export function asOperand(text: string): string {
  const word = quote([text]);
  return text.startsWith('-') ? `-- ${word}` : word;
}

function commandFor(action: string, task: string, run: string | null): string {
  const words = action === 'approve' ? [run] : [run && `--run ${run}`, asOperand(task)];
  return ['planfold', action, ...words].filter(Boolean).join(' ');
}

function whyQuestioned({ doubts }: TaskState): string {
  const more = doubts.length > MOST_DOUBTS ? `; and ${doubts.length - MOST_DOUBTS} more` : '';
  return `is questioned: ${doubts.slice(0, MOST_DOUBTS).join('; ')}${more}`;
}

function isBeingRepaired(state: RunState, { landed }: TaskState): boolean {
  const status = landed?.culprit ? taskOf(state, landed.culprit).status : null;
  return state.status === 'running' && (status === 'pending' || status === 'running');
}

function whyBroken(state: RunState, { landed }: TaskState): string {
  const fact = `has a broken check: \`${landed?.brokenBy?.check?.command}\` passed when it landed`;
  if (!landed?.culprit) return `${fact}, and fails on the final tip`;
  const culprit = taskOf(state, landed.culprit);
  const commits = culprit.landed ? [] : culprit.earlierCommits.map(shortCommit);
  const stays = commits.length > 0 ? `. That is not repaired, and ${listed(commits)} is still on the branch` : '';
  return `${fact}, and fails since ${culprit.id} did${stays}`;
}
