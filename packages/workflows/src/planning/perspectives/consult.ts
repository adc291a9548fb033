// The step that `plan --quick`, `analyze` and `brainstorm` share: one matter, seen from several sides at once.
import { fenced, jsonText } from '@planfold/core';
import * as z from 'zod';
import template from '../../../prompts/perspectives/perspective.md';
import type { Flow } from '../../flow/flow.ts';
import { fillPrompt } from '../../flow/prompt.ts';
import type { AgentRequest } from '../../flow/steps.ts';
import { askSeveral, level, prose } from '../answers.ts';
import type { ProjectFiles } from '../project-files.ts';
import { describeRequest, type Request } from '../request.ts';
import { PERSPECTIVES } from './catalog.ts';

export const opinionSchema = z.object({
  position: prose.describe('Your answer, in a few sentences.'),
  findings: z.array(z.object({ point: prose, files: z.array(prose).describe('Existing files that show it.') })),
  proposals: z.array(z.object({ title: prose, description: prose })),
  risks: z.array(z.object({ title: prose, level, mitigation: prose })),
  open_questions: z.array(prose),
});
export type Opinion = z.output<typeof opinionSchema>;

export const panelSchema = z.object({
  opinions: z.array(opinionSchema.extend({ perspective: z.string(), agent: z.string().nullable() }).loose()),
  /** Perspectives that gave no usable answer. */
  missing: z.array(z.string()),
});
export interface Panel<Answer = Opinion> {
  opinions: (Answer & { perspective: string; agent: string | null })[];
  missing: string[];
}

export const settlementSchema = z.object({
  topic: prose,
  positions: z.array(prose).min(2).describe('Each as "perspective: what it holds".'),
  resolution: prose,
  reason: prose,
});
export type Settlement = z.output<typeof settlementSchema>;

interface Consultation<Answer> {
  workflow: keyof typeof PERSPECTIVES;
  perspectives: readonly string[];
  request: Request;
  /** What the opinions are wanted for. */
  purpose: string;
  schema: z.ZodType<Answer>;
  project: ProjectFiles;
  round?: number;
}

export async function consult<Answer extends Opinion>(
  flow: Flow,
  { workflow, perspectives, request, purpose, schema, project, round = 1 }: Consultation<Answer>,
): Promise<Panel<Answer>> {
  const concerns: Record<string, string> = PERSPECTIVES[workflow];
  const { available } = flow.state.settings;
  const requests = perspectives.map((perspective, index): [string, AgentRequest<Answer>] => {
    const concern = concerns[perspective] ?? perspective;
    const prompt = fillPrompt(template, { perspective, concern, purpose, request: describeRequest(request) });
    // Different models make different mistakes. An agent that the user has named still gets every step.
    const agent = available.length > 1 ? available[index % available.length] : undefined;
    return [perspective, { title: `Give the ${perspective} perspective`, prompt, schema, agent }];
  });
  const { answered, missing } = await askSeveral(flow, round > 1 ? `round-${round}` : 'perspective', new Map(requests));
  const opinions = answered.map(({ name, agent, answer }) => ({
    perspective: name,
    agent,
    ...answer,
    findings: answer.findings.map(({ point, files }) => ({ point, files: project.existing(files) })),
  }));
  return { opinions, missing };
}

/** Without the agents' names, so that no model can favour its own kind. */
export function describePanel({ opinions }: Panel): string {
  return fenced(jsonText(opinions.map(({ agent: _agent, ...opinion }) => opinion)));
}
