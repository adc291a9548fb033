import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { CommentPlace } from '../../server/protocol.ts';
import { useAnswer } from '../api.ts';
import { addDraft, type Draft, removeDrafts } from './drafts.ts';

interface CommentFormProps {
  /** Answers with the comment's place. */
  url: string;
  anchor: string;
  close: () => void;
}

export function CommentForm({ url, anchor, close }: CommentFormProps): JSX.Element {
  const { value: place, refusal } = useAnswer<CommentPlace>(url);
  const [text, setText] = useState('');
  const [chosen, choose] = useState<string>();
  const field = useRef<HTMLTextAreaElement>(null);
  useEffect(() => field.current?.focus(), []);
  const { tasks = [], ...where } = place ?? {};
  const task = chosen ?? tasks[0];
  const obstacle =
    refusal?.error ?? (place && task === undefined && 'No agent can redo this: it is not the landed work of one.');
  const add = (): void => {
    if (task === undefined || text.trim() === '') return;
    addDraft({ task, anchor, note: { ...where, text: text.trim() } });
    close();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    event.stopPropagation();
    if (event.key === 'Escape') close();
    if (event.key !== 'Enter' || event.shiftKey || event.isComposing || event.target !== field.current) return;
    event.preventDefault();
    add();
  };
  return (
    <div class="comment" onKeyDown={onKeyDown}>
      <textarea
        ref={field}
        rows={2}
        aria-label="Comment"
        placeholder="What should change here?"
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <footer>
        {tasks.length > 1 ? (
          <select aria-label="Task to redo" value={task} onChange={(event) => choose(event.currentTarget.value)}>
            {tasks.map((id) => (
              <option key={id} value={id}>
                For {id}
              </option>
            ))}
          </select>
        ) : (
          <small>{obstacle || (task !== undefined && `For ${task}`)}</small>
        )}
        <button class="button" onClick={close}>
          Cancel
        </button>
        <button class="button primary" disabled={task === undefined || text.trim() === ''} onClick={add}>
          Add comment
        </button>
      </footer>
    </div>
  );
}

export function DraftComment({ draft }: { draft: Draft }): JSX.Element {
  return (
    <div class="comment">
      <p class="prose">{draft.note.text}</p>
      <footer>
        <small>For {draft.task}, not sent yet</small>
        <button class="button" onClick={() => removeDrafts([draft])}>
          Remove
        </button>
      </footer>
    </div>
  );
}
