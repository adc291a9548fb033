import type { JSX } from 'preact';
import type { Exhibit } from '../../server/protocol.ts';
import { address, useAnswer } from '../api.ts';

interface ExhibitsProps {
  task: string;
  seq: number | null;
  version: unknown;
  /** With a diff below, outputs start folded. */
  isFolded?: boolean;
}

/** The output of a task's checks before and after its work, and of each cross-check. */
export function Exhibits({ task, seq, version, isFolded }: ExhibitsProps): JSX.Element {
  const { value, refusal } = useAnswer<Exhibit[]>(address('review/exhibits', { task, seq }), version);
  return (
    <section class="exhibits" aria-label="Evidence">
      {refusal && <p class="aside">{refusal.error}</p>}
      {value?.length === 0 && <p class="aside">No check has run for it.</p>}
      {value?.map(({ stage, owner, title, checks, output, isCut }) => (
        <details key={`${stage} ${owner}`} open={!isFolded}>
          <summary>
            <strong>
              {owner === task ? 'Its own check' : owner === null ? 'The project check' : `The check of ${owner}`}{' '}
              {title}
            </strong>
            {checks.map(({ command, result }) => (
              <span>
                <span class={`pill ${toneOf(stage, result)}`}>{result}</span> <code>{command}</code>
              </span>
            ))}
          </summary>
          <pre tabIndex={0}>
            <span>
              {isCut && <span class="aside">The start is left out.{'\n'}</span>}
              {output || <span class="aside">{output === null ? 'Its log is gone.' : 'It printed nothing.'}</span>}
            </span>
          </pre>
        </details>
      ))}
    </section>
  );
}

/** A check that only gathers evidence may be meant to fail, so that is no alarm. Old tests that fail are one. */
function toneOf(stage: Exhibit['stage'], result: Exhibit['checks'][number]['result']): string {
  if (stage === 'old-tests' && result === 'failed') return 'waiting';
  if (stage !== 'landing') return 'skipped';
  return { passed: 'completed', flaky: 'waiting', failed: 'failed', 'no-tests': 'skipped' }[result];
}
