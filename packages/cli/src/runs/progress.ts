// What a run shows while it goes: a line for each notable event, and on a terminal the tasks in progress below them.
import {
  describeEvent,
  describeTimeLeft,
  oneLine,
  type RunEvent,
  type RunState,
  taskOf,
  timeLeft,
} from '@planfold/core';
import type { LiveRun } from '@planfold/runner';
import { type Terminal, type Tone, toned } from '../terminal.ts';
import { createPanel } from './panel.ts';
import { breakSilence } from './running-commands.ts';

const FRAME_MS = 250;
/** A pipe gets no estimate sooner after the last, and none that is shorter. */
const ESTIMATE_EVERY_MS = 30_000;

export interface Progress {
  /** Holds all output back while a question is on screen. */
  during<Result>(question: () => Promise<Result>): Promise<Result>;
  /** Prints above the live display. */
  aside(print: () => void): void;
  end(): void;
}

export async function showProgress(run: LiveRun, terminal: Terminal): Promise<Progress> {
  const isLive = terminal.stream.isTTY && !terminal.isShared && process.env.TERM !== 'dumb';
  const panel = isLive ? await createPanel(run, terminal) : null;
  const held: (() => void)[] = [];
  let questions = 0;
  const aside = (write: () => void): void => {
    if (questions > 0) return void held.push(write);
    panel?.clear();
    write();
    panel?.draw();
  };
  const print = (time: string, tone: Tone, text: string): void =>
    aside(() => terminal.say(toned('dim', `${time.slice(11, 19)} `), toned(tone, text)));
  const silence = panel
    ? undefined
    : breakSilence(
        // During a question these lines would be held back, and be stale by the time that they were shown.
        () => (questions > 0 ? [] : run.commands),
        (line) => print(new Date().toISOString(), 'dim', line),
      );
  run.listen((event, state) => {
    const tone = toneOf(event, state);
    if (!tone) return;
    print(event.ts, tone, lineFor(event, state));
    silence?.reset();
  });
  let nextEstimateAt = 0;
  run.listen(({ type, ts }, state) => {
    if (panel || (type !== 'base.checked' && type !== 'task.landed') || Date.now() < nextEstimateAt) return;
    const left = timeLeft(state, Date.now()) ?? 0;
    const isWorthALine = left >= ESTIMATE_EVERY_MS;
    if (isWorthALine) print(ts, 'dim', describeTimeLeft(left));
    // Estimating reads every task, so a run of quick ones must not do it at each landing.
    nextEstimateAt = Date.now() + (isWorthALine ? ESTIMATE_EVERY_MS : 1000);
  });
  const timer = panel ? setInterval(() => questions === 0 && panel.draw(), FRAME_MS) : undefined;

  return {
    async during(question) {
      questions += 1;
      panel?.clear();
      try {
        return await question();
      } finally {
        questions -= 1;
        held.splice(0).forEach(aside);
      }
    },
    aside,
    end() {
      clearInterval(timer);
      silence?.end();
      panel?.end();
    },
  };
}

/** A candidate that was built on work which has yet to land may be built again, so its rejection is not yet final. */
function lineFor(event: RunEvent, state: RunState): string {
  const phase = event.type === 'candidate.rejected' ? taskOf(state, event.task).phase : undefined;
  const behind = phase?.name === 'rejected' && phase.candidate.behind;
  return describeEvent(event) + (behind ? ` (tried on top of ${oneLine(behind)}, which has yet to land)` : '');
}

/** Null for events that only the log needs. */
function toneOf(event: RunEvent, state: RunState): Tone | null {
  switch (event.type) {
    case 'task.landed':
      return event.evidence === 'questioned' || event.evidence === 'overridden' ? 'yellow' : 'green';
    case 'tests.finished':
      return event.outcome === 'written' ? 'dim' : 'yellow';
    case 'final.checked':
      return event.broken.length > 0 ? 'yellow' : null;
    case 'task.failed':
      return 'red';
    case 'attempt.finished':
      if (event.outcome !== 'worked') return 'yellow';
      return state.workflow ? 'green' : null;
    case 'candidate.rejected':
      return taskOf(state, event.task).phase.name === 'rejected' ? 'dim' : 'yellow';
    case 'check.finished':
      return event.result === 'flaky' ? 'yellow' : null;
    case 'review.finished':
      return event.verdict === 'approved' ? 'dim' : 'yellow';
    case 'plan.revised':
      return event.added.length + event.edited.length + event.removed.length > 0 ? 'cyan' : null;
    case 'run.warned':
    case 'task.waiting':
    case 'landing.paused':
    case 'worker.lost':
    case 'workers.missing':
      return 'yellow';
    case 'run.halted':
      // A workflow's own ending is printed in full afterwards.
      return event.reason.startsWith('workflow') ? null : 'yellow';
    case 'base.started':
    case 'tests.started':
    case 'attempt.started':
    case 'attempt.assigned':
    case 'attempt.reattached':
    case 'workers.found':
    case 'agent.resumed':
    case 'task.rechecking':
    case 'commands.approved':
    case 'task.retried':
    case 'task.skipped':
    case 'task.accepted':
    case 'task.settled':
    case 'task.told':
    case 'redo.asked':
    case 'errands.asked':
    case 'final.started':
      return 'dim';
    default:
      return null;
  }
}
