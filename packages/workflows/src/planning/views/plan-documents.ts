// Every view of a planning session. Those that read as a plan appear only once the plan is whole.
import { jsonText } from '@planfold/core';
import { GROUPS_FILE_NAME, taskFileOf } from '@planfold/plans';
import { tasksOfDomain } from '../domains.ts';
import { isWhole, type PlanFindings, standingOf, type WholePlan } from '../findings.ts';
import { perspectivesFile } from './panel.ts';
import { renderPlan } from './plan-page.ts';
import { renderImplPlan, renderPlanNote } from './plan-pages.ts';
import { renderPlanningNotes } from './planning-notes.ts';

export function planDocuments(findings: PlanFindings): Record<string, string> {
  const { session, requirement, context, decisions, panel, settlements, split, domains = [] } = findings;
  if (findings.isAdopted) return inFolder(session.folder, pagesOf(findings));
  const session_id = session.id;
  const files: Record<string, string> = { 'planning-notes.md': renderPlanningNotes(findings) };
  if (context) {
    const { priority_tiers, conflict_indicators, angles, ...exploration_results } = context;
    files['context-package.json'] = jsonText({
      metadata: { session_id, task_description: requirement, angles },
      prioritized_context: { priority_tiers },
      exploration_results,
      conflict_detection: { conflict_indicators },
    });
  }
  if (decisions && decisions.planning_constraints.length > 0)
    files['conflict-resolution.json'] = jsonText({ session_id, ...decisions });
  if (panel) files['perspectives.json'] = perspectivesFile(session, requirement, panel, settlements);
  if (split) {
    const total_domains = split.sub_domains.length;
    files['requirement-analysis.json'] = jsonText({
      session_id,
      original_requirement: requirement,
      ...split,
      total_domains,
    });
  }
  for (const domain of context ? domains : [])
    files[`agents/${domain.focus_area}/plan.json`] = jsonText({
      ...domain,
      tasks: tasksOfDomain(domain).map(taskFileOf),
    });
  return inFolder(session.folder, {
    ...files,
    ...pagesOf(findings),
    ...(isWhole(findings) && viewsOfWholePlan(findings)),
  });
}

function pagesOf(findings: PlanFindings): Record<string, string> {
  const standing = standingOf(findings);
  if (!standing) return {};
  const page = { 'plan.md': renderPlan(findings, standing) };
  if (!isWhole(findings)) return page;
  const tasks = standing.sheet.tasks.filter(({ status }) => status !== 'skipped');
  const now = { ...findings, assembly: { ...findings.assembly, tasks, conflicts: standing.conflicts } };
  return { ...page, 'plan-note.md': renderPlanNote(now), 'IMPL_PLAN.md': renderImplPlan(now) };
}

function viewsOfWholePlan(findings: WholePlan): Record<string, string> {
  const { tasks, conflicts, duplicates, disagreements, groupsFile, executionStrategy } = findings.assembly;
  return {
    'conflicts.json': jsonText({
      session_id: findings.session.id,
      total_tasks: tasks.length,
      total_domains: findings.split.sub_domains.length,
      total_conflicts: conflicts.length,
      conflicts,
      duplicates,
      disagreements,
    }),
    [GROUPS_FILE_NAME]: jsonText({ session_id: findings.session.id, ...groupsFile }),
    'execution-strategy.md': executionStrategy,
  };
}

export function inFolder(folder: string, files: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
}
