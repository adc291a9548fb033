// Every view of a planning session. Those that read as a plan appear only once the plan is whole.
import { jsonText } from '@planfold/core';
import { GROUPS_FILE_NAME, taskFileOf } from '@planfold/plans';
import { tasksOfDomain } from '../domains.ts';
import { isWhole, type PlanFindings, type WholePlan } from '../findings.ts';
import { perspectivesFile } from './panel.ts';
import { renderImplPlan, renderPlan, renderPlanNote } from './plan-pages.ts';
import { renderPlanningNotes } from './planning-notes.ts';

export function planDocuments(findings: PlanFindings): Record<string, string> {
  const { session, requirement, context, decisions, panel, settlements, split, domains = [] } = findings;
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
  return inFolder(session.folder, { ...files, ...(isWhole(findings) && viewsOfWholePlan(findings)) });
}

function viewsOfWholePlan(findings: WholePlan): Record<string, string> {
  const { tasks, conflicts, duplicates, disagreements, groupsFile, executionStrategy } = findings.assembly;
  return {
    'plan.md': renderPlan(findings),
    'plan-note.md': renderPlanNote(findings),
    'IMPL_PLAN.md': renderImplPlan(findings),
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
