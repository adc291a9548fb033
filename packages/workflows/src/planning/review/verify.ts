// `plan --verify`: holds a plan against its request, and has it repaired once.
import { fenced, Graph, jsonText, oneLine, plural } from '@planfold/core';
import template from '../../../prompts/plan/verify.md';
import { fillPrompt } from '../../flow/prompt.ts';
import { requireAnswer } from '../answers.ts';
import { missingFiles } from '../planned-task.ts';
import { amend, type Consent } from './amend.ts';
import { describeSnapshot, snapshotFor } from './snapshot.ts';
import type { OpenPlan } from './standing.ts';
import { describeFinding, type Finding, judge, reportProblems, reportSchema, type Verification } from './verdict.ts';

export async function verify(open: OpenPlan, consent: Consent): Promise<Verification> {
  const first = await examine(open, 'verify', false);
  if (first.verdict === 'pass') return first;
  const findings = fenced(jsonText(first.findings.filter(({ severity }) => severity !== 'low')));
  const wish = `A reviewer has held the plan against its request and the code. Put right what they found. Where a finding is mistaken, leave the plan as it is, and say why in \`explanation\`.\n\n${findings}`;
  return (await amend(open, 'repair', 'Repair the plan', wish, consent)) ? examine(open, 'verify-again', true) : first;
}

async function examine(open: OpenPlan, id: string, repaired: boolean): Promise<Verification> {
  const { flow, request, project } = open;
  const snapshot = await snapshotFor(open, id);
  const { tasks } = snapshot.sheet;
  const report = await requireAnswer(flow, id, {
    title: repaired ? 'Verify the repaired plan' : 'Verify the plan',
    prompt: fillPrompt(template, { plan: describeSnapshot(open, snapshot) }),
    schema: reportSchema,
    validate: (given) => reportProblems(given, tasks, request.text !== ''),
  });
  const graph = new Graph(tasks);
  const remedy = 'Change the task, or what it depends on.';
  const measured = tasks
    .filter((task) => task.status === 'pending' && !snapshot.finished.includes(task.id))
    .flatMap((task) =>
      missingFiles(task, graph, project).map((problem): Finding => ({
        kind: 'feasibility',
        severity: 'medium',
        tasks: [task.id],
        problem,
        remedy,
      })),
    );
  const verification = { ...judge(report, tasks, measured), repaired };
  const { verdict, requirements, findings } = verification;
  const covered = requirements.filter(({ covered_by }) => covered_by.length > 0).length;
  const coverage =
    requirements.length > 0
      ? `It covers ${covered} of ${plural(requirements.length, 'requirement')}.`
      : 'Coverage was not judged, for want of a request: give one in words, or with --from.';
  const lines = findings.map((finding) => `  ${oneLine(describeFinding(finding))}`);
  flow.person.say([`\nVerdict${repaired ? ' after the repair' : ''}: ${verdict}. ${coverage}`, ...lines].join('\n'));
  return (open.standing.verification = verification);
}
