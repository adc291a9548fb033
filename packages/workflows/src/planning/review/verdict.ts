// What a verifier reports, and the verdict that follows from it.
import type { Task } from '@planfold/core';
import * as z from 'zod';
import { level, prose } from '../answers.ts';

const findingSchema = z.object({
  kind: z.enum(['coverage', 'consistency', 'feasibility']),
  severity: level,
  tasks: z.array(z.string()).describe('The ids of the tasks concerned, if any.'),
  problem: prose,
  remedy: prose,
});
export type Finding = z.output<typeof findingSchema>;

export const reportSchema = z.object({
  requirements: z.array(z.object({ requirement: prose, covered_by: z.array(z.string()) })),
  findings: z.array(findingSchema),
});
type Report = z.output<typeof reportSchema>;

export const verificationSchema = reportSchema.extend({
  verdict: z.enum(['pass', 'warn', 'fail']),
  /** This is the second look, after the round of repair. */
  repaired: z.boolean(),
});
export type Verification = z.output<typeof verificationSchema>;

export function reportProblems(
  { requirements, findings }: Report,
  tasks: readonly Task[],
  hasRequest: boolean,
): string[] {
  const named = [...requirements.flatMap(({ covered_by }) => covered_by), ...findings.flatMap((each) => each.tasks)];
  return [
    ...named.filter((id) => !tasks.some((task) => task.id === id)).map((id) => `The plan has no task "${id}".`),
    ...(hasRequest && requirements.length === 0 ? ['List what the request asks for under "requirements".'] : []),
  ];
}

/** `measured` is what code has found by itself. A task that is left out covers nothing. */
export function judge(report: Report, tasks: readonly Task[], measured: Finding[]): Omit<Verification, 'repaired'> {
  const counts = (id: string): boolean => tasks.some((task) => task.id === id && task.status !== 'skipped');
  const requirements = report.requirements.map((each) => ({ ...each, covered_by: each.covered_by.filter(counts) }));
  const gaps = requirements
    .filter(({ covered_by }) => covered_by.length === 0)
    .map(({ requirement }): Finding => {
      const problem = `No task covers this: ${requirement}`;
      return { kind: 'coverage', severity: 'high', tasks: [], problem, remedy: 'Add a task, or widen one.' };
    });
  const rank = ({ severity }: Finding): number => level.options.indexOf(severity);
  const findings = [...gaps, ...measured, ...report.findings].sort((first, second) => rank(second) - rank(first));
  const verdict = ({ high: 'fail', medium: 'warn', low: 'pass' } as const)[findings[0]?.severity ?? 'low'];
  return { verdict, requirements, findings };
}

export function describeFinding({ kind, severity, tasks, problem, remedy }: Finding): string {
  return `${[severity, kind, ...tasks].join(', ')}: ${problem} Remedy: ${remedy}`;
}
