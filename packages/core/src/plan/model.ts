import * as z from 'zod';

const statusSchema = z.enum(['pending', 'completed', 'skipped']);

/** What makes a task a step of a workflow. A step gives an answer, and nothing of it ever lands. */
export const stepSchema = z.object({
  /** An agent that only reads; an agent whose changes are kept in a ref; or the task's `run` command. */
  kind: z.enum(['ask', 'draft', 'probe']),
  /** The commit whose files it sees. */
  on: z.string(),
  /** The absolute path of the repository that holds the commit, when that is not the run's own. */
  repository: z.string().optional(),
  /** Seconds that a probe may take, in place of the limit for checks. */
  timeout: z.number().optional(),
  /** Files that a probe's command writes, whose text belongs to its answer. */
  collect: z.array(z.string()).optional(),
});
export type WorkflowStep = z.output<typeof stepSchema>;

/** A task as every plan format is read. It enters the log in this shape, so fields may be added but never renamed. */
export const taskSchema = z.object({
  id: z.string(),
  /** The plan gave it no id, so this one comes from its position. */
  numbered: z.boolean().optional(),
  title: z.string(),
  description: z.string().default(''),
  /** As the plan wrote it: `feature`, `fix`, `docs`, `analysis` and so on. */
  type: z.string().optional(),
  /** What the plan itself says. Only pending tasks are run. */
  status: statusSchema.default('pending'),
  depends_on: z.array(z.string()).default([]),
  /** The part of `depends_on` that comes from waves, phases or position, and that the task did not state itself. */
  implied: z.array(z.string()).optional(),
  /**
   * What a model proposed and a person approved. The dependencies are also in `implied`, and the checks in `verify`. The
   * files are not in `files`: they keep tasks apart, and give no leave to change anything.
   */
  inferred: z
    .object({ depends_on: z.array(z.string()), files: z.array(z.string()), verify: z.array(z.string()) })
    .optional(),
  /** Tasks whose findings reach this one's prompt, besides its dependencies. */
  context_from: z.array(z.string()).default([]),
  /** Paths, folders or globs, relative to the repository's root and with forward slashes. */
  files: z
    .array(z.object({ path: z.string(), action: z.string().optional(), conflict_risk: z.string().optional() }))
    .default([]),
  steps: z.array(z.string()).default([]),
  /** Prose for the agent and the reviewer. It never reaches a shell. */
  criteria: z.array(z.string()).default([]),
  /** The part of `criteria` that the plan gave as verification, but that is no command. */
  prose_checks: z.array(z.string()).optional(),
  definition_of_done: z.string().optional(),
  /** The task's own checks: shell commands. */
  verify: z.array(z.string()).default([]),
  /** A shell command that does the task in place of an agent. */
  run: z.string().optional(),
  /** A person does it, then runs `planfold accept`. */
  manual: z.boolean().default(false),
  /** It only groups its dependencies, like an epic: it is done when they are, with no agent. */
  milestone: z.boolean().default(false),
  /** A milestone that the plan did not write. It stands between two large waves, in place of an edge for each pair. */
  barrier: z.boolean().optional(),
  /** It was added to a run, and is in no plan file. */
  added: z.boolean().optional(),
  expect_changes: z.boolean().default(true),
  /** When false, no other task is in progress beside it. */
  parallel_safe: z.boolean().default(true),
  agent: z.string().optional(),
  model: z.string().optional(),
  /** A persona that the plan names, such as `code-developer`. It shapes the prompt and picks no program. */
  role: z.string().optional(),
  complexity: z.enum(['low', 'medium', 'high']).optional(),
  domain: z.string().optional(),
  execution_group: z.string().optional(),
  step: stepSchema.optional(),
  /** Logging that its work adds between `region debug` markers is cut out before anything is committed or checked. */
  strips_debug: z.boolean().optional(),
  /** Where it was written, for messages and write-back. */
  origin: z.object({ file: z.string(), line: z.number().optional() }).optional(),
  /** In a merged plan: the tasks that it stands for, as their own plans have them. Plans count from 1. */
  sources: z
    .array(
      z.object({
        plan: z.number(),
        id: z.string(),
        title: z.string(),
        status: statusSchema,
        file: z.string().optional(),
      }),
    )
    .optional(),
  /** Fields that planfold does not know. They reach the agent unchanged. */
  extra: z.custom<Record<string, unknown>>((value) => typeof value === 'object' && value !== null).default({}),
});
export type Task = z.output<typeof taskSchema>;

export const MERGE_RULES = ['consensus', 'priority', 'hierarchy'] as const;
export type MergeRule = (typeof MERGE_RULES)[number];

const planSourceSchema = z.object({
  /** A short name, for run ids and the `Plan:` trailer. */
  name: z.string(),
  format: z.string(),
  /** The absolute path that was read. For a merged plan, that of its first part. */
  source: z.string(),
  /** Which of a file's several task lists was read. */
  tag: z.string().optional(),
});
export type PlanSource = z.output<typeof planSourceSchema>;

/** Raised in a release whose readers give other tasks for some file. Runs that name none are from the first. */
export const READERS_EDITION = 2;

/** Everything about a plan but its tasks. */
export const planInfoSchema = planSourceSchema.extend({
  /** How it was put together from several plans. `ranking` holds their numbers, from 1, the highest first. */
  merged: z
    .object({ plans: z.array(planSourceSchema), rule: z.enum(MERGE_RULES), ranking: z.array(z.number()).optional() })
    .optional(),
  /** Design documents from beside the plan. They are held here because git may not track them. */
  documents: z.array(z.object({ name: z.string(), text: z.string() })).default([]),
  /** In a run: the edition of the readers that its tasks have been squared with. */
  edition: z.number().optional(),
  /** Where the run departs from those readers: digests of what it does not take, and ids of the tasks that only it has. */
  reread: z.object({ passedOver: z.array(z.string()), kept: z.array(z.string()) }).optional(),
});
export type PlanInfo = z.output<typeof planInfoSchema>;

export interface Plan extends PlanInfo {
  tasks: Task[];
}

export interface Problem {
  severity: 'error' | 'warning';
  /** Stable, for scripts: `cycle`, `unknown_dependency` and so on. */
  code: string;
  /** Names the file, the place, the cause and the next step. */
  message: string;
}

/** A part of a plan's file that is not run, although someone could take it for work. */
export interface LeftOut {
  /** A few words that find it: `4 boxes under "Success Criteria"`. */
  what: string;
  /** A clause in lower case, with no full stop: `they are criteria for the whole plan`. */
  why: string;
  file: string;
  /** Its first and last line, from 1. A whole file has neither. */
  line?: number | undefined;
  endLine?: number | undefined;
  /** The id of the task that it became, if it is one that the plan itself rules out. */
  task?: string;
}

/** What could be read, with all that was wrong. A plan with an error among its problems must not run. */
export interface LoadedPlan {
  plan: Plan;
  problems: Problem[];
  leftOut?: LeftOut[] | undefined;
}
