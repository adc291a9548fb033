import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { BoardView, EventLine, TaskRow, View } from '../server/protocol.ts';
import { StatusIcon, Tabs } from './controls.tsx';
import { clock, plural } from './format.ts';
import type { Select } from './hooks.ts';

/** The steps that every task goes through. An attempt's own list has them. */
const ROUTINE =
  /^(attempt\.(prepared|finished)|candidate\.(started|built|passed)|landing\.started|board\.read|check\.finished)$/;

const TONES: Record<string, string> = {
  'task.landed': 'completed',
  'task.waiting': 'waiting',
  'run.halted': 'waiting',
  'attempt.started': 'running',
};

type Tab = 'Verdict' | 'Activity' | 'Discoveries';

interface FeedProps {
  view: View;
  /** Null until the run has ended. */
  verdict: JSX.Element | null;
  select: Select;
}

/** What the side shows while no task is open. */
export function Feed({ view: { recent, board, tasks }, verdict, select }: FeedProps): JSX.Element {
  const [chosen, choose] = useState<Tab>('Verdict');
  const tab = chosen === 'Verdict' && !verdict ? 'Activity' : chosen;
  const tabs: [Tab, number?][] = [['Verdict'], ['Activity'], ['Discoveries', board.total]];
  return (
    <aside class="pane side" aria-label="Activity and discoveries">
      <Tabs tabs={tabs.slice(verdict ? 0 : 1)} current={tab} choose={choose} />
      {tab === 'Verdict' ? (
        verdict
      ) : (
        <div class="side-body" tabIndex={0}>
          {tab === 'Activity' && <InProgress tasks={tasks} select={select} />}
          {tab === 'Activity' ? (
            <Events
              events={recent.filter(({ type, isFailure }) => isFailure || !ROUTINE.test(type)).reverse()}
              select={select}
            />
          ) : (
            <Board board={board} />
          )}
        </div>
      )}
    </aside>
  );
}

function InProgress({ tasks, select }: { tasks: TaskRow[]; select: Select }): JSX.Element | null {
  const running = tasks.filter(({ status }) => status === 'running');
  if (running.length === 0) return null;
  return (
    <section class="in-progress" aria-label="In progress">
      {running.map(({ id, title, note, latestLine, worker }) => (
        <button key={id} class="slip" onClick={() => select(id)}>
          <StatusIcon status="running" />
          <span class="clipped">
            {title}
            {worker && <small> on {worker}</small>}
          </span>
          <small class="clipped">{latestLine ? <code>{latestLine}</code> : note}</small>
        </button>
      ))}
    </section>
  );
}

/** With `select`, each event names its task. */
export function Events({ events, select }: { events: EventLine[]; select?: Select }): JSX.Element {
  return (
    <ol class="events">
      {events.map(({ seq, at, type, task, isFailure, text }) => (
        <li key={seq} class={isFailure ? 'failed' : (TONES[type] ?? 'pending')}>
          <time>{clock(at)}</time>
          <i />
          <span>
            {select && task !== null && (
              <button class="link" tabIndex={-1} onClick={() => select(task)}>
                {task}
              </button>
            )}{' '}
            {task !== null && text.startsWith(`${task}: `) ? text.slice(task.length + 2) : text}
          </span>
        </li>
      ))}
    </ol>
  );
}

function Board({ board: { entries, total, malformed } }: { board: BoardView }): JSX.Element {
  return (
    <>
      {total === 0 && <p class="empty">No task has shared anything yet.</p>}
      {entries.toReversed().map(({ type, worker, fields }) => (
        <article class="card">
          <header>
            <strong>{type}</strong>
            <code>{worker}</code>
          </header>
          <dl class="facts">
            {fields.map(([name, value]) => (
              <>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </>
            ))}
          </dl>
        </article>
      ))}
      {total > entries.length && (
        <p class="aside">
          These are the latest {entries.length} of {total}. <code>planfold discoveries</code> prints them all.
        </p>
      )}
      {malformed > 0 && <p class="aside">{plural(malformed, 'line')} of the board could not be read.</p>}
    </>
  );
}
