// Every fact about a run. docs/events.md describes each one.
import * as z from 'zod';
import { planInfoSchema, taskSchema } from '../plan/model.ts';
import { flagsSchema, settingsSchema } from '../settings.ts';
import { conversationSchema, usageSchema } from '../usage.ts';
import {
  checkSchema,
  errandSchema,
  evidenceSchema,
  failureSchema,
  groupSchema,
  haltSchema,
  keptSchema,
  noteSchema,
  pauseSchema,
  recalledSchema,
  redoNoteSchema,
  testsPartSchema,
  testsSchema,
  workflowStartSchema,
  workSchema,
  writerSchema,
} from './facts.ts';

const task = z.string();
const commit = z.string();
const paths = z.array(z.string());

/** What each process that drives a run brings with it. */
const session = {
  settings: settingsSchema,
  /** The settings that came from flags, which outrank the settings file when the run is continued. */
  flags: flagsSchema,
  /** Project rules for every prompt. */
  rules: z.array(z.string()),
  writer: writerSchema,
};

function event<const Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  shape: Shape,
): z.ZodObject<{ type: z.ZodLiteral<Type> } & Shape> {
  return z.object({ type: z.literal(type), ...shape });
}

export const runEventSchema = z.discriminatedUnion('type', [
  event('run.started', {
    run: z.string(),
    plan: planInfoSchema,
    tasks: z.array(taskSchema),
    leftOut: z.array(task),
    branch: z.string().nullable(),
    base: commit,
    origin: commit.optional(),
    target: z.string().nullable(),
    newProject: z.boolean(),
    subfolder: z.string(),
    group: groupSchema.optional(),
    workflow: workflowStartSchema.optional(),
    isPlanFixed: z.boolean().optional(),
    recalled: recalledSchema.optional(),
    ...session,
  }),
  event('run.resumed', session),
  event('run.halted', haltSchema.shape),
  event('run.warned', { task: task.nullable(), message: z.string() }),
  event('run.finished', { status: z.enum(['completed', 'failed', 'interrupted']) }),

  event('plan.revised', {
    /** Only when it has changed. */
    plan: planInfoSchema.optional(),
    /** Those that are new or different, as they now stand. */
    tasks: z.array(taskSchema),
    /** Every task's id, unless the known ones keep their order and the new ones come last. */
    order: z.array(task).optional(),
    added: z.array(task),
    /** `changes` is empty when only its scheduling has changed, which redoes nothing. */
    edited: z.array(z.object({ task, changes: z.array(z.string()) })),
    removed: z.array(task),
    unapproved: z.array(z.string()),
  }),
  event('commands.approved', { commands: z.array(z.string()) }),
  event('step.asked', { step: taskSchema }),
  event('workflow.noted', { key: z.string(), value: z.unknown() }),
  event('budget.shared', { costUsd: z.number(), tokens: z.number() }),

  event('base.started', { commit }),
  event('base.checked', {
    command: z.string().nullable(),
    result: z.enum(['passed', 'absent', 'failed']),
    failure: failureSchema.optional(),
  }),
  event('branch.adopted', { commit }),
  event('final.started', { commit }),
  event('final.checked', {
    broken: z.array(failureSchema),
    /** For each task whose check is broken, the task whose commit broke it. */
    traced: z.array(z.object({ owner: task, task })).optional(),
  }),

  event('tests.started', { task, round: z.number(), base: commit, agent: z.string(), model: z.string().optional() }),
  event('tests.finished', {
    task,
    round: z.number().optional(),
    agent: z.string(),
    outcome: z.enum(['written', 'upheld', 'none', 'interrupted']),
    tests: testsSchema.optional(),
    reason: z.string(),
    kept: keptSchema.optional(),
    usage: usageSchema.optional(),
    pause: pauseSchema.optional(),
  }),

  event('attempt.started', {
    task,
    attempt: z.number(),
    base: commit,
    agent: z.string().nullable(),
    model: z.string().optional(),
  }),
  event('attempt.prepared', { task, slot: z.number(), failedBefore: z.boolean().nullable(), conflicts: paths }),
  event('attempt.finished', {
    task,
    attempt: z.number(),
    outcome: z.enum(['worked', 'already-done', 'failed', 'interrupted']),
    work: workSchema.optional(),
    kept: keptSchema.optional(),
    failure: failureSchema.optional(),
    findings: z.string().optional(),
    caveats: z.array(z.string()).optional(),
    answer: z.unknown().optional(),
    usage: usageSchema.optional(),
    conversation: conversationSchema.optional(),
    pause: pauseSchema.optional(),
  }),
  event('review.started', { task, agent: z.string(), model: z.string().optional() }),
  event('review.finished', {
    task,
    agent: z.string(),
    verdict: z.enum(['approved', 'rejected', 'none', 'interrupted']),
    reasons: z.string(),
    worker: z.string().optional(),
    usage: usageSchema.optional(),
    pause: pauseSchema.optional(),
  }),
  event('agent.resumed', { agent: z.string() }),

  event('attempt.assigned', { task, attempt: z.number(), worker: z.string() }),
  event('attempt.reattached', { task, attempt: z.number() }),
  event('worker.lost', { task: task.nullable(), worker: z.string() }),
  event('workers.missing', { message: z.string() }),
  event('workers.found', {}),

  event('candidate.started', { task, parent: commit, behind: task.nullable() }),
  event('candidate.built', {
    task,
    commit,
    files: paths,
    deleted: paths,
    notes: z.array(noteSchema),
    brings: z.array(testsPartSchema).optional(),
    carries: testsSchema.optional(),
    /** Of a drop: the work that would put back what it takes out. */
    undo: workSchema.optional(),
  }),
  event('check.finished', {
    task: task.nullable(),
    ...checkSchema.shape,
    stage: z.enum(['base', 'before', 'landing', 'old-tests', 'new-tests', 'carried', 'parent', 'final', 'trace']),
    result: z.enum(['passed', 'flaky', 'failed', 'no-tests']),
    durationMs: z.number(),
    log: z.string(),
    grounds: z.object({ key: z.string(), told: z.string() }).optional(),
    /** It was not run: it had passed on the same grounds, and `log` is of that time. */
    remembered: z.boolean().optional(),
    worker: z.string().optional(),
  }),
  event('candidate.passed', {
    task,
    evidence: evidenceSchema,
    projectCheck: z.string().nullable(),
    passed: z.array(checkSchema),
    overridden: z.array(checkSchema),
    doubts: z.array(z.string()).optional(),
    remarks: z.array(z.string()).optional(),
  }),
  event('candidate.rejected', { task, failure: failureSchema }),

  event('landing.started', { task, from: commit, to: commit }),
  event('landing.paused', { task, reason: z.string() }),
  event('task.landed', { task, commit: commit.nullable(), evidence: evidenceSchema }),

  event('task.seeded', { task, work: workSchema, conflicts: paths }),
  event('task.reached', { task }),
  event('task.rechecking', { task }),
  event('task.waiting', { task, on: z.enum(['person', 'approval', 'agent', 'budget', 'dispute']), reason: z.string() }),
  event('task.failed', { task, error: z.string() }),
  event('task.skipped', { task, by: z.enum(['person', 'flags']) }),
  event('task.retried', { task, note: z.string().optional() }),
  event('task.accepted', { task, override: z.boolean(), work: workSchema.optional() }),
  event('task.settled', { task }),
  event('task.offered', { task }),

  event('task.told', { task, note: z.string() }),
  event('redo.asked', {
    redos: z.array(z.object({ task, notes: z.array(redoNoteSchema) })),
    added: z.array(taskSchema),
    sources: z.array(z.string()).optional(),
  }),
  event('errands.asked', {
    /** `conflicts` are those that `work` itself holds. */
    errands: z.array(
      z.object({ errand: errandSchema, spec: taskSchema, work: workSchema.nullable(), conflicts: paths }),
    ),
  }),
  event('tasks.held', { tasks: z.array(task) }),

  event('board.read', { offset: z.number(), masked: z.array(z.tuple([z.number(), z.number()])) }),
]);

export type RunEvent = z.output<typeof runEventSchema>;
export type EventOf<Type extends RunEvent['type']> = Extract<RunEvent, { type: Type }>;
