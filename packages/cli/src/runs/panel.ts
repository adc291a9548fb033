// The tasks in progress, drawn again and again at the foot of a terminal.
import {
  activeTasks,
  describeSpending,
  describeTimeLeft,
  oneLine,
  PHASE_WORDS,
  taskOf,
  timeLeft,
} from '@planfold/core';
import type { LiveRun } from '@planfold/runner';
import { columnWidth, padded } from '../columns.ts';
import { type Terminal, toned } from '../terminal.ts';
import { describeCommand, elapsed, ownerOf } from './running-commands.ts';

export async function createPanel(
  run: LiveRun,
  terminal: Terminal,
): Promise<Record<'draw' | 'clear' | 'end', () => void>> {
  const [{ createLogUpdate }, { default: truncate }] = await Promise.all([
    import('log-update'),
    import('cli-truncate'),
  ]);
  const update = createLogUpdate(terminal.stream, { showCursor: true });
  const began = Date.now();
  const latest = new Map<string, string>();
  const since = new Map<string, number>();
  // Setup and the first run of a task's checks can take minutes, in which no agent is at work yet.
  const unprepared = new Set<string>();
  run.onActivity = (task, line) => line.trim() && latest.set(task, line.slice(0, 400));
  run.listen((event, state) => {
    if (event.type === 'attempt.started' || event.type === 'tests.started') since.set(event.task, Date.now());
    if (event.type === 'attempt.started' && !state.workflow && !state.settings.temporal) unprepared.add(event.task);
    if (event.type === 'attempt.prepared' || event.type === 'attempt.finished') unprepared.delete(event.task);
    if (event.type === 'attempt.finished' || event.type === 'tests.finished') latest.delete(event.task);
  });

  const lines = (): string[] => {
    const { state, commands } = run;
    const tasks = state.graph.tasks.filter(({ barrier }) => !barrier);
    const count = (status: string): number => tasks.filter(({ id }) => taskOf(state, id).status === status).length;
    const others = ['waiting', 'failed', 'skipped'].flatMap((status) =>
      count(status) > 0 ? `${count(status)} ${status}` : [],
    );
    const left = timeLeft(state, Date.now());
    const facts = [...others, elapsed(began), left !== null && describeTimeLeft(left), describeSpending(state.spending)]
      .filter(Boolean)
      .join(' · ');
    const room = Math.max((terminal.stream.rows || 24) - 4, 1);
    const ofRun = commands.filter(({ task }) => task === null).slice(0, room);
    const active = activeTasks(state).slice(0, Math.max(room - ofRun.length, 1));
    const doing = (id: string): string => {
      const command = commands.find(({ task }) => task === id);
      return command ? describeCommand(command) : oneLine(latest.get(id) ?? state.graph.task(id).title);
    };
    const width = columnWidth(
      active.map(({ id }) => id),
      24,
    );
    const phaseWidth = Math.max(10, ...active.map(({ phase }) => PHASE_WORDS[phase.name].length));
    return [
      '',
      terminal.paint(toned('bold', `${count('completed')} of ${tasks.length} done`), ` · ${facts}`),
      ...ofRun.map((command) => terminal.paint(toned('cyan', `  ${ownerOf(command)}  `), describeCommand(command))),
      ...(state.step === null || ofRun.length > 0
        ? []
        : [
            terminal.paint(
              toned('dim', `  ${state.baseChecked ? 'the closing checks' : 'setup and the project check'} are running`),
            ),
          ]),
      ...active.map(({ id, phase }) =>
        terminal.paint(
          toned('cyan', `  ${padded(id, width)}  `),
          `${(unprepared.has(id) ? 'setting up' : PHASE_WORDS[phase.name]).padEnd(phaseWidth)} ${elapsed(since.get(id) ?? began)}  `,
          toned('dim', doing(id)),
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
