import type { Evidence } from '@planfold/core';
import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { View } from '../server/protocol.ts';
import { address, type Connection, useAnswer, useLiveView } from './api.ts';
import { Feed } from './feed.tsx';
import { countByStatus, plannedOf } from './format.ts';
import { GraphPane } from './graph/graph-pane.tsx';
import { Header } from './header.tsx';
import { useSelection, useShortcuts, useStable } from './hooks.ts';
import { Notices } from './notices.tsx';
import { withReverts } from './reverts.ts';
import { ReviewPane } from './review/review-pane.tsx';
import { Unsent } from './review/unsent.tsx';
import { useReview } from './review/use-review.ts';
import { Slider } from './slider.tsx';
import { QuestionDialog } from './steering/question.tsx';
import { useOffers } from './steering/use-offers.ts';
import { useSteering } from './steering/use-steering.ts';
import { TaskList } from './task-list.tsx';
import { TaskPanel } from './task/task-panel.tsx';
import { TimelinePane } from './timeline/timeline-pane.tsx';
import { VerdictPane } from './verdict.tsx';

export function App(): JSX.Element {
  const { view, connection } = useLiveView();
  if (view) return <Screen key={view.run?.id} live={view} connection={connection} />;
  return <p class="empty">{connection === 'open' ? 'Loading…' : 'planfold does not answer. Is it still running?'}</p>;
}

function Screen({ live, connection }: { live: View; connection: Connection }): JSX.Element {
  const [seq, setSeq] = useState<number | null>(null);
  const [selected, select] = useSelection();
  const [evidence, narrow] = useState<Evidence | null>(null);
  const steering = useSteering(live.run?.id ?? '');
  const offers = useOffers(live, steering.outcome);
  const past = useAnswer<View>(seq === null ? null : address('view', { seq }));
  const latest = useMemo(() => withReverts(live, offers?.reverted), [live, offers]);
  const view = (seq !== null && past.value) || latest;
  const { run, tasks } = view;
  const graph = useStable(view.graph);
  const criticalPath = useStable(view.criticalPath);
  const rows = useMemo(() => new Map(tasks.map((task) => [task.id, task])), [tasks]);
  const open = selected === null ? undefined : rows.get(selected);
  const isTicking = view === latest && run?.status === 'running' && connection === 'open';

  const request = run && seq === null && connection === 'open' ? steering.request : null;
  const verdict = run && view.verdict && (
    <VerdictPane {...{ run, rows, offers, evidence, narrow, select }} verdict={view.verdict} steer={request} />
  );
  const review = useReview(run, selected, select);
  useShortcuts({ Escape: () => select(null) });
  useEffect(() => {
    document.title = titleOf(live);
  }, [live]);

  return (
    <div class="screen">
      <Header view={view} isTicking={isTicking} offers={offers} steer={request} review={review} />
      <Notices
        view={view}
        connection={connection}
        outcome={past.refusal ? past : steering.outcome}
        steer={request}
        dismiss={steering.dismiss}
      />
      {run && review.isOpen && (
        <ReviewPane version={`${run.tip} ${offers?.head}`} rows={rows} seq={seq} openTask={select} />
      )}
      {!review.isOpen && (
        <main>
          <TaskList tasks={tasks} evidence={evidence} widen={() => narrow(null)} selected={selected} select={select} />
          <div class="middle">
            <GraphPane
              graph={graph}
              rows={rows}
              criticalPath={criticalPath}
              selected={open?.id ?? null}
              select={select}
            />
            {run && (
              <TimelinePane
                run={run}
                spans={view.spans}
                criticalPath={criticalPath}
                isTicking={isTicking}
                selected={selected}
                select={select}
              />
            )}
          </div>
          {open ? (
            <TaskPanel key={open.id} task={open} view={view} rows={rows} seq={seq} steer={request} select={select} />
          ) : (
            run && <Feed view={view} verdict={verdict} select={select} />
          )}
        </main>
      )}
      {run && <Unsent run={run.id} steer={request} />}
      {steering.asking && <QuestionDialog {...steering.asking} />}
      {live.run && <Slider last={live.run.seq} seq={seq} shown={view.recent.at(-1)} move={setSeq} />}
    </div>
  );
}

/** A tab in the background shows only this. */
function titleOf({ run, plan, tasks: rows }: View): string {
  const tasks = plannedOf(rows);
  const { completed, failed } = countByStatus(tasks);
  const progress = run && `${completed}/${tasks.length}${failed > 0 ? `, ${failed} failed` : ''}`;
  return [progress, run?.name ?? plan?.name, 'planfold'].filter(Boolean).join(' · ');
}
