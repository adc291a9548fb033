import * as z from 'zod';
import { assemblySchema } from './assemble.ts';
import { contextSchema } from './context.ts';
import { decisionsSchema } from './decisions.ts';
import { domainPlanSchema } from './domains.ts';
import { panelSchema, settlementSchema } from './perspectives/consult.ts';
import { type Standing, standingSchema } from './review/standing.ts';
import { sessionSchema } from './session.ts';
import { splitSchema } from './split-rules.ts';

/** All that `plan` has learned. Each stage adds its part. */
export const planFindingsSchema = z.object({
  session: sessionSchema,
  requirement: z.string(),
  /** The document that the request came from. */
  source: z.string().optional(),
  context: contextSchema.optional(),
  /** What the code demands, by a planner who had no explorers. */
  constraints: z.array(z.string()).optional(),
  decisions: decisionsSchema.optional(),
  panel: panelSchema.optional(),
  settlements: z.array(settlementSchema).optional(),
  split: splitSchema.optional(),
  domains: z.array(domainPlanSchema).optional(),
  assembly: assemblySchema.optional(),
  standing: standingSchema.optional(),
  /** The plan was there before this run, which therefore writes only the pages that show its tasks. */
  isAdopted: z.boolean().optional(),
});
export type PlanFindings = z.output<typeof planFindingsSchema>;

/** The findings once there is a plan. */
export type WholePlan = PlanFindings & Required<Pick<PlanFindings, 'split' | 'domains' | 'assembly'>>;

export function isWhole(findings: PlanFindings): findings is WholePlan {
  return findings.split !== undefined && findings.domains !== undefined && findings.assembly !== undefined;
}

/** What the user or the perspectives decided, for every later agent to keep to. */
function decisionsOf({ decisions, settlements = [], split }: PlanFindings): string[] {
  const settled = settlements.map(({ topic, resolution }) => `${topic}: ${resolution}`);
  const later = (split?.left_out ?? []).map(({ item }) => `Left for a later plan, so no part of this one: ${item}`);
  return [...(decisions?.planning_constraints ?? []), ...settled, ...later];
}

/** Undefined until there is a plan. */
export function standingOf(findings: PlanFindings): Standing | undefined {
  return findings.standing ?? (isWhole(findings) ? firstStanding(findings) : undefined);
}

export function firstStanding(findings: WholePlan): Standing {
  const { tasks, conflicts } = findings.assembly;
  const sheet = { tasks, overview: overviewOf(findings) };
  const place = { source: `${findings.session.folder}/.task` };
  return standingSchema.parse({ place, sheet, unedited: sheet, conflicts });
}

/** `plan.json`. All but its bookkeeping reaches the agent of every task. */
function overviewOf(findings: WholePlan): Record<string, unknown> {
  const { session, requirement, context, constraints = [], split, domains, assembly } = findings;
  return {
    requirement,
    summary: split.summary,
    approach: split.approach,
    constraints: decisionsOf(findings),
    code_constraints: context?.constraints ?? constraints,
    interfaces: domains.flatMap(({ interfaces }) => interfaces),
    complexity: split.complexity,
    task_ids: assembly.tasks.map(({ id }) => id),
    task_count: assembly.tasks.length,
    _metadata: {
      session_id: session.id,
      timestamp: session.createdAt,
      plan_type: context ? 'collaborative' : 'quick',
    },
  };
}
