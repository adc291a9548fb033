import * as z from 'zod';
import { assemblySchema } from './assemble.ts';
import { contextSchema } from './context.ts';
import { decisionsSchema } from './decisions.ts';
import { domainPlanSchema } from './domains.ts';
import { panelSchema, settlementSchema } from './perspectives/consult.ts';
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
});
export type PlanFindings = z.output<typeof planFindingsSchema>;

/** The findings once there is a plan. */
export type WholePlan = PlanFindings & Required<Pick<PlanFindings, 'split' | 'domains' | 'assembly'>>;

export function isWhole(findings: PlanFindings): findings is WholePlan {
  return findings.split !== undefined && findings.domains !== undefined && findings.assembly !== undefined;
}

/** What the user or the perspectives decided, for every later agent to keep to. */
export function decisionsOf({ decisions, settlements = [], split }: PlanFindings): string[] {
  const settled = settlements.map(({ topic, resolution }) => `${topic}: ${resolution}`);
  const later = (split?.left_out ?? []).map(({ item }) => `Left for a later plan, so no part of this one: ${item}`);
  return [...(decisions?.planning_constraints ?? []), ...settled, ...later];
}

/** The limits that the existing code sets. */
export function constraintsOf({ context, constraints = [] }: PlanFindings): string[] {
  return [...(context?.constraints ?? []), ...constraints];
}
