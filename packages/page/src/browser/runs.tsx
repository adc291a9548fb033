import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { RunLine } from '../server/protocol.ts';
import { useAnswer } from './api.ts';

/** The address that planfold printed. */
const HOME = `/${location.pathname.split('/')[1]}/`;

/** The list is asked for only when it is opened, because that reads every run. */
export function Runs({ current }: { current: string | undefined }): JSX.Element {
  const [openings, setOpenings] = useState(0);
  const { value, refusal } = useAnswer<{ runs: RunLine[] }>(openings > 0 ? 'api/runs' : null, openings);
  return (
    <>
      <button class="button" popovertarget="runs" onClick={() => setOpenings(openings + 1)}>
        Runs
      </button>
      <nav id="runs" class="runs" popover="auto" aria-label="Runs">
        {location.pathname !== HOME && <a href={HOME}>Back to the first page</a>}
        {value?.runs.map(({ run, status, progress, merged, updated, error }) => (
          <a
            key={run}
            href={`${HOME}runs/${encodeURIComponent(run)}/`}
            aria-current={run === current ? 'page' : undefined}
          >
            <code class="clipped">{run}</code>
            <span class={`pill ${status === 'damaged' ? 'failed' : status}`}>{status}</span>
            <small>
              {[updated && new Date(updated).toLocaleString(), progress, merged && 'merged', error]
                .filter(Boolean)
                .join(' · ')}
            </small>
          </a>
        ))}
        {!value?.runs.length && <p class="empty">{refusal?.error ?? (value ? 'There is no run yet.' : 'Loading…')}</p>}
      </nav>
    </>
  );
}
