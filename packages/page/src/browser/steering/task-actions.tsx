import type { TaskAction } from '@planfold/core';
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { address, useAnswer } from '../api.ts';
import { Action, type Steer } from '../controls.tsx';
import { LABELS } from './labels.ts';

/** The actions that take the note. Of those that are offered, the first has the field. */
const PROMPTS = {
  retry: 'A note for the next attempt',
  redo: 'What should be changed',
  tell: 'A note for its agent',
};

interface TaskActionsProps {
  task: string;
  /** Changes whenever the run has moved. */
  version: string;
  steer: Steer;
}

export function TaskActions({ task, version, steer }: TaskActionsProps): JSX.Element | null {
  const [note, setNote] = useState('');
  const form = useRef<HTMLFormElement>(null);
  const { actions = [] } = useAnswer<{ actions: TaskAction[] }>(address('actions', { task }), version).value ?? {};
  if (actions.length === 0) return null;
  const noted = (['retry', 'redo', 'tell'] as const).find((action) => actions.includes(action));
  const send = async (): Promise<void> => {
    const text = note.trim();
    if (!form.current?.reportValidity()) return;
    const isTaken = await (noted === 'retry'
      ? steer({ action: 'retry', tasks: [task], note: text || undefined })
      : steer(noted === 'redo' ? { action: 'redo', task, notes: [{ text }] } : { action: 'tell', task, note: text }, {
          asksFirst: true,
        }));
    if (isTaken) setNote('');
  };
  return (
    <div class="steering">
      {noted && (
        <form ref={form} onSubmit={(event) => event.preventDefault()}>
          <input
            placeholder={PROMPTS[noted]}
            aria-label={PROMPTS[noted]}
            required={noted !== 'retry'}
            value={note}
            onKeyDown={(event) => event.key === 'Escape' && event.currentTarget.blur()}
            onInput={(event) => setNote(event.currentTarget.value)}
          />
          <Action label={LABELS[noted]} isPrimary={noted === 'retry'} act={send} />
        </form>
      )}
      {actions.includes('approve') && <Action label="Approve" isPrimary act={() => steer({ action: 'approve' })} />}
      {actions.includes('accept') && <Action label="Accept" act={() => steer({ action: 'accept', task })} />}
      {actions.includes('skip') && (
        <Action label="Skip" question="Skip it and its dependents?" act={() => steer({ action: 'skip', task })} />
      )}
      {actions.includes('drop') && <Action label="Drop" act={() => steer({ action: 'drop', task })} />}
    </div>
  );
}
