import type { Evidence } from '@planfold/core';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Concern, Offers, RunHead, TaskRow, Verdict } from '../server/protocol.ts';
import { Action, Section, type Steer } from './controls.tsx';
import { plural } from './format.ts';
import type { Select } from './hooks.ts';
import { LABELS } from './steering/labels.ts';

const CONCERNS_AT_FIRST = 30;
const MOST_FILES = 4;

interface VerdictProps {
  run: RunHead;
  verdict: Verdict;
  rows: ReadonlyMap<string, TaskRow>;
  offers: Offers | undefined;
  steer: Steer | null;
  /** The evidence that the list of tasks is narrowed to. */
  evidence: Evidence | null;
  narrow: (evidence: Evidence | null) => void;
  select: Select;
}

export function VerdictPane(props: VerdictProps): JSX.Element {
  const { run, verdict, rows, offers, steer, evidence, narrow, select } = props;
  const [most, setMost] = useState(CONCERNS_AT_FIRST);
  const { concerns, finalFailure } = verdict;
  const pressing = concerns.filter(({ kind }) => kind !== 'warning').length;
  const actions = offers?.actions.filter((action) => action !== 'retry') ?? [];
  const suggested = pressing > 0 || finalFailure ? undefined : actions.find((action) => action !== 'sync');
  // A phone shows no tooltip, and that nothing was checked is always said plainly.
  const explained = verdict.evidence.find(({ name }) => name === (evidence ?? 'unchecked'));
  return (
    <section class="verdict" aria-label="Verdict">
      <div class="side-body" tabIndex={0}>
        <h2>{headlineOf(run, verdict, pressing)}</h2>
        <div class="chips">
          {verdict.evidence.map(({ name, meaning, count }) => (
            <button
              key={name}
              class="chip"
              title={meaning}
              aria-pressed={name === evidence}
              onClick={() => narrow(name === evidence ? null : name)}
            >
              <strong>{count}</strong> {name}
            </button>
          ))}
        </div>
        {explained && (
          <p class="aside">
            {explained.name}: {explained.meaning}
          </p>
        )}
        {finalFailure && (
          <div class="failure">
            <p>At the end, {finalFailure.summary}.</p>
            {finalFailure.output && <pre tabIndex={0}>{finalFailure.output}</pre>}
          </div>
        )}
        {concerns.length > 0 && (
          <ul class="concerns">
            {concerns.slice(0, most).map((concern) => (
              <ConcernCard key={concern.task} concern={concern} row={rows.get(concern.task)} select={select} />
            ))}
          </ul>
        )}
        {concerns.length > most && (
          <button class="link" onClick={() => setMost(Infinity)}>
            Show the other {concerns.length - most}
          </button>
        )}
        {run.warnings
          .filter((warning) => warning !== `At the end, ${finalFailure?.summary}.`)
          .map((warning) => (
            <p class="notice waiting">{warning}</p>
          ))}
      </div>
      {steer && offers && (
        <footer>
          <Section title="Next">
            <p>{nextStepOf(verdict, pressing, offers)}</p>
          </Section>
          <div class="steering">
            {actions.map((action) => (
              <Action
                key={action}
                label={LABELS[action]}
                isPrimary={action === suggested}
                act={() => steer({ action })}
              />
            ))}
          </div>
        </footer>
      )}
    </section>
  );
}

function ConcernCard({
  concern: { task, kind, reasons, files },
  row,
  select,
}: {
  concern: Concern;
  row: TaskRow | undefined;
  select: Select;
}): JSX.Element {
  const more = files.length > MOST_FILES ? ` and ${files.length - MOST_FILES} more` : '';
  return (
    <li class={kind === 'failed' || kind === 'broken' ? 'failed' : 'waiting'}>
      <button onClick={() => select(task)}>
        <span class="pill">{kind.replace('-', ' ')}</span>
        <strong class="clipped">{row?.title}</strong>
        <code class="clipped">{task}</code>
      </button>
      {reasons.map((reason) => (
        <p>{reason}</p>
      ))}
      {files.length > 0 && <code>{files.slice(0, MOST_FILES).join(', ') + more}</code>}
    </li>
  );
}

function headlineOf({ status }: RunHead, { concerns, finalFailure }: Verdict, pressing: number): string {
  if (pressing > 0) return `${plural(pressing, 'task')} ${pressing === 1 ? 'needs' : 'need'} you`;
  if (finalFailure) return 'The closing check fails';
  if (status !== 'completed') return 'The run did not come to its end';
  return concerns.length > 0 ? `Done, with warnings on ${plural(concerns.length, 'task')}` : 'Done. Nothing needs you';
}

function nextStepOf(
  { concerns, finalFailure, advice }: Verdict,
  pressing: number,
  { actions, isMerged }: Offers,
): string {
  if (advice) return advice;
  if (concerns[0]?.kind === 'reverted') return `Open ${concerns[0].task}, and drop it to record that it is out.`;
  if (pressing > 0) return `Open ${concerns[0]?.task}, and settle it.`;
  if (finalFailure && !isMerged) return 'Redo the task that causes the failure, or correct the check and continue.';
  if (actions.includes('continue')) return 'Continue the run.';
  if (actions.includes('merge')) return 'Read the changes, then merge them.';
  return isMerged ? 'Nothing: its work is merged.' : 'There is nothing to merge from here.';
}
