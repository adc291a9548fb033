import type { JSX } from 'preact';
import { memo } from 'preact/compat';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { ListedPart, TaskDetail, TaskRow } from '../../server/protocol.ts';
import { address, useAnswer } from '../api.ts';
import { StatusIcon } from '../controls.tsx';
import { plural } from '../format.ts';
import { type Select, useShortcuts } from '../hooks.ts';
import { Changes } from './changes.tsx';
import { Exhibits } from './exhibits.tsx';

const ABOUT: Record<ListedPart['kind'], string> = {
  task: '',
  dropped: 'It has been dropped, so this work is no longer on the branch.',
  drop: 'It takes a task out again.',
  sync: 'What it brought in is your own. Shown is only what differs from a plain merge: resolved conflicts and repairs.',
  person: 'These commits were put on the branch outside the run.',
};

interface ReviewPaneProps {
  /** Changes whenever the branch has moved. */
  version: string;
  rows: ReadonlyMap<string, TaskRow>;
  seq: number | null;
  /** Leaves the review for a task's own panel. */
  openTask: Select;
}

/** The run's branch: whole, by file, or one task at a time with its evidence. */
export function ReviewPane({ version, rows, seq, openTask }: ReviewPaneProps): JSX.Element {
  const { value: parts = [] } = useAnswer<ListedPart[]>(address('review/parts', { seq }), version);
  const [chosen, choose] = useState(0);
  const at = Math.min(chosen, parts.length);
  const part = parts[at - 1];
  const row = part?.task === undefined ? undefined : rows.get(part.task);
  useShortcuts({ j: () => choose(Math.min(at + 1, parts.length)), k: () => choose(Math.max(at - 1, 0)) });
  return (
    <main class="review-pane" aria-label="Review">
      <nav aria-label="Parts of the branch">
        <PartButton at={0} isChosen={at === 0} title="The whole branch" fact="by file" choose={choose} />
        {parts.map(({ task, title, kind, commits }, index) => {
          const own = kind === 'task' ? rows.get(task ?? '') : undefined;
          const standing = kind === 'dropped' ? kind : own?.evidence;
          const fact = [task, standing, commits > 1 && plural(commits, 'commit')].filter(Boolean).join(' · ');
          return (
            <PartButton
              key={index}
              at={index + 1}
              isChosen={at === index + 1}
              title={title}
              fact={fact}
              isFlagged={own?.isFlagged === true}
              choose={choose}
            />
          );
        })}
      </nav>
      <select
        aria-label="Part of the branch"
        value={at}
        onChange={(event) => choose(Number(event.currentTarget.value))}
      >
        <option value={0}>The whole branch, by file</option>
        {parts.map(({ task, title }, index) => (
          <option value={index + 1}>{task === undefined ? title : `${task}: ${title}`}</option>
        ))}
      </select>
      <div key={at} class="review-body" tabIndex={0}>
        {part && (
          <header>
            <h2>{part.title}</h2>
            {row?.evidence && (
              <span class={`pill ${row.evidence === 'questioned' ? 'waiting' : 'skipped'}`}>{row.evidence}</span>
            )}
            {row && (
              <button class="link" onClick={() => openTask(row.id)}>
                Open the task
              </button>
            )}
            {ABOUT[part.kind] && <p class="aside">{ABOUT[part.kind]}</p>}
          </header>
        )}
        {row?.isFlagged && <Warnings row={row} seq={seq} />}
        {row && <Exhibits task={row.id} seq={seq} version={row} isFolded />}
        <Changes part={{ task: part?.task, commit: part?.commit }} seq={seq} version={`${version} ${row?.status}`} />
      </div>
    </main>
  );
}

/** What to look for in the diff below. */
function Warnings({ row, seq }: { row: TaskRow; seq: number | null }): JSX.Element {
  const { warnings = [] } = useAnswer<TaskDetail>(address('task', { task: row.id, seq }), row).value ?? {};
  return <>{[row.note, ...warnings].map((warning) => warning && <p class="notice waiting">{warning}</p>)}</>;
}

interface PartButtonProps {
  at: number;
  isChosen: boolean;
  title: string;
  fact: string;
  isFlagged?: boolean;
  choose: (at: number) => void;
}

/** Only the chosen one is a stop for Tab, or a thousand would stand between the header and the diff. */
const PartButton = memo(({ at, isChosen, title, fact, isFlagged, choose }: PartButtonProps) => {
  const button = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (isChosen) button.current?.scrollIntoView({ block: 'nearest' });
  }, [isChosen]);
  return (
    <button ref={button} aria-current={isChosen} tabIndex={isChosen ? 0 : -1} onClick={() => choose(at)}>
      <span class="clipped">{title}</span>
      <small class="clipped">
        {isFlagged && <StatusIcon status="completed" isFlagged />}
        {fact}
      </small>
    </button>
  );
});
