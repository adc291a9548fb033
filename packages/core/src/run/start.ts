import type { Logged } from '../log/lines.ts';
import { Graph } from '../plan/graph.ts';
import type { EventOf } from './events.ts';
import { noPace } from './pace.ts';
import { noSpending } from './spending.ts';
import type { LeftOutBy, RunState } from './state.ts';
import { taskTable } from './task-table.ts';
import { setStatus } from './tasks.ts';

/** The state that a log's first event gives. */
export function startState(event: Logged<EventOf<'run.started'>>): RunState {
  const { run, seq, ts, plan, settings, flags, rules, writer, branch, target, newProject, subfolder, base } = event;
  const pace = structuredClone(event.recalled?.pace) ?? noPace();
  // Whether tests are written first depends on the base's verdict, and workers fetch from the run branch.
  const mayStartEarly = event.recalled?.hasBasePassed && branch !== null && !settings.testFirst && !settings.temporal;
  const state: RunState = {
    run,
    seq,
    status: 'running',
    startedAt: ts,
    updatedAt: ts,
    plan,
    isPlanFixed: event.isPlanFixed === true,
    workflow: event.workflow ? { ...event.workflow, notes: [] } : null,
    unapproved: [],
    settings,
    flags,
    rules,
    writer,
    branch,
    target,
    origin: originOf(event),
    newProject,
    group: event.group ?? null,
    subfolder,
    base,
    tip: base,
    landings: 0,
    history: [],
    carried: [],
    errands: [],
    feedbackTaken: [],
    held: [],
    landingPaused: null,
    ...taskTable(new Graph(event.tasks), settings.mode, undefined, pace),
    pace,
    isOrderedByPace: event.recalled !== undefined,
    active: [],
    line: [],
    step: null,
    baseChecked: false,
    baseVerdict: null,
    headStart: mayStartEarly ? 'allowed' : null,
    project: { command: null, hasPassed: false, red: null },
    suspended: [],
    final: { failure: null },
    agents: [],
    workersMissing: null,
    spending: noSpending(),
    spentElsewhere: { costUsd: 0, tokens: 0 },
    streak: { signature: '', tasks: [] },
    halt: null,
    warnings: [],
    board: { offset: 0, masked: [] },
  };
  for (const { id, status } of event.tasks) if (status === 'skipped') leaveOut(state, id, 'plan');
  for (const id of event.leftOut) leaveOut(state, id, 'flags');
  return state;
}

type Plainly = Exclude<LeftOutBy, 'failure'>;

const LEFT_OUT: Record<Plainly, string> = {
  plan: 'the plan leaves it out',
  flags: 'left out by --only or --skip',
  person: 'skipped by a person',
  removal: 'removed from the plan',
  workflow: 'the workflow has not asked for it again',
  drop: 'dropped by a person',
};

export function leaveOut(state: RunState, id: string, by: Plainly): void {
  setStatus(state, id, { status: 'skipped', error: LEFT_OUT[by], waitingOn: null, leftOut: by });
}

/** Older logs do not say where a base that was built on other runs began. */
function originOf({ origin, base, newProject, group, plan }: EventOf<'run.started'>): string | null {
  const mayHoldOtherRuns = plan.format === 'remediation' || group?.after.some(({ run }) => run !== null);
  return origin ?? (newProject || mayHoldOtherRuns ? null : base);
}
