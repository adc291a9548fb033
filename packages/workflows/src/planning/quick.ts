// Plans that one agent writes whole: alone for `--small`, and after the perspectives for `--quick`.
import { fenced, jsonText } from '@planfold/core';
import * as z from 'zod';
import purpose from '../../prompts/plan/quick-purpose.md';
import template from '../../prompts/plan/quick-settle.md';
import smallTemplate from '../../prompts/plan/small.md';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import { level, prose, requireAnswer } from './answers.ts';
import type { DomainPlan } from './domains.ts';
import type { PlanFindings } from './findings.ts';
import { consult, describePanel, settlementSchema } from './perspectives/consult.ts';
import { estimateSchema, findDifferences } from './perspectives/estimates.ts';
import { plannedTaskSchema, taskProblems, taskRules } from './planned-task.ts';
import type { ProjectFiles } from './project-files.ts';
import { describeRequest, languageProblems, type Request } from './request.ts';
import { describeRange, type Domain, leftOutSchema, type Split } from './split-rules.ts';

const WHOLE: Domain = {
  focus_area: 'main',
  description: 'The whole request',
  estimated_effort: 'medium',
  dependencies: [],
  task_id_range: [1, 100],
};

const wholeSchema = z.object({
  summary: prose,
  approach: prose,
  complexity: level,
  tasks: z.array(plannedTaskSchema).min(1).max(8),
  left_out: leftOutSchema
    .default([])
    .describe('Parts of the request that no task covers, kept for a later plan. Usually none.'),
});
type Whole = z.output<typeof wholeSchema>;

export async function planSmall(
  flow: Flow,
  request: Request,
  project: ProjectFiles,
  learn: (more: Partial<PlanFindings>) => void,
): Promise<DomainPlan[]> {
  const answer = await requireAnswer(flow, 'small', {
    title: 'Write the plan',
    prompt: fillPrompt(smallTemplate, { request: describeRequest(request), range: describeRange(WHOLE), taskRules }),
    schema: wholeSchema.extend({ constraints: z.array(prose).default([]) }),
    validate: (given) => problemsOf(given, request, project),
  });
  const found = findingsOf(answer);
  learn({ ...found, constraints: answer.constraints });
  return found.domains;
}

export async function planQuickly(
  flow: Flow,
  { request, perspectives }: { request: Request; perspectives: readonly string[] },
  project: ProjectFiles,
  learn: (more: Partial<PlanFindings>) => void,
): Promise<DomainPlan[]> {
  const panel = await consult(flow, {
    workflow: 'plan',
    perspectives,
    request,
    purpose,
    schema: estimateSchema,
    project,
  });
  learn({ panel });
  const differences = findDifferences(panel.opinions);
  const settled = await requireAnswer(flow, 'settle', {
    title: 'Settle the disagreements, and write the tasks',
    prompt: fillPrompt(template, {
      request: describeRequest(request),
      opinions: describePanel(panel),
      differences: differences.length > 0 ? fenced(jsonText(differences)) : 'Their figures agree.',
      range: describeRange(WHOLE),
      taskRules,
    }),
    schema: wholeSchema.extend({ disagreements: z.array(settlementSchema) }),
    validate: (answer) => [
      ...differences
        .filter(({ topic }) => !answer.disagreements.some((each) => each.topic === topic))
        .map(({ topic }) => `The disagreement on ${topic} is not settled. Add one whose topic is exactly "${topic}".`),
      ...problemsOf(answer, request, project),
    ],
  });
  const found = findingsOf(settled);
  // What each side said is on record, so the settling agent's retelling is not needed.
  const settlements = settled.disagreements.map((each) => ({
    ...each,
    ...differences.find(({ topic }) => topic === each.topic),
  }));
  learn({ ...found, settlements });
  return found.domains;
}

function problemsOf({ tasks }: Whole, request: Request, project: ProjectFiles): string[] {
  const titles = tasks.map(({ title }) => title);
  return [...taskProblems(tasks, WHOLE, [], project), ...languageProblems(request, titles)];
}

function findingsOf({ summary, approach, complexity, tasks, left_out }: Whole): {
  split: Split;
  domains: DomainPlan[];
} {
  return {
    split: { summary, approach, complexity, sub_domains: [{ ...WHOLE, estimated_effort: complexity }], left_out },
    domains: [{ focus_area: WHOLE.focus_area, summary, interfaces: [], tasks }],
  };
}
