import type { JSX } from 'preact';
import { Action, type Steer } from '../controls.tsx';
import { plural } from '../format.ts';
import { openDraftsOf, removeDrafts, useDrafts } from './drafts.ts';

/** The comments that wait, by task. Each task's go out as one redo, and stay if that is refused. */
export function Unsent({ run, steer }: { run: string; steer: Steer | null }): JSX.Element | null {
  openDraftsOf(run);
  const drafts = useDrafts();
  if (drafts.length === 0) return null;
  return (
    <section class="unsent" aria-label="Comments to send">
      {[...new Set(drafts.map(({ task }) => task))].map((task) => {
        const own = drafts.filter((draft) => draft.task === task);
        const send = async (): Promise<void> => {
          if (await steer?.({ action: 'redo', task, notes: own.map(({ note }) => note) }, { asksFirst: true }))
            removeDrafts(own);
        };
        return (
          <div key={task}>
            <details>
              <summary>
                {plural(own.length, 'comment')} for <code>{task}</code>
              </summary>
              {own.map((draft) => (
                <p>
                  <code>{[draft.note.path, draft.note.line].filter(Boolean).join(':')}</code> {draft.note.text}{' '}
                  <button class="link" onClick={() => removeDrafts([draft])}>
                    Remove
                  </button>
                </p>
              ))}
            </details>
            {steer && <Action label={`Redo ${task}`} isPrimary act={send} />}
          </div>
        );
      })}
    </section>
  );
}
