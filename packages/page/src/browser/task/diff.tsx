import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { TaskDetail } from '../../server/protocol.ts';
import { Changes } from '../review/changes.tsx';
import { Exhibits } from '../review/exhibits.tsx';
import { attemptName } from './attempts.tsx';

interface TabProps {
  detail: TaskDetail;
  seq: number | null;
}

function versionOf({ commit, attempts }: TaskDetail): string {
  return `${commit} ${attempts.length} ${attempts.at(-1)?.events.length}`;
}

export function Diff({ detail, seq }: TabProps): JSX.Element {
  const [chosen, choose] = useState('');
  const attempts = detail.attempts.filter(({ number }) => number !== 0);
  const attempt = attempts.find(({ number }) => String(number) === chosen)?.number;
  return (
    <div class="side-body wide" tabIndex={0}>
      {attempts.length > 0 && (
        <select aria-label="Diff of" value={attempt ?? ''} onChange={(event) => choose(event.currentTarget.value)}>
          <option value="">The task as it stands</option>
          {attempts.map(({ number }) => (
            <option value={number}>{attemptName(number)}</option>
          ))}
        </select>
      )}
      <Changes key={attempt} part={{ task: detail.id, attempt }} seq={seq} version={versionOf(detail)} />
    </div>
  );
}

export function Evidence({ detail, seq }: TabProps): JSX.Element {
  return (
    <div class="side-body" tabIndex={0}>
      {detail.evidenceMeaning && <p>The evidence: {detail.evidenceMeaning}.</p>}
      <Exhibits task={detail.id} seq={seq} version={versionOf(detail)} />
    </div>
  );
}
