// The plan in Markdown by domain, and in the order of the work.
import { bullets, document, fenced, Graph, inline, section, table, type Task } from '@planfold/core';
import type { PlanFindings, WholePlan } from '../findings.ts';

export function renderPlanNote(findings: WholePlan): string {
  const { requirement, split, assembly } = findings;
  const pools = [...new Set(assembly.tasks.map(({ domain }) => domain))].map((focus_area) => {
    const tasks = assembly.tasks.filter(({ domain }) => domain === focus_area);
    return section(`Task pool - ${focus_area}`, tasks.map(noteOnTask).join('\n\n'));
  });
  return document([
    frontMatter(findings),
    `# Plan note: ${inline(requirement, 100)}`,
    section('Requirement', inline(split.summary)),
    ...pools,
    conflictSection(assembly),
  ]);
}

export function renderImplPlan(findings: WholePlan): string {
  const graph = new Graph(findings.assembly.tasks);
  return document([
    frontMatter(findings),
    `# Implementation plan: ${inline(findings.requirement, 100)}`,
    `Critical path: ${graph.criticalPath().join(', ')}`,
    ...graph.waves().map((ids, index) => section(`Wave ${index + 1}`, taskTable(ids.map((id) => graph.task(id))))),
  ]);
}

/** `view_of` sends a reader of plans on to the task files, which have the checks and the user's edits. */
export function frontMatter({ session, split }: PlanFindings): string {
  const fields = {
    session_id: session.id,
    created_at: session.createdAt,
    ...(split && { complexity: split.complexity }),
    view_of: '.task',
  };
  return ['---', ...Object.entries(fields).map(([key, value]) => `${key}: ${value}`), '---'].join('\n');
}

function taskTable(tasks: readonly Task[]): string {
  const rows = tasks.map(({ id, title, depends_on, files }) => [
    id,
    title,
    depends_on.join(', '),
    files.map(({ path }) => path).join(', '),
  ]);
  return table(['Id', 'Title', 'Depends on', 'Files'], rows);
}

function noteOnTask({ id, title, domain, description, depends_on, files, criteria, verify }: Task): string {
  const fields = [
    `- **Goal**: ${inline(description)}`,
    `- **Depends on**: ${depends_on.join(', ') || 'none'}`,
    `- **Files**: ${inline(files.map(({ path }) => path).join(', '))}`,
    `- **Criteria**:\n${bullets(criteria).replace(/^/gm, '  ')}`,
  ];
  const checks = verify.length > 0 ? ['**Verification**:', ...verify.map(fenced)] : [];
  return [`### ${id}: ${inline(title)} [${domain}]`, fields.join('\n'), ...checks].join('\n\n');
}

export function conflictSection({ conflicts }: Pick<WholePlan['assembly'], 'conflicts'>): string {
  const lines = conflicts.map(
    ({ type, severity, description, suggested_resolution }) =>
      `${type} (${severity}): ${description} ${suggested_resolution}`,
  );
  return section('Conflicts', bullets(lines) || 'None were found.');
}
