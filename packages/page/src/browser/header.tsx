import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { Offers, View } from '../server/protocol.ts';
import { Action, type Steer } from './controls.tsx';
import { countByStatus, duration, plannedOf, plural, STATUSES } from './format.ts';
import { useNow } from './hooks.ts';
import type { Review } from './review/use-review.ts';
import { Runs } from './runs.tsx';

interface HeaderProps {
  view: View;
  isTicking: boolean;
  offers: Offers | undefined;
  steer: Steer | null;
  review: Review;
}

export function Header({
  view: { run, plan, tasks: rows },
  isTicking,
  offers,
  steer,
  review,
}: HeaderProps): JSX.Element {
  const now = useNow(isTicking);
  const tasks = plannedOf(rows);
  const since = run && isTicking ? now - run.updatedAt : 0;
  const minutesLeft = Math.ceil(((run?.leftMs ?? 0) - since) / 60_000);
  const left = isTicking && minutesLeft > 0 && `about ${minutesLeft} min left`;
  const counts = countByStatus(tasks);
  return (
    <header class="header">
      <img src="icon.svg" alt="planfold" width="30" height="30" />
      <div class="heading">
        <h1>
          <span class="clipped">{run?.name ?? plan?.name ?? 'planfold'}</span>
          <span class={`pill ${run?.status ?? 'pending'}`} role="status">
            {run?.status ?? 'not started'}
          </span>
          {offers?.isMerged && (
            <span class="pill completed" role="status">
              merged
            </span>
          )}
        </h1>
        {run && <code class="clipped">{run.branch ?? run.id}</code>}
      </div>
      <div class="progress">
        <p>
          <strong>
            {counts.completed.toLocaleString('en')} of {plural(tasks.length, 'task')} done
          </strong>
          {run && (
            <span class="clipped">{[duration(run.workedMs + since), left, run.spent].filter(Boolean).join(' · ')}</span>
          )}
        </p>
        <div class="bar" aria-hidden="true">
          {STATUSES.map(
            (status) => counts[status] > 0 && <i key={status} class={status} style={{ flexGrow: counts[status] }} />,
          )}
        </div>
      </div>
      <div class="actions">
        {steer && counts.failed > 0 && offers?.actions.includes('retry') && (
          <Action label="Retry failed" act={() => steer({ action: 'retry', failed: true })} />
        )}
        {steer && run?.status === 'running' && offers?.actions.includes('sync') && (
          <Action label="Sync" act={() => steer({ action: 'sync' })} />
        )}
        {steer && run?.status === 'running' && (
          <Action label="Stop" question="Stop the run?" act={() => steer({ action: 'stop' })} />
        )}
        {review.toggle && (
          <button class="button" title="Key: r" onClick={review.toggle}>
            {review.isOpen ? 'Tasks' : 'Review'}
          </button>
        )}
        <Runs current={run?.id} />
        <ThemeSwitch />
      </div>
    </header>
  );
}

/** The system's theme, or the other one. */
function ThemeSwitch(): JSX.Element {
  const [theme, setTheme] = useState(() => sessionStorage.getItem('theme') ?? '');
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = theme;
    sessionStorage.setItem('theme', theme);
  }, [theme]);
  const other = (): string => (matchMedia('(prefers-color-scheme: dark)').matches ? 'light' : 'dark');
  return (
    <button
      class="button square"
      aria-label="Switch between light and dark"
      title="Light or dark"
      onClick={() => setTheme(theme ? '' : other())}
    >
      <svg viewBox="0 0 16 16" width="15" height="15" aria-hidden="true">
        <circle cx="8" cy="8" r="6.25" fill="none" stroke="currentColor" stroke-width="1.5" />
        <path d="M8 2a6 6 0 0 1 0 12z" fill="currentColor" />
      </svg>
    </button>
  );
}
