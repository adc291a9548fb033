import type { JSX } from 'preact';
import type { GraphNode, TaskDetail, TaskRow } from '../../server/protocol.ts';
import { Section, StatusIcon } from '../controls.tsx';
import type { Select } from '../hooks.ts';

const MOST_LINKS = 40;

interface OverviewProps {
  task: TaskRow;
  detail: TaskDetail;
  graph: GraphNode[];
  rows: ReadonlyMap<string, TaskRow>;
  select: Select;
}

export function Overview({ task, detail, graph, rows, select }: OverviewProps): JSX.Element {
  const { failure, review } = detail;
  const facts: [string, string | null | undefined | false][] = [
    ['Why', task.status !== 'running' && !failure && task.note],
    ['Evidence', task.evidence && `${task.evidence}: ${detail.evidenceMeaning}`],
    ['Agent', detail.attempts.at(-1)?.agent],
    ['Worker', task.worker],
    ['Spent', detail.spent],
    ['Commit', detail.commit?.slice(0, 12)],
    ['Work', !detail.commit && detail.ref],
  ];
  const links = (title: string, ids: string[]): JSX.Element | false => {
    const tasks = ids.flatMap((id) => rows.get(id) ?? []);
    return (
      tasks.length > 0 && (
        <Section title={title}>
          <div class="chips">
            {tasks.slice(0, MOST_LINKS).map(({ id, title: name, status, isFlagged }) => (
              <button key={id} class="chip" title={name} onClick={() => select(id)}>
                <StatusIcon status={status} isFlagged={isFlagged} />
                <code class="clipped">{id}</code>
              </button>
            ))}
            {tasks.length > MOST_LINKS && `and ${tasks.length - MOST_LINKS} more`}
          </div>
        </Section>
      )
    );
  };
  const prose = (title: string, text: string | undefined): JSX.Element | false =>
    !!text && (
      <Section title={title}>
        <p class="prose">{text}</p>
      </Section>
    );
  const commands = (title: string, lines: string[]): JSX.Element | false =>
    lines.length > 0 && (
      <Section title={title}>
        {lines.map((line) => (
          <pre class="block">{line}</pre>
        ))}
      </Section>
    );

  return (
    <div class="side-body" tabIndex={0}>
      {failure && (
        <div class="failure">
          <p>
            {task.status !== 'failed' && 'Last failure: '}
            {failure.summary}
          </p>
          {failure.output && <pre>{failure.output}</pre>}
        </div>
      )}
      {detail.warnings.map((warning) => (
        <p class="notice waiting">{warning}</p>
      ))}
      <dl class="facts">
        {facts.map(
          ([name, value]) =>
            value && (
              <>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </>
            ),
        )}
      </dl>
      {prose(`Review by ${review?.agent} (model-judged): ${review?.verdict}`, review?.reasons)}
      {prose('Description', detail.description)}
      {detail.criteria.length > 0 && (
        <Section title="Criteria">
          <ul class="prose">
            {detail.criteria.map((criterion) => (
              <li>{criterion}</li>
            ))}
          </ul>
        </Section>
      )}
      {commands('Command', detail.run === null ? [] : [detail.run])}
      {commands('Checks', detail.verify)}
      {links('Depends on', graph.find(({ id }) => id === task.id)?.after ?? [])}
      {links(
        'Needed by',
        graph.filter(({ after }) => after.includes(task.id)).map(({ id }) => id),
      )}
      {prose('Findings', detail.findings)}
    </div>
  );
}
