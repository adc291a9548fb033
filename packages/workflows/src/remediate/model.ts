// What a remediation pass is asked, what it learns and what it comes to. All of it enters the log in these shapes.
import * as z from 'zod';

export const DIMENSIONS = [
  'completeness',
  'correctness',
  'robustness',
  'data-integrity',
  'security',
  'observability',
  'testing',
  'architecture',
] as const;
export const PRIORITIES = ['p0', 'p1', 'p2'] as const;
export const COMPLEXITIES = ['mechanical', 'architectural', 'research'] as const;
export type Complexity = (typeof COMPLEXITIES)[number];

/** Where plans are kept, from the workspace. */
export const PLANS_FOLDER = 'plans';

const repoSchema = z.object({
  /** As `REPOS` writes it: its path from the workspace, or the folder's name when it is the workspace. */
  name: z.string(),
  root: z.string(),
});
export type Repo = z.output<typeof repoSchema>;

/** With no paths, the whole repository. */
const targetSchema = z.object({ repo: z.string(), paths: z.array(z.string()) });
export type Target = z.output<typeof targetSchema>;

export const requestSchema = z.object({
  repos: z.array(repoSchema),
  scope: z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('analyze'), targets: z.array(targetSchema) }),
    /** With no plans, all of them. */
    z.object({ kind: z.literal('execute'), plans: z.array(z.string()), fromBatch: z.number().optional() }),
    z.object({ kind: z.literal('audit'), since: z.string().optional() }),
    z.object({ kind: z.literal('calibrate') }),
  ]),
  focus: z.string().optional(),
  /** How many times an audit may lead to more work. */
  auditLoops: z.number(),
});
export type RemediationRequest = z.output<typeof requestSchema>;

export const findingSchema = z.object({
  id: z.string(),
  repo: z.string(),
  dimension: z.enum(DIMENSIONS),
  /** Null for a check that fails, which has no one place. */
  place: z.object({ file: z.string(), line: z.number() }).nullable(),
  what: z.string(),
  why: z.string(),
  question: z.string(),
  /** The key of the done concern that was meant to fix it. */
  regressionOf: z.string().optional(),
});
export type Finding = z.output<typeof findingSchema>;

export const issueSchema = findingSchema.extend({
  source: z.enum(['project-check', 'concern-check', 'marker', 'review']),
  isMechanical: z.boolean(),
  /** The command that fails, and what it printed. */
  check: z.object({ command: z.string(), output: z.string() }).optional(),
});
export type Issue = z.output<typeof issueSchema>;

const droppedSchema = z.object({ repo: z.string(), file: z.string(), line: z.number(), reason: z.string() });
export type Dropped = z.output<typeof droppedSchema>;

const analysisSchema = z.object({
  repo: z.string(),
  commit: z.string(),
  summary: z.string(),
  testing: z.string(),
  uses: z.array(z.string()),
  findings: z.array(findingSchema),
  dropped: z.array(droppedSchema),
});
export type Analysis = z.output<typeof analysisSchema>;

const standingSchema = z.object({
  finding: z.string(),
  standing: z.enum(['new', 'carried-forward', 'regression', 'still-fixed', 'dismissed']),
  concern: z.string().nullable(),
});
export type Standing = z.output<typeof standingSchema>;

export const auditSchema = z.object({
  repo: z.string(),
  from: z.string(),
  to: z.string(),
  files: z.array(z.string()),
  projectCheck: z.enum(['passed', 'failed', 'failed-before-too', 'none']),
  issues: z.array(issueSchema),
  dropped: z.array(droppedSchema),
});
export type Audit = z.output<typeof auditSchema>;

const landingSchema = z.object({ repo: z.string(), commit: z.string(), run: z.string() });

/** A concern's share of one repository. */
const partSchema = z.object({ repo: z.string(), files: z.array(z.string()), checks: z.array(z.string()) });
export type Part = z.output<typeof partSchema>;

/** A concern file, as it was read. */
export const concernSchema = z.object({
  /** `<plan>/<number>`. */
  key: z.string(),
  plan: z.string(),
  /** From the workspace. */
  file: z.string(),
  title: z.string(),
  status: z.enum(['open', 'in-progress', 'blocked', 'done', 'dismissed']),
  priority: z.enum(PRIORITIES),
  complexity: z.enum(COMPLEXITIES),
  text: z.string(),
  criteria: z.array(z.string()),
  sideEffects: z.string(),
  parts: z.array(partSchema),
  /** Repositories that it names and that are not here. */
  missingRepos: z.array(z.string()),
  atomicGroup: z.string().nullable(),
  /** The concerns that `BLOCKED_BY` names, and whatever else it names. */
  blockedBy: z.array(z.string()),
  external: z.array(z.string()),
  verifyBlocker: z.string().nullable(),
  /** Concerns that only its plan's overview puts first. No check frees it from those. */
  follows: z.array(z.string()),
  landed: z.array(landingSchema),
  completed: z.string().nullable(),
});
export type Concern = z.output<typeof concernSchema>;

export function isOpen({ status }: Concern): boolean {
  return status !== 'done' && status !== 'dismissed';
}

/** What came of one agent's job. */
export const scoreSchema = z.object({
  batch: z.number(),
  concerns: z.array(z.string()),
  repo: z.string(),
  run: z.string(),
  agent: z.string().nullable(),
  model: z.string().nullable(),
  attempts: z.number(),
  /** The job's level, the level whose model it got, and whether that did it at once. Null when that cannot be told. */
  trial: z
    .object({ level: z.enum(COMPLEXITIES), routedAs: z.enum(COMPLEXITIES), wasEnough: z.boolean() })
    .nullable()
    .default(null),
  seconds: z.number(),
  /** Null unless it landed. */
  commit: z.string().nullable(),
  evidence: z.string().nullable(),
  error: z.string().nullable(),
  notes: z.string(),
  /** Files that it changed although `TOUCHES` does not name them. */
  undeclared: z.array(z.string()),
});
export type Score = z.output<typeof scoreSchema>;

export const reportSchema = z.object({
  run: z.string(),
  analyses: z.array(analysisSchema),
  standings: z.array(standingSchema),
  plans: z.array(z.string()),
  falseBlockers: z.array(z.string()),
  scores: z.array(scoreSchema),
  audits: z.array(z.object({ repos: z.array(auditSchema), decision: z.enum(['close', 'fix', 'loop']).nullable() })),
});
export type Report = z.output<typeof reportSchema>;

export interface Offer {
  repo: string;
  run: string;
  /** Why it must not be merged yet. */
  withheld: string | null;
  merged: boolean;
}

export interface RemediationResult {
  findings: number;
  dropped: number;
  carriedForward: string[];
  regressions: string[];
  plans: string[];
  falseBlockers: string[];
  concerns: { id: string; title: string; status: Concern['status']; file: string; reason: string | null }[];
  audits: { issues: number; decision: string | null }[];
  merges: Offer[];
  /** The rules that `calibrate` added. */
  rules: string[];
}
