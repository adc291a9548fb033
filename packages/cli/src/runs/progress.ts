// What a run shows while it goes: a line for each notable event, and on a terminal the tasks in progress below them.
import {
  activeTasks,
  describeEvent,
  describeSpending,
  oneLine,
  PHASE_WORDS,
  type RunEvent,
  type RunState,
  taskOf,
} from '@planfold/core';
import type { LiveRun } from '@planfold/runner';
import { columnWidth, padded } from '../columns.ts';
import { type Terminal, type Tone, toned } from '../terminal.ts';

const FRAME_MS = 250;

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
  const print = (line: string): void => aside(() => terminal.stream.write(`${line}\n`));
  run.listen((event, state) => {
    const tone = toneOf(event, state);
    if (tone) print(terminal.paint(toned('dim', `${event.ts.slice(11, 19)} `), toned(tone, lineFor(event, state))));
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
      panel?.end();
    },
  };
}

/** A candidate that was built on work which has yet to land may be built again, so its rejection is not yet final. */
function lineFor(event: RunEvent, state: RunState): string {
  const behind = event.type === 'candidate.rejected' ? taskOf(state, event.task).candidate?.behind : undefined;
  return describeEvent(event) + (behind ? ` (tried on top of ${oneLine(behind)}, which has yet to land)` : '');
}

/** Null for events that only the log needs. */
function toneOf(event: RunEvent, state: RunState): Tone | null {
  switch (event.type) {
    case 'task.landed':
      return 'green';
    case 'task.failed':
      return 'red';
    case 'attempt.finished':
      if (event.outcome !== 'worked') return 'yellow';
      return state.workflow ? 'green' : null;
    case 'candidate.rejected':
      return taskOf(state, event.task).phase === 'rejected' ? 'dim' : 'yellow';
    case 'check.finished':
      return event.result === 'flaky' ? 'yellow' : null;
    case 'review.finished':
      return event.verdict === 'approved' ? 'dim' : 'yellow';
    case 'plan.revised':
      return event.added.length + event.edited.length + event.removed.length > 0 ? 'cyan' : null;
    case 'task.waiting':
    case 'landing.paused':
    case 'worker.lost':
    case 'workers.missing':
      return 'yellow';
    case 'run.halted':
      // A workflow's own ending is printed in full afterwards.
      return event.reason.startsWith('workflow') ? null : 'yellow';
    case 'base.started':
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
    case 'final.started':
      return 'dim';
    default:
      return null;
  }
}

async function createPanel(run: LiveRun, terminal: Terminal): Promise<Record<'draw' | 'clear' | 'end', () => void>> {
  const [{ createLogUpdate }, { default: truncate }] = await Promise.all([
    import('log-update'),
    import('cli-truncate'),
  ]);
  const update = createLogUpdate(terminal.stream, { showCursor: true });
  const began = Date.now();
  const latest = new Map<string, string>();
  const since = new Map<string, number>();
  run.onActivity = (task, line) => line.trim() && latest.set(task, line.slice(0, 400));
  run.listen((event) => {
    if (event.type === 'attempt.started') since.set(event.task, Date.now());
    if (event.type === 'attempt.finished') latest.delete(event.task);
  });

  const lines = (): string[] => {
    const { state } = run;
    const tasks = state.graph.tasks.filter(({ barrier }) => !barrier);
    const count = (status: string): number => tasks.filter(({ id }) => taskOf(state, id).status === status).length;
    const others = ['waiting', 'failed', 'skipped'].flatMap((status) =>
      count(status) > 0 ? `${count(status)} ${status}` : [],
    );
    const facts = [...others, elapsed(began), describeSpending(state.spending)].filter(Boolean).join(' · ');
    const active = activeTasks(state).slice(0, Math.max((terminal.stream.rows || 24) - 4, 1));
    const width = columnWidth(
      active.map(({ id }) => id),
      24,
    );
    const phaseWidth = Math.max(10, ...active.map(({ phase }) => PHASE_WORDS[phase].length));
    return [
      '',
      terminal.paint(toned('bold', `${count('completed')} of ${tasks.length} done`), ` · ${facts}`),
      ...(state.step === null
        ? []
        : [
            terminal.paint(
              toned('dim', `  ${state.baseChecked ? 'the closing checks' : 'setup and the project check'} are running`),
            ),
          ]),
      ...active.map(({ id, phase }) =>
        terminal.paint(
          toned('cyan', `  ${padded(id, width)}  `),
          `${PHASE_WORDS[phase].padEnd(phaseWidth)} ${elapsed(since.get(id) ?? began)}  `,
          toned('dim', oneLine(latest.get(id) ?? state.graph.task(id).title)),
        ),
      ),
    ];
  };
  return {
    draw: () =>
      update(
        lines()
          .map((line) => truncate(line, (terminal.stream.columns || 80) - 1))
          .join('\n'),
      ),
    clear: () => update.clear(),
    end() {
      update.clear();
      update.done();
    },
  };
}

function elapsed(since: number): string {
  const time = Date.now() - since;
  const hours = Math.floor(time / 3_600_000);
  return `${hours > 0 ? `${hours}:` : ''}${new Date(time).toISOString().slice(14, 19)}`;
}
