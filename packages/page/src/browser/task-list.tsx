import type { Evidence } from '@planfold/core';
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { TaskRow } from '../server/protocol.ts';
import { StatusIcon } from './controls.tsx';
import { countByStatus, type Status, STATUSES } from './format.ts';
import { type Select, useShortcuts, useSize } from './hooks.ts';

/** Rows have one height, so that only those in sight need to exist. */
const ROW_HEIGHT = 48;
const SPARE_ROWS = 6;

interface TaskListProps {
  tasks: TaskRow[];
  /** Only tasks with this evidence are listed. */
  evidence: Evidence | null;
  widen: () => void;
  selected: string | null;
  select: Select;
}

export function TaskList({ tasks, evidence, widen, selected, select }: TaskListProps): JSX.Element {
  const [query, setQuery] = useState('');
  const [only, setOnly] = useState<Status | null>(null);
  const [scrollTop, setScrollTop] = useState(0);
  const search = useRef<HTMLInputElement>(null);
  const list = useRef<HTMLDivElement>(null);
  const { height } = useSize(list);
  const counts = countByStatus(tasks);
  const shown = useMemo(
    () =>
      tasks.filter(
        (task) =>
          (!only || task.status === only) &&
          (!evidence || (task.evidence === evidence && !task.isErrand)) &&
          matches(task, query),
      ),
    [tasks, only, evidence, query],
  );
  const current = shown.findIndex(({ id }) => id === selected);
  const page = Math.ceil(height / ROW_HEIGHT);
  const first = Math.max(Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);

  const goTo = (index: number): void => select(shown[Math.min(Math.max(index, 0), shown.length - 1)]?.id ?? null);
  const nextFailed = (): void => {
    const after = tasks.findIndex(({ id }) => id === selected) + 1;
    const found = [...tasks.slice(after), ...tasks].find(({ status }) => status === 'failed');
    if (found) select(found.id);
  };
  useShortcuts({
    j: () => goTo(current + 1),
    k: () => goTo(current - 1),
    f: nextFailed,
    '/': () => search.current?.select(),
  });
  const onListKey = (event: KeyboardEvent): void => {
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    goTo(current + step);
  };
  const onSearchKey = (event: KeyboardEvent): void => {
    if (!['Enter', 'ArrowDown', 'Escape'].includes(event.key)) return;
    event.preventDefault();
    if (event.key === 'Escape') setQuery('');
    else goTo(0);
    list.current?.focus();
  };
  useLayoutEffect(() => {
    const element = list.current;
    if (!element || current < 0) return;
    const top = current * ROW_HEIGHT;
    element.scrollTop = Math.min(Math.max(element.scrollTop, top + ROW_HEIGHT - element.clientHeight), top);
  }, [selected]);
  // On a phone the list lies below the verdict that has narrowed it.
  useLayoutEffect(() => {
    if (evidence) list.current?.scrollIntoView({ block: 'nearest' });
  }, [evidence]);

  return (
    <section class="pane task-list" aria-label="Tasks">
      <div class="filters">
        <input
          ref={search}
          type="search"
          placeholder="Find a task   /"
          aria-label="Find a task"
          value={query}
          onInput={(event) => setQuery(event.currentTarget.value)}
          onKeyDown={onSearchKey}
        />
        <div class="chips">
          {STATUSES.filter((status) => counts[status] > 0 || status === only).map((status) => (
            <button
              key={status}
              class="chip"
              aria-pressed={status === only}
              title={`Show only ${status} tasks`}
              onClick={() => setOnly(status === only ? null : status)}
            >
              <StatusIcon status={status} />
              {counts[status]}
            </button>
          ))}
          {evidence && (
            <button class="chip" aria-pressed title="Show tasks with any evidence" onClick={widen}>
              {evidence} ×
            </button>
          )}
        </div>
      </div>
      <div
        ref={list}
        class="rows"
        role="listbox"
        aria-label="Tasks"
        aria-activedescendant={current < 0 ? undefined : `row-${current}`}
        tabIndex={0}
        onKeyDown={onListKey}
        onScroll={(event) => setScrollTop(event.currentTarget.scrollTop)}
      >
        <div style={{ height: `${shown.length * ROW_HEIGHT}px` }}>
          {shown.slice(first, first + page + 2 * SPARE_ROWS).map((task, offset) => (
            <Row
              key={task.id}
              task={task}
              index={first + offset}
              total={shown.length}
              isOpen={task.id === selected}
              select={select}
            />
          ))}
        </div>
        {shown.length === 0 && tasks.length > 0 && <p class="empty">No task matches.</p>}
      </div>
    </section>
  );
}

interface RowProps {
  task: TaskRow;
  index: number;
  total: number;
  isOpen: boolean;
  select: Select;
}

function Row({ task, index, total, isOpen, select }: RowProps): JSX.Element {
  const { id, title, status, note, attempts, evidence, worker, isFlagged } = task;
  const facts = [worker && `on ${worker}`, attempts > 1 && `attempt ${attempts}`, evidence ?? note].filter(Boolean);
  return (
    <div
      id={`row-${index}`}
      class="row"
      role="option"
      aria-selected={isOpen}
      aria-posinset={index + 1}
      aria-setsize={total}
      style={{ top: `${index * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` }}
      onClick={() => select(id)}
    >
      <StatusIcon status={status} isFlagged={isFlagged} />
      <span class="clipped" title={title}>
        {title}
      </span>
      <small class="clipped">
        <code>{id}</code> {facts.map((fact) => `· ${fact} `)}
      </small>
    </div>
  );
}

function matches({ id, title, worker, evidence }: TaskRow, query: string): boolean {
  const text = [id, title, worker, evidence].join(' ').toLowerCase();
  return query
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}
