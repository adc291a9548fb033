// The files that a run's logs fold into. They depend on nothing else: no clock, no locale, no environment.
import { stringify } from 'csv-stringify/sync';
import { type Board, describeDiscovery } from '../board/board.ts';
import { jsonText } from '../json.ts';
import type { Logged } from '../log/lines.ts';
import { sourcesOf } from '../plan/sources.ts';
import type { RunEvent } from '../run/events.ts';
import type { RunState } from '../run/state.ts';
import { allTasks, taskOf } from '../run/tasks.ts';
import { plural, printable, shortCommit } from '../text.ts';
import { describeEvent } from './describe-event.ts';
import { bullets, document, fenced, inline, section, table } from './markdown.ts';
import { describeNeed } from './needs.ts';
import { describeEvidence, describeProgress, describeSpending, type RunSummary, summarize } from './summary.ts';

/** The one view that only grows, so a live run appends to it. */
export const EVENTS_VIEW = 'execution-events.md';

export function renderEventLine(event: Logged<RunEvent>): string {
  const heading = event.type === 'run.started' ? `# Events of ${inline(event.run)}\n\n` : '';
  return `${heading}${event.seq}. ${inline(event.ts)} \`${event.type}\` ${inline(describeEvent(event))}\n`;
}

/** Every other view, by file name. */
export function renderViews(state: RunState, board: Board): Record<string, string> {
  const summary = summarize(state);
  return {
    'state.json': jsonText(summary),
    'execution.md': renderOverview(state, summary),
    'TODO_LIST.md': renderTodoList(summary),
    'results.csv': renderResults(state, summary),
    'context.md': renderContext(state, board),
  };
}

export function allWarnings({ warnings, tasks, errands = [] }: RunSummary): string[] {
  const ofTasks = [...tasks, ...errands].flatMap((task) => task.warnings.map((warning) => `${task.id}: ${warning}`));
  return [...warnings, ...ofTasks];
}

function renderOverview(state: RunState, summary: RunSummary): string {
  const spending = describeSpending(state.spending);
  const facts = [
    `Status: ${summary.status}, ${describeProgress(summary)}`,
    ...sourcesOf(state.plan).map(({ source, format }) => `Plan: ${source} (${format})`),
    describeBranch(state),
    `Started ${summary.started}, last event ${summary.updated}`,
    ...(spending ? [`Spent: ${spending}`] : []),
  ];
  const rows = summary.tasks.map((task) => [
    task.id,
    task.title,
    state.graph.task(task.id).depends_on.join(', '),
    task.status,
    String(task.attempts),
    task.evidence ?? '',
    shortCommit(task.commit),
    describeSpending(taskOf(state, task.id).spending),
    task.error ?? '',
  ]);
  return document([
    `# ${inline(state.run)}`,
    bullets(facts),
    section('Needs a person', bullets(summary.needs.map(describeNeed))),
    section('Evidence', bullets(describeEvidence(summary))),
    section('Look at', bullets(allWarnings(summary))),
    section(
      'Tasks',
      table(['Task', 'Title', 'After', 'Status', 'Attempts', 'Evidence', 'Commit', 'Spent', 'Why not done'], rows),
    ),
  ]);
}

function describeBranch({ workflow, branch, base }: RunState): string {
  if (workflow) return `Steps of planfold ${workflow.name}, which land nothing`;
  return branch === null ? 'Works in place' : `Branch: ${branch}, from ${shortCommit(base)}`;
}

function renderTodoList(summary: RunSummary): string {
  const items = summary.tasks.map(({ id, title, status, evidence }) => {
    const remark = status === 'pending' ? '' : ` (${evidence ?? status})`;
    return `- [${status === 'completed' ? 'x' : ' '}] ${inline(`${id}: ${title}`)}${remark}`;
  });
  return document([`# Tasks of ${inline(summary.run)}`, `${describeProgress(summary)}.`, items.join('\n')]);
}

function renderResults(state: RunState, summary: RunSummary): string {
  const rows = summary.tasks.map((task) => ({
    id: task.id,
    title: task.title,
    deps: state.graph.task(task.id).depends_on.join(';'),
    wave: state.graph.depth(task.id) + 1,
    status: task.status,
    attempts: task.attempts,
    evidence: task.evidence,
    commit: task.commit,
    findings: taskOf(state, task.id).findings,
    files_modified: task.files.join(';'),
    tokens: task.tokens ?? 'unknown',
    cost_usd: task.cost_usd ?? 'unknown',
    error: task.error,
  }));
  // Trimmed, because a spreadsheet also takes "=" after spaces as a formula.
  return stringify(rows, { header: true, escape_formulas: true, cast: { string: (text) => printable(text).trim() } });
}

function renderContext(state: RunState, board: Board): string {
  const summaries = allTasks(state)
    .filter((task) => task.attempts > 0 || task.landed !== null)
    .map(({ id, status, error, findings, changed, failure, review }) =>
      [
        `### ${inline(`${id}: ${state.graph.task(id).title}`)}`,
        bullets([
          `Status: ${status}${error ? `, ${error}` : ''}`,
          ...(status === 'completed' && changed.length > 0 ? [`Changed: ${changed.join(', ')}`] : []),
          ...(review ? [`Review (model-judged, by ${review.agent}): ${review.verdict}. ${review.reasons}`] : []),
        ]),
        findings && fenced(findings),
        status === 'failed' && failure?.output && fenced(failure.output),
      ]
        .filter(Boolean)
        .join('\n\n'),
    );
  return document([
    `# Findings of ${inline(state.run)}`,
    section('Tasks', summaries.join('\n\n')),
    section('Discoveries', bullets(board.discoveries.map(describeDiscovery))),
    board.malformed > 0 && `The board holds ${plural(board.malformed, 'malformed line')}, left out here.`,
  ]);
}
