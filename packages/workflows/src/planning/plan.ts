// From a request to a plan: explore, decide, split, plan the domains, assemble, deliver.
import { bullets, fenced, jsonText, oneLine, section } from '@planfold/core';
import * as z from 'zod';
import type { Flow } from '../flow/flow.ts';
import type { Workflow } from '../flow/workflow.ts';
import { chooseAngles, DEPTHS } from './angles.ts';
import { assemble, assemblyRulesSchema, assemblySchema } from './assemble.ts';
import type { Context } from './context.ts';
import { decide, type Decisions } from './decisions.ts';
import { keepDeferred, offerDeferred } from './deferred.ts';
import { deliver, deliverySchema, failedVerdict, type PlanResult, writePlan } from './deliver.ts';
import { type DomainPlan, planDomains } from './domains.ts';
import { explore } from './explore.ts';
import { isWhole, type PlanFindings, planFindingsSchema } from './findings.ts';
import { ProjectFiles } from './project-files.ts';
import { planQuickly, planSmall } from './quick.ts';
import { describeRequest, type Request, requestSchema } from './request.ts';
import { adopt } from './review/adopt.ts';
import { placeSchema } from './review/standing.ts';
import { openSession, PLANNING_FOLDER } from './session.ts';
import { split } from './split.ts';
import { planDocuments } from './views/plan-documents.ts';

const DEFAULT_MAX_DOMAINS = 5;

export const planInputSchema = assemblyRulesSchema.extend({
  request: requestSchema,
  /** A brainstorm's ideas, the best first, when the user has not said which to plan. */
  ideas: z.array(z.string()).default([]),
  /** Set for a quick plan. */
  perspectives: z.array(z.string()).min(1).optional(),
  /** One planner step and no question: no explorers, no clarifying and no domains. */
  small: z.boolean().default(false),
  depth: z.enum(DEPTHS).default('normal'),
  maxDomains: z.int().min(1).default(DEFAULT_MAX_DOMAINS),
  /** A plan that exists, to revise or verify in place of making one. */
  existing: placeSchema.optional(),
  ...deliverySchema.shape,
});
export type PlanInput = z.output<typeof planInputSchema>;

export const planWorkflow: Workflow<PlanInput, PlanFindings, PlanResult> = {
  name: 'plan',
  input: planInputSchema,
  findings: planFindingsSchema,
  documents: planDocuments,
  shortfall: failedVerdict,
  async script(flow, input) {
    if (input.existing) return deliver(await adopt(flow, input.existing, input.request), input);
    const asked = await chooseIdea(flow, input);
    const request = await offerDeferred(flow, asked, !input.small);
    const session = await openSession(flow, PLANNING_FOLDER, 'CPLAN', asked.text);
    const project = await ProjectFiles.of(flow);
    const findings: PlanFindings = { session, requirement: request.text, source: request.source?.path };
    const learn = (more: Partial<PlanFindings>): void => flow.publish(Object.assign(findings, more));

    const { perspectives } = input;
    const domains = input.small
      ? await planSmall(flow, request, project, learn)
      : perspectives
        ? await planQuickly(flow, { request, perspectives }, project, learn)
        : await planInDepth(flow, { ...input, request }, project, learn);
    const assembly = await flow.remember('assembly', assemblySchema, () =>
      assemble(domains, session, input, flow.person),
    );
    const whole = { ...findings, assembly };
    if (!isWhole(whole)) throw new Error('A stage of planning has left no findings.');
    await keepDeferred(flow, whole);
    return deliver({ flow, project, request, findings: whole, standing: writePlan(flow, whole) }, input);
  },
};

async function planInDepth(
  flow: Flow,
  { request, depth, maxDomains }: PlanInput,
  project: ProjectFiles,
  learn: (more: Partial<PlanFindings>) => void,
): Promise<DomainPlan[]> {
  const context = await explore(flow, request, chooseAngles(request, depth), project);
  learn({ context });
  const decisions = await decide(flow, request, context, project);
  learn({ decisions });
  const briefing = briefingOf(request, project.isEmpty ? undefined : context, decisions);
  const domains = await split(flow, request, briefing, maxDomains);
  learn({ split: domains });
  return planDomains(flow, { request, briefing, split: domains, project }, (plans) => learn({ domains: plans }));
}

function briefingOf(request: Request, context: Context | undefined, decisions: Decisions): string {
  // The questions have been answered since, and a dropped path must not come back.
  const known = context && { ...context, clarification_needs: undefined, dropped_paths: undefined };
  return [
    describeRequest(request),
    section('What is known of the code', known ? fenced(jsonText(known)) : 'This is a new project, with no files yet.'),
    section('Decided already: keep to these', bullets(decisions.planning_constraints)),
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** A brainstorm's ideas are often alternatives, so planning all of them has to be asked for. */
async function chooseIdea(flow: Flow, { request, ideas }: PlanInput): Promise<Request> {
  const [best] = ideas;
  if (best === undefined) return request;
  const text = await flow.remember('idea', z.string(), async () => {
    const choices = [
      ...ideas.map((idea) => [idea, oneLine(idea)] as const),
      [ideas.join('; '), 'All of them'] as const,
    ];
    const chosen = ideas.length > 1 ? await flow.person.choose('Which idea?', choices, best) : best;
    flow.person.say(`Planning: ${oneLine(chosen)}`);
    return chosen;
  });
  return { ...request, text };
}
