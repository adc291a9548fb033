import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { PageRequest } from '../server/protocol.ts';
import { classes, type Status } from './format.ts';

/** Resolves to whether the request was taken. With `asksFirst`, even a routine one is shown before it is made. */
export type Steer = (request: PageRequest, options?: { asksFirst?: boolean }) => Promise<boolean>;

const MARKS: Record<Status, string> = {
  completed: 'M5 8.2l2.1 2.1L11 6',
  running: 'M8 1.75A6.25 6.25 0 0 1 14.25 8',
  waiting: 'M6.4 5.5v5M9.6 5.5v5',
  failed: 'M5.7 5.7l4.6 4.6M10.3 5.7l-4.6 4.6',
  skipped: 'M5.3 10.7l5.4-5.4',
  pending: '',
};

const WARNING_MARK = 'M8 4.8v3.7M8 11.1v.1';

/** Each status has a shape as well as a colour. A task that is done and flagged gets no tick. */
export function StatusIcon({ status, isFlagged }: { status: Status; isFlagged?: boolean }): JSX.Element {
  const warns = status === 'completed' && isFlagged;
  return (
    <svg
      class={`icon ${warns ? 'waiting' : status}`}
      viewBox="0 0 16 16"
      role="img"
      aria-label={warns ? 'completed, with a warning' : status}
    >
      <circle cx="8" cy="8" r="6.25" />
      <path d={warns ? WARNING_MARK : MARKS[status]} />
    </svg>
  );
}

/** The second click of a double-click, which was made before its person could read anything. */
export function isRepeat({ detail }: MouseEvent): boolean {
  return detail > 1;
}

interface ActionProps {
  label: string;
  /** With this, the first press only asks. */
  question?: string;
  isPrimary?: boolean;
  act: () => Promise<unknown>;
}

export function Action({ label, question, isPrimary, act }: ActionProps): JSX.Element {
  const [stage, setStage] = useState<'ready' | 'asking' | 'busy'>('ready');
  const press = (event: MouseEvent): void => {
    if (stage === 'busy' || isRepeat(event)) return;
    if (question && stage === 'ready') return setStage('asking');
    setStage('busy');
    void act().finally(() => setStage('ready'));
  };
  return (
    <button
      class={classes('button', isPrimary && 'primary', stage === 'asking' && 'danger')}
      aria-busy={stage === 'busy'}
      onClick={press}
      onKeyDown={(event) => event.repeat && event.key === 'Enter' && event.preventDefault()}
      onBlur={() => stage === 'asking' && setStage('ready')}
    >
      {stage === 'asking' ? question : label}
    </button>
  );
}

interface TabsProps<Name extends string> {
  tabs: readonly (readonly [name: Name, count?: number])[];
  current: Name;
  choose: (name: Name) => void;
}

export function Tabs<Name extends string>({ tabs, current, choose }: TabsProps<Name>): JSX.Element {
  return (
    <nav class="tabs">
      {tabs.map(([name, count]) => (
        <button key={name} aria-pressed={name === current} onClick={() => choose(name)}>
          {name}
          {count ? <span class="count">{count}</span> : null}
        </button>
      ))}
    </nav>
  );
}

export function Section({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <section class="section">
      <h3>{title}</h3>
      {children}
    </section>
  );
}
