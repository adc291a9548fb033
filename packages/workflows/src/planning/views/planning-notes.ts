import { bullets, document, inline, section, table } from '@planfold/core';
import type { Context } from '../context.ts';
import type { PlanFindings } from '../findings.ts';
import { panelSections } from './panel.ts';

/** `planning-notes.md`: how the plan came about, as far as planning has got. */
export function renderPlanningNotes(findings: PlanFindings): string {
  const { session, requirement, source, context, decisions, panel, settlements, split, domains = [] } = findings;
  const progress = (split?.sub_domains ?? []).map(({ focus_area }) => {
    const plan = domains.find((domain) => domain.focus_area === focus_area);
    return `${focus_area}: ${plan ? plan.summary : 'not planned yet'}`;
  });
  const duplicates = (findings.assembly?.duplicates ?? []).map(
    ({ task, merged_from }) => `${merged_from.join(' and ')} were the same work, and are now ${task}`,
  );
  return document([
    `# Planning notes: ${inline(session.id)}`,
    section('Request', inline(requirement) + (source === undefined ? '' : `\n\nFrom ${inline(source)}.`)),
    ...(context ? contextSections(context) : []),
    section('Decisions', bullets(decisions?.planning_constraints ?? [])),
    ...(panel ? panelSections(panel, settlements) : [section('Domains', bullets(progress))]),
    section('Merged tasks', bullets(duplicates)),
  ]);
}

function contextSections(context: Context): string[] {
  const files = Object.entries(context.priority_tiers).flatMap(([tier, ranked]) =>
    ranked.map(({ path, rationale }) => [tier, path, rationale]),
  );
  const clashes = context.conflict_indicators.map(({ severity, description }) => `${severity}: ${description}`);
  return [
    section(`The code (explored for ${context.angles.join(', ')})`, bullets(context.project_structure)),
    section('Files that matter', files.length > 0 ? table(['Tier', 'File', 'Why'], files) : ''),
    section('Patterns to follow', bullets(context.patterns)),
    section('Where the work is wired in', bullets(context.integration_points)),
    section('Limits that the code sets', bullets(context.constraints)),
    section('Clashes with the existing code', bullets(clashes)),
  ];
}
