import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { isRepeat } from '../controls.tsx';
import { LABELS } from './labels.ts';
import type { Asking } from './use-steering.ts';

/** What a request would do. The focus starts on the text, so a key that is still held cannot answer. */
export function QuestionDialog({ request, question, hasChanged, isBusy, answer }: Asking): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const body = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  useLayoutEffect(() => body.current?.focus(), [question.digest]);
  const { action } = request;
  const { lines, warnings, commands, document, needsForce } = question;
  const label = action === 'pr' ? 'Push' : `${LABELS[action]}${needsForce ? ' anyway' : ''}`;
  const approves = commands.length > 0 && action !== 'approve';
  return (
    <dialog
      ref={dialog}
      class="question"
      aria-labelledby="question-title"
      onCancel={(event) => (isBusy ? event.preventDefault() : answer(false))}
    >
      <h2 id="question-title">
        {LABELS[action]} {'task' in request && request.task}
      </h2>
      <div ref={body} class="question-body" tabIndex={0}>
        {hasChanged && <p class="notice failed">This has changed since you read it, so nothing was done.</p>}
        {lines.map((line) => (
          <p>{line}</p>
        ))}
        {warnings.map((warning) => (
          <p class="notice waiting">{warning}</p>
        ))}
        {commands.length > 0 && <h3>New commands that would run</h3>}
        {commands.map(([name, command]) => (
          <div>
            <small>{name}</small>
            <pre class="block">{command}</pre>
          </div>
        ))}
        {document && <pre class="block">{document}</pre>}
      </div>
      <footer>
        {request.action === 'merge' && (
          <label>
            <input
              type="checkbox"
              checked={request.squash === true}
              disabled={isBusy}
              onChange={(event) => answer({ ...request, squash: event.currentTarget.checked })}
            />
            Squash
          </label>
        )}
        <button class="button" disabled={isBusy} onClick={(event) => isRepeat(event) || answer(false)}>
          Cancel
        </button>
        <button class="button primary" aria-busy={isBusy} onClick={(event) => isRepeat(event) || answer(true)}>
          {isBusy ? 'Working…' : approves ? `Approve and ${label.toLowerCase()}` : label}
        </button>
      </footer>
    </dialog>
  );
}
