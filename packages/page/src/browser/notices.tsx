import type { ComponentChildren, JSX } from 'preact';
import type { View } from '../server/protocol.ts';
import type { Connection } from './api.ts';
import { Action, type Steer } from './controls.tsx';
import { plural } from './format.ts';
import type { Outcome } from './steering/use-steering.ts';

interface NoticesProps {
  view: View;
  connection: Connection;
  outcome: Outcome;
  steer: Steer | null;
  dismiss: () => void;
}

const CONNECTION_WORDS = {
  retrying: 'The connection to planfold is lost, so this may be out of date. Trying again…',
  refused: 'planfold no longer answers at this address, so this may be out of date. Open the one it printed last.',
};

export function Notices({ view, connection, outcome: { refusal, told }, steer, dismiss }: NoticesProps): JSX.Element {
  const { run, plan, fault, verdict } = view;
  // Once the run has ended, its verdict has the needs and the warnings.
  const live = verdict ? null : run;
  const messages = (wanted: string): string[] =>
    (plan?.problems ?? []).filter(({ severity }) => severity === wanted).map(({ message }) => message);
  const commands = (run?.awaitingApproval ?? []).map(({ task, kind, command }) => `${task} (${kind}): ${command}`);
  // A failed task is red in the graph already, and new commands have a notice of their own.
  const needs = (live?.needs ?? [])
    .filter(({ kind }) => kind !== 'failed' && kind !== 'approval')
    .map(({ why }) => why);
  return (
    <div class="notices" role="alert">
      {connection !== 'open' && <p class="notice waiting">{CONNECTION_WORDS[connection]}</p>}
      {(refusal ?? told) && (
        <p class={`notice outcome ${refusal ? 'failed' : 'completed'}`}>
          {refusal ? `${refusal.error} ${refusal.hint}` : told?.join('\n')}{' '}
          <button class="link" onClick={dismiss}>
            Dismiss
          </button>
        </p>
      )}
      {fault && (
        <p class="notice failed">
          {fault.error} {fault.hint}
        </p>
      )}
      <Group tone="waiting" heading={(count) => `Needs you: ${plural(count, 'matter')}`} lines={needs} isOpen />
      <Group
        tone="failed"
        heading={(count) => `The saved plan has ${plural(count, 'error')}`}
        lines={messages('error')}
        isOpen
      />
      <Group
        tone="waiting"
        heading={(count) => `An edit brought in ${plural(count, 'command')}`}
        lines={commands}
        isOpen
      >
        {steer && <Action label="Read and approve" act={() => steer({ action: 'approve' })} />}
      </Group>
      <Group
        tone="waiting"
        heading={(count) => `The plan has ${plural(count, 'warning')}`}
        lines={messages('warning')}
        isOpen={!run}
      />
      {live?.warnings.map((warning) => (
        <p key={warning} class="notice waiting">
          {warning}
        </p>
      ))}
    </div>
  );
}

interface GroupProps {
  tone: string;
  heading: (count: number) => string;
  lines: string[];
  isOpen: boolean;
  children?: ComponentChildren;
}

function Group({ tone, heading, lines, isOpen, children }: GroupProps): JSX.Element | null {
  if (lines.length === 0) return null;
  return (
    <details class={`notice ${tone}`} open={isOpen}>
      <summary>{heading(lines.length)}</summary>
      <ul>
        {lines.map((line) => (
          <li>{line}</li>
        ))}
      </ul>
      {children}
    </details>
  );
}
