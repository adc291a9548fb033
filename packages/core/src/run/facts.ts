// The values that events carry and state keeps. They are stored in logs, so fields may be added but never renamed.
import * as z from 'zod';
import { REQUIRED_EVIDENCE } from '../judging/levels.ts';

/** From weakest to strongest. */
export const EVIDENCE = ['overridden', 'questioned', ...REQUIRED_EVIDENCE] as const;
export const evidenceSchema = z.enum(EVIDENCE);
export type Evidence = z.output<typeof evidenceSchema>;

/** `owner` is the task that the check belongs to, or null for the project's. */
export const checkSchema = z.object({ owner: z.string().nullable(), command: z.string() });
export type Check = z.output<typeof checkSchema>;

/** The project check is the same check even when detection changes its command. */
export function sameCheck(first: Check, second: Check): boolean {
  return first.owner === second.owner && (first.owner === null || first.command === second.command);
}

export const failureSchema = z.object({
  kind: z.enum([
    'agent',
    'command',
    'timeout',
    'no-changes',
    'blocked',
    'unconfirmed',
    'setup',
    'conflict',
    'markers',
    'hook',
    'check',
    'review',
    'workspace',
    'answer',
    'screen',
    'suspect',
    'moved',
    'evidence',
    'disputed',
    'holdout',
  ]),
  /** One line. */
  summary: z.string(),
  /** The end of the output that shows it. */
  output: z.string(),
  files: z.array(z.string()).optional(),
  check: checkSchema.optional(),
});
export type Failure = z.output<typeof failureSchema>;

/** What an attempt wrote: one commit on top of `base`, held by `ref`. In place there is neither commit nor ref. */
export const workSchema = z.object({
  base: z.string(),
  commit: z.string().nullable(),
  ref: z.string().nullable(),
  /** What differs from `base`, or null where changes are not tracked. */
  files: z.array(z.string()).nullable(),
});
export type Work = z.output<typeof workSchema>;

/** Failing tests that wait beside the branch, as one commit on `base`. In place they are in the folder, with no commit. */
export const testsSchema = workSchema.extend({
  files: z.array(z.string()),
  /** Those that fail because of them. */
  checks: z.array(checkSchema),
});
export type Tests = z.output<typeof testsSchema>;

/** Some files of the tests that are carried for a task, or from it. */
export const testsPartSchema = z.object({ task: z.string(), files: z.array(z.string()) });
export type TestsPart = z.output<typeof testsPartSchema>;

/** Work that a ref cannot hold, and the worktree that was kept for it. */
export const keptSchema = z.object({ folder: z.string(), reasons: z.array(z.string()) });
export type Kept = z.output<typeof keptSchema>;

/** What a person wants changed in work that has landed. `code` is what stood around `line` of `path` when they asked. */
export const redoNoteSchema = z.object({
  text: z.string(),
  path: z.string().optional(),
  line: z.number().optional(),
  code: z.string().optional(),
  /** Who wrote it, when that is not the person who runs the plan. */
  author: z.string().optional(),
});
export type RedoNote = z.output<typeof redoNoteSchema>;

const errandFields = {
  /** The task that carries it out. */
  id: z.string(),
  /** Combined with the tip, this commit gives the result as git alone makes it. Null when there is nothing to change. */
  source: z.string().nullable(),
  /** An agent may resolve its conflicts and repair what it breaks. */
  usesAgent: z.boolean(),
};

/** A change to the branch that a person asked for. It is carried out by a task of its own, and lands as any task does. */
export const errandSchema = z.discriminatedUnion('kind', [
  /** `named` is the task that the person named, which differs from `of` in a cascade. */
  z.object({ kind: z.literal('drop'), of: z.string(), named: z.string(), ...errandFields }),
  z.object({ kind: z.literal('sync'), branch: z.string(), commit: z.string(), ...errandFields }),
]);
export type Errand = z.output<typeof errandSchema>;

export const NOTE_CATEGORIES = ['WARNING', 'DECISION', 'API_CHANGE', 'FILE_CONFLICT', 'DEPENDENCY', 'PATTERN'] as const;
/** From most to least severe. */
export const NOTE_SEVERITIES = ['critical', 'high', 'medium', 'low'] as const;
export const noteSchema = z.object({
  category: z.enum(NOTE_CATEGORIES),
  severity: z.enum(NOTE_SEVERITIES),
  message: z.string(),
  files: z.array(z.string()),
});
export type Note = z.output<typeof noteSchema>;

/** Why an agent takes no work. With no `until` (milliseconds since the epoch), a person has to act. */
export const pauseSchema = z.object({
  until: z.number().nullable(),
  message: z.string(),
  /** A key of `CAUSES`. */
  cause: z.string().optional(),
  /** How long it is, from when it began. */
  waitMs: z.number().optional(),
});
export type Pause = z.output<typeof pauseSchema>;

/** Why a run ends before its tasks do. */
export const haltSchema = z.object({
  reason: z.enum(['interrupted', 'error', 'red-base', 'same-failure', 'workflow-failed', 'workflow-paused']),
  message: z.string(),
  hint: z.string(),
});
export type Halt = z.output<typeof haltSchema>;

/** The execution group that a run carries out. */
export const groupSchema = z.object({
  id: z.string(),
  /** The groups that it depends on, each with the run whose work it started from, or null if none was needed. */
  after: z.array(z.object({ id: z.string(), run: z.string().nullable() })),
  /** Every group of the plan that had work to do, in dependency order. */
  all: z.array(z.string()),
  /** The text of `execution-strategy.md`. It speaks of the whole plan, which this run's log does not hold. */
  strategy: z.string(),
});
export type RunGroup = z.output<typeof groupSchema>;

/** The workflow that a run carries out. `name` is its command, and `input` is what that was given. */
export const workflowStartSchema = z.object({
  name: z.string(),
  input: z.unknown(),
  /** A folder of the checkout that it writes to itself. */
  ownFolder: z.string().optional(),
});
export type WorkflowStart = z.output<typeof workflowStartSchema>;

/** What tasks have taken, in milliseconds: some by their id, and the sum for each kind. */
const paceSchema = z.object({
  own: z.array(z.tuple([z.string(), z.number()])),
  alike: z.array(
    z.object({
      by: z.enum(['agent', 'command']),
      size: z.enum(['low', 'medium', 'high']),
      count: z.number(),
      ms: z.number(),
    }),
  ),
});
export type Pace = z.output<typeof paceSchema>;

/** What a run took from earlier ones. */
export const recalledSchema = z.object({ pace: paceSchema, hasBasePassed: z.boolean() });
export type Recalled = z.output<typeof recalledSchema>;

/** The process that writes the log. `token` marks all that it starts; `socket` takes steering requests. */
export const writerSchema = z.object({ pid: z.number(), host: z.string(), token: z.string(), socket: z.string() });
export type Writer = z.output<typeof writerSchema>;
