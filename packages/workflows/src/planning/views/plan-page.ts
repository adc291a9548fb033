// `plan.md`: all that a person needs in order to approve a plan, on one page.
import { bullets, document, fenced, inline, section, table, type Task } from '@planfold/core';
import { proseOf } from '@planfold/plans';
import type { PlanFindings } from '../findings.ts';
import { runCommandFor, type Standing } from '../review/standing.ts';
import { OUTCOMES } from '../review/trial-rules.ts';
import { describeFinding, type Verification } from '../review/verdict.ts';
import { conflictSection, frontMatter } from './plan-pages.ts';

export function renderPlan(findings: PlanFindings, standing: Standing): string {
  const { requirement, source, split } = findings;
  const { place, sheet, revisions, verification } = standing;
  const { summary, approach, constraints, code_constraints, interfaces } = sheet.overview;
  const domains = (split?.sub_domains ?? []).map(({ focus_area, description }) => `${focus_area}: ${description}`);
  const tasks = sheet.tasks.filter(({ barrier }) => !barrier);
  const varies = (field: 'domain' | 'execution_group'): boolean =>
    new Set(sheet.tasks.map((task) => task[field])).size > 1;
  const shows = { domain: varies('domain'), group: varies('execution_group') };
  const asked = requirement && `Asked for: ${inline(requirement)}${source ? ` (from ${inline(source)})` : ''}`;
  return document([
    frontMatter(findings),
    `# Plan: ${inline(requirement || place.source, 100)}`,
    section('Goal', [inline(proseOf(summary)), asked].filter(Boolean).join('\n\n')),
    section('Changes asked for since', bullets(revisions)),
    section('Approach', inline(proseOf(approach))),
    section('Decisions', bullets(itemsOf(constraints))),
    section('Limits that the code sets', bullets(itemsOf(code_constraints))),
    domains.length > 1 && section('Domains', bullets(domains)),
    section('Interfaces', bullets(itemsOf(interfaces))),
    section('Tasks', tasks.map((task) => describeTask(task, standing, shows)).join('\n\n')),
    standing.conflicts.length > 0 && conflictSection(standing),
    verification !== undefined && section('Verification', describeVerification(verification)),
    section(
      'Next',
      `Edits to this page change nothing: edit ${inline(place.source)}, or use \`planfold plan --revise "what to change"\`. To run it:\n\n${fenced(runCommandFor(standing))}`,
    ),
  ]);
}

function describeTask(task: Task, { trials }: Standing, shows: Record<'domain' | 'group', boolean>): string {
  const { id, title, status, description, depends_on, files, steps, criteria, run, verify, extra } = task;
  const heading = `### ${inline(id)}: ${inline(title)}`;
  if (status !== 'pending') return `${heading} (${status === 'completed' ? 'done' : 'left out'})`;
  const labelled = (label: string, items: readonly string[]): string | false =>
    items.length > 0 && `**${label}**\n\n${bullets(items)}`;
  const facts = [
    depends_on.length > 0 && `After ${depends_on.join(', ')}.`,
    task.complexity && `Complexity: ${task.complexity}.`,
    shows.domain && task.domain && `Domain: ${task.domain}.`,
    shows.group && task.execution_group && `Group: ${task.execution_group}.`,
  ];
  const stepFor = (path: string): string | undefined => steps.find((step) => step.startsWith(`${path}: `));
  const changes = files.map(({ path, action }) => [action, stepFor(path) ?? path].filter(Boolean).join(' '));
  const checks = verify.flatMap((command) => {
    const trial = trials.find((each) => each.task === id && each.command === command);
    const defence = trial?.reason === undefined ? '' : ` Its planner stands by it: ${inline(trial.reason)}`;
    return [fenced(command), trial ? `Tried: it ${OUTCOMES[trial.outcome]}.${defence}` : 'Not tried yet.'];
  });
  const risks = [
    ...itemsOf(extra.risks),
    ...files
      .filter(({ conflict_risk }) => conflict_risk === 'high')
      .map(({ path }) => `${path} is rewritten, or its interface changes.`),
  ];
  return document([
    heading,
    inline(description),
    inline(facts.filter(Boolean).join(' ')),
    labelled('Files', changes),
    labelled(
      'Steps',
      steps.filter((step) => !files.some(({ path }) => stepFor(path) === step)),
    ),
    labelled('Done when', criteria),
    run !== undefined && `**Runs**\n\n${fenced(run)}`,
    ...(verify.length > 0 ? ['**Check**', ...checks] : [`**No check.** ${inline(proseOf(extra.why_no_check))}`.trim()]),
    labelled('Risks', risks) || '**Risks:** none named.',
  ]).trimEnd();
}

function describeVerification({ verdict, repaired, requirements, findings }: Verification): string {
  const rows = requirements.map(({ requirement, covered_by }) => [requirement, covered_by.join(', ') || 'nothing']);
  return document([
    `Verdict${repaired ? ', after one round of repair' : ''}: **${verdict}**`,
    rows.length > 0 ? table(['Requirement', 'Covered by'], rows) : 'Coverage was not judged, for want of a request.',
    bullets(findings.map(describeFinding)),
  ]).trimEnd();
}

/** A person may have written anything there. */
function itemsOf(value: unknown): string[] {
  return [value].flat().map(proseOf).filter(Boolean);
}
