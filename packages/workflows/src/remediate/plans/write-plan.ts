// A new plan's files: an overview, and one file for each concern.
import { bullets, document, fenced, inline, section, slug, table } from '@planfold/core';
import type { Complexity, Concern, Finding } from '../model.ts';
import { codeSpan, quoted } from './quoting.ts';

export interface NewConcern {
  /** Names it within one proposal, for `blocker.concerns`. */
  id: string;
  title: string;
  repo: string;
  priority: Concern['priority'];
  complexity: Complexity;
  touches: string[];
  problem: string;
  findings: Finding[];
  fix: string;
  sideEffects: string;
  atomicGroup: string | null;
  checks: string[];
  doneWhen: string;
  /** `concerns` holds ids of the same proposal, or keys of earlier concerns. */
  blocker: { concerns: string[]; external: string | null; verify: string } | null;
}

export interface NewPlan {
  /** Its folder's name. */
  name: string;
  summary: string;
  concerns: NewConcern[];
}

/** The files of plans that were proposed together, by path from plans/. */
export function filesOfPlans(plans: readonly NewPlan[]): Record<string, string> {
  const keys = new Map(
    plans.flatMap(({ name, concerns }) => concerns.map(({ id }, at) => [id, `${name}/${numberOf(at)}`] as const)),
  );
  const files: Record<string, string> = {};
  for (const plan of plans) {
    const blockersOf = ({ blocker }: NewConcern): string[] =>
      (blocker?.concerns ?? [])
        .map((id) => keys.get(id) ?? id)
        .map((key) => (key.startsWith(`${plan.name}/`) ? key.slice(plan.name.length + 1) : key));
    files[`${plan.name}/00-overview.md`] = overview(plan, blockersOf);
    for (const [at, concern] of plan.concerns.entries()) {
      // Group names hold across plans, so one proposal's must not meet another's.
      const group = concern.atomicGroup && `${plans[0]?.name}-${slug(concern.atomicGroup) || 'group'}`;
      const name = `${plan.name}/${numberOf(at)}-${slug(concern.title, 50) || 'concern'}.md`;
      files[name] = concernFile({ ...concern, atomicGroup: group }, blockersOf(concern));
    }
  }
  return files;
}

export function describeFinding({ place, what }: Finding): string {
  return place ? `${place.file}:${place.line}: ${what}` : what;
}

function numberOf(index: number): string {
  return String(index + 1).padStart(2, '0');
}

function concernFile(concern: NewConcern, blockers: readonly string[]): string {
  const { blocker, atomicGroup, checks, findings, repo } = concern;
  const plainOrCode = (name: string): string => (/^[\p{L}\p{N}./-]+$/u.test(name) ? name : codeSpan(name));
  // These would end the entry, and as a glob it still claims the file.
  const touches = concern.touches.map((path) => plainOrCode(path.replace(/[,;:，；：、（）]|(?<=\s)[(|+]/g, '?')));
  const external = blocker?.external && `external (${inline(blocker.external).replace(/[()（）]/g, '')})`;
  const header = [
    `# ${inline(concern.title)}`,
    'STATUS: open',
    `PRIORITY: ${concern.priority}`,
    `REPOS: ${plainOrCode(repo)}`,
    `COMPLEXITY: ${concern.complexity}`,
    `TOUCHES: ${touches.join(', ') || 'none'}`,
    atomicGroup && `ATOMIC_GROUP: ${atomicGroup}`,
    blocker && `BLOCKED_BY: ${[...blockers, ...(external ? [external] : [])].join(', ')}`,
    blocker && `VERIFY_BLOCKER: ${codeSpan(blocker.verify)}`,
  ];
  const evidence = findings.map((finding) => {
    const { dimension, why, question, regressionOf } = finding;
    const lines = [
      `${describeFinding(finding)} (${dimension})`,
      why && `Why it matters: ${why}`,
      question && `Ask: ${question}`,
      regressionOf && `A regression: ${regressionOf} was to fix this, and is marked done.`,
    ];
    return quoted(lines.filter(Boolean).join('\n\n'));
  });
  // The reader takes code in this section for checks, so the sentence may hold none.
  const doneWhen = concern.doneWhen.trim() && quoted(concern.doneWhen.replaceAll('`', "'"));
  return document([
    header.filter(Boolean).join('\n'),
    section('Problem', quoted(concern.problem)),
    section('Evidence', evidence.join('\n\n')),
    section('Fix', quoted(concern.fix)),
    section('Cross-Repo Side Effects', concern.sideEffects.trim() ? quoted(concern.sideEffects) : 'None.'),
    section('Verify', [...checks.map(fenced), doneWhen].filter(Boolean).join('\n\n')),
  ]);
}

/** The reader finds order in an overview's sentences, so free text stays under the title or inside tables. */
function overview({ name, summary, concerns }: NewPlan, blockersOf: (concern: NewConcern) => string[]): string {
  const numbered = concerns.map((concern, at) => ({ ...concern, number: numberOf(at) }));
  const isLocal = (key: string): boolean => !key.includes('/');
  const outside = numbered.flatMap((concern) => {
    const awaited = [...blockersOf(concern).filter((key) => !isLocal(key)), concern.blocker?.external].filter(Boolean);
    return awaited.length > 0 ? [[concern.number, awaited.join('; '), concern.blocker?.verify ?? '']] : [];
  });
  const order = numbered
    .toSorted((a, b) => Number(a.blocker !== null) - Number(b.blocker !== null) || a.priority.localeCompare(b.priority))
    .map((concern) => [concern.number, concern.complexity, blockersOf(concern).filter(isLocal).join(', ') || 'none']);
  const scope = numbered.map(({ number, title, priority, repo, touches }) => {
    return [number, title, priority, repo, touches.join(', ')];
  });
  return document([
    `# ${inline(name)}`,
    quoted(summary),
    section('Scope', table(['#', 'Title', 'Priority', 'Repository', 'Touches'], scope)),
    section(
      'External dependencies',
      outside.length > 0 ? table(['#', 'Waits for (BLOCKED_BY)', 'VERIFY_BLOCKER'], outside) : bullets(['None.']),
    ),
    // Not "Blocked by": the reader would take that for order, and hold to it after a concern's own line is edited.
    section('Remediation order', table(['#', 'COMPLEXITY', 'Waits for'], order)),
  ]);
}
