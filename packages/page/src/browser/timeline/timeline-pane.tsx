import type { JSX } from 'preact';
import { memo } from 'preact/compat';
import { useMemo, useRef } from 'preact/hooks';
import type { RunHead, Span } from '../../server/protocol.ts';
import { classes, duration } from '../format.ts';
import { type Select, useNow, useSize } from '../hooks.ts';
import { stepFor, TimeScale } from './time-scale.ts';

interface TimelinePaneProps {
  run: RunHead;
  spans: Span[];
  criticalPath: string[];
  isTicking: boolean;
  selected: string | null;
  select: Select;
}

const NAME_WIDTH = 82;
const LETTER_WIDTH = 6.4;
const TONES = { passed: 'completed', failed: 'failed', stopped: 'skipped' };

export function TimelinePane({
  run,
  spans,
  criticalPath,
  isTicking,
  selected,
  select,
}: TimelinePaneProps): JSX.Element {
  const clock = useNow(isTicking && spans.some(({ to }) => to === null));
  const box = useRef<HTMLDivElement>(null);
  const { width } = useSize(box);
  const now = isTicking ? clock : run.updatedAt;
  const scale = useMemo(() => new TimeScale(spans, run.startedAt), [spans, run.startedAt]);
  const lanes = useMemo(() => lanesOf(spans, criticalPath), [spans, criticalPath]);
  const used = scale.place(spans.reduce((latest, { to }) => Math.max(latest, to ?? now), run.startedAt + 1));
  const step = stepFor(used);
  // The end moves in steps, so that bars that are over stay where they are from one second to the next.
  const length = Math.ceil((used * 2) / step) * (step / 2);
  const percent = (time: number): number => (scale.place(time) / length) * 100;
  const pixelsFor = ({ from, to }: Span): number => ((percent(to ?? now) - percent(from)) / 100) * (width - NAME_WIDTH);
  const marks = Array.from({ length: Math.ceil(length / step) }, (_, index) => index * step);

  return (
    <section class="pane timeline" aria-label="Timeline">
      <header>
        <h2>Timeline</h2>
        <span class="legend">
          <i class="span work skipped" /> work <i class="span review skipped" /> review{' '}
          <i class="span checks skipped" /> checks and landing
        </span>
      </header>
      <div ref={box} class={classes('lanes', lanes.length > 7 && 'many')}>
        {spans.length === 0 && <p class="empty">No task has started yet.</p>}
        {lanes.map(([name, members], index) => (
          <div key={name} class={classes('lane', index === 0 && 'critical')}>
            <span>{name}</span>
            <div>
              {members.map((span) => (
                <Bar
                  {...span}
                  {...(span.to === null && run.status !== 'running' && { to: now, outcome: 'stopped' })}
                  left={percent(span.from)}
                  right={percent(span.to ?? now)}
                  hasRoom={pixelsFor(span) > Math.min(span.task.length, 12) * LETTER_WIDTH + 8}
                  isOpen={span.task === selected}
                  select={select}
                />
              ))}
              {scale.pauses.map(({ from, to }) => (
                <i
                  class="pause"
                  style={{ left: `${percent((from + to) / 2)}%` }}
                  title={`Nothing ran for ${duration(to - from)}`}
                />
              ))}
            </div>
          </div>
        ))}
      </div>
      {spans.length > 0 && (
        <div class="lane axis" aria-hidden="true">
          <span />
          <div>
            {marks.map((mark) => (
              <time style={{ left: `${(mark / length) * 100}%` }}>
                {mark === 0 ? '0' : duration(mark).replace(/\.0| 00.$/, '')}
              </time>
            ))}
          </div>
        </div>
      )}
    </section>
  );
}

function lanesOf(spans: readonly Span[], criticalPath: readonly string[]): [name: string, spans: Span[]][] {
  if (spans.length === 0) return [];
  const critical = new Set(criticalPath);
  const slots: Span[][] = [];
  for (const span of spans) (slots[span.slot - 1] ??= []).push(span);
  return [
    ['Critical path', spans.filter(({ task }) => critical.has(task))],
    ...slots.map((members, index): [string, Span[]] => [`Slot ${index + 1}`, members]),
  ];
}

interface BarProps extends Span {
  left: number;
  right: number;
  hasRoom: boolean;
  isOpen: boolean;
  select: Select;
}

const Bar = memo(({ task, attempt, kind, from, to, outcome, left, right, hasRoom, isOpen, select }: BarProps) => {
  const ending = to === null ? 'in progress' : `${outcome} after ${duration(to - from)}`;
  return (
    <button
      class={classes('span', kind, outcome ? TONES[outcome] : 'running', isOpen && 'open')}
      style={{ left: `${left}%`, width: `${right - left}%` }}
      tabIndex={-1}
      title={`${task}, ${kind === 'tests' ? 'writing tests' : `attempt ${attempt}, ${kind}`}: ${ending}`}
      onClick={() => select(task)}
    >
      {kind !== 'review' && hasRoom && task}
    </button>
  );
});
