import type { Problem } from '@planfold/core';
import { findConflicts, type Grouping, type PlanConflict, planGroups } from '@planfold/merge';
import type { ChosenPlan } from './choose-plan.ts';

/** Adds the conflicts between domains, as data and as warnings. `grouping` is given when the user asked for groups. */
export function withConflicts(chosen: ChosenPlan, grouping?: Grouping): ChosenPlan & { conflicts: PlanConflict[] } {
  const { plan, preview } = chosen;
  if (plan.tasks.every(({ domain }) => domain === undefined)) return { ...chosen, conflicts: [] };
  // Unasked, only groups that the plan itself names count.
  const conflicts = findConflicts(plan.tasks, grouping ?? planGroups(plan, { strategy: 'manual' }));
  const isReported = ({ type }: PlanConflict): boolean =>
    type === 'dependency_cycle' || (type === 'cross_group_file_conflict' && grouping !== undefined);
  const warnings = conflicts.filter((conflict) => !isReported(conflict)).map(warningOf);
  return { ...chosen, conflicts, preview: { ...preview, problems: [...preview.problems, ...warnings] } };
}

function warningOf({ type, severity, description, suggested_resolution }: PlanConflict): Problem {
  return { severity: 'warning', code: type, message: `${type} (${severity}): ${description} ${suggested_resolution}` };
}
