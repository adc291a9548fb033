// `plan --quick`: the perspectives, then one agent that settles their disagreements and writes the tasks.
import { fenced, jsonText } from '@planfold/core';
import * as z from 'zod';
import purpose from '../../prompts/plan/quick-purpose.md';
import template from '../../prompts/plan/quick-settle.md';
import taskRules from '../../prompts/plan/task-rules.md';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import { level, prose, requireAnswer } from './answers.ts';
import type { DomainPlan } from './domains.ts';
import type { PlanFindings } from './findings.ts';
import { consult, describePanel, settlementSchema } from './perspectives/consult.ts';
import { estimateSchema, findDifferences } from './perspectives/estimates.ts';
import { plannedTaskSchema, taskProblems } from './planned-task.ts';
import type { ProjectFiles } from './project-files.ts';
import { describeRequest, languageProblems, type Request } from './request.ts';
import { describeRange, type Domain } from './split-rules.ts';

const WHOLE: Domain = {
  focus_area: 'main',
  description: 'The whole request',
  estimated_effort: 'medium',
  dependencies: [],
  task_id_range: [1, 100],
};

const answerSchema = z.object({
  summary: prose,
  approach: prose,
  complexity: level,
  disagreements: z.array(settlementSchema),
  tasks: z.array(plannedTaskSchema).min(5).max(8),
});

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
  const { summary, approach, complexity, disagreements, tasks } = await requireAnswer(flow, 'settle', {
    title: 'Settle the disagreements, and write the tasks',
    prompt: fillPrompt(template, {
      request: describeRequest(request),
      opinions: describePanel(panel),
      differences: differences.length > 0 ? fenced(jsonText(differences)) : 'Their figures agree.',
      range: describeRange(WHOLE),
      taskRules,
    }),
    schema: answerSchema,
    validate: (answer) => [
      ...differences
        .filter(({ topic }) => !answer.disagreements.some((settled) => settled.topic === topic))
        .map(({ topic }) => `The disagreement on ${topic} is not settled. Add one whose topic is exactly "${topic}".`),
      ...taskProblems(answer.tasks, WHOLE, [], project),
      ...languageProblems(
        request,
        answer.tasks.map(({ title }) => title),
      ),
    ],
  });
  const domains = [{ focus_area: WHOLE.focus_area, summary, interfaces: [], tasks }];
  learn({
    split: { summary, approach, complexity, sub_domains: [{ ...WHOLE, estimated_effort: complexity }] },
    // What each side said is on record, so the settling agent's retelling is not needed.
    settlements: disagreements.map((each) => ({ ...each, ...differences.find(({ topic }) => topic === each.topic) })),
    domains,
  });
  return domains;
}
