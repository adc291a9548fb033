// What a debugging session is asked, and what it finds. Both enter the log in these shapes.
import * as z from 'zod';

export const MOST_ROUNDS = 5;

const failedTaskSchema = z.object({
  run: z.string(),
  id: z.string(),
  /** The commit of its saved work. */
  work: z.string(),
  /** What it was to do. */
  brief: z.string(),
  checks: z.array(z.string()),
});
export type FailedTask = z.output<typeof failedTaskSchema>;

export const debugInputSchema = z.object({
  bug: z.string(),
  /** Runs at the top of a worktree, and fails while the bug is there. */
  repro: z.string().optional(),
  /** Paths from the top of the repository. */
  scope: z.array(z.string()),
  focus: z.string().optional(),
  depth: z.enum(['standard', 'deep']),
  /** Set when the bug is in the unlanded work of a task. */
  task: failedTaskSchema.optional(),
});
export type DebugInput = z.output<typeof debugInputSchema>;

export const verdictSchema = z.enum(['confirmed', 'rejected', 'inconclusive']);

export const logLineSchema = z.object({ line: z.number(), text: z.string() });
export type LogLine = z.output<typeof logLineSchema>;

export const understandingSchema = z.object({
  known: z.array(z.string()).describe('Facts that the code or the log shows.'),
  questions: z.array(z.string()).describe('What is still open.'),
});

export const correctionSchema = z.object({
  wrong_assumption: z.string(),
  corrected_to: z.string(),
  reason: z.string(),
});

const hypothesisSchema = z.object({
  id: z.string(),
  description: z.string(),
  testable_condition: z.string(),
  logging_point: z.string(),
  evidence_criteria: z.object({ confirm: z.string(), reject: z.string() }),
  /** Its rank among those of its round, from 1. */
  likelihood: z.number(),
});
export type Hypothesis = z.output<typeof hypothesisSchema>;

const judgementSchema = z.object({
  id: z.string(),
  status: verdictSchema,
  reason: z.string(),
  /** The lines that it rests on. */
  evidence: z.array(logLineSchema),
  /** What to change, or what else to log. */
  next: z.string(),
});
export type Judgement = z.output<typeof judgementSchema>;

export const reproductionSchema = z.object({ passed: z.boolean(), ending: z.string(), output: z.string() });
export type Reproduction = z.output<typeof reproductionSchema>;

export const fixSchema = z.object({
  run: z.string(),
  branch: z.string().nullable(),
  /** Null when the bug survived every attempt. */
  commit: z.string().nullable(),
  evidence: z.string().nullable(),
  files: z.array(z.string()),
  /** The agent's account, or why nothing landed. */
  summary: z.string(),
});
export type Fix = z.output<typeof fixSchema>;

const roundSchema = z.object({
  number: z.number(),
  at: z.string(),
  tested: z.array(hypothesisSchema),
  /** The commit with its logging. */
  instrumented: z.string().optional(),
  reproduction: reproductionSchema.optional(),
  log: z.object({ lines: z.number(), ignored: z.number() }).optional(),
  judgements: z.array(judgementSchema),
  corrections: z.array(correctionSchema),
  fix: fixSchema.optional(),
});
export type Round = z.output<typeof roundSchema>;

export const investigationSchema = z.object({
  session: z.string(),
  input: debugInputSchema,
  /** Of the command, before anything was changed. */
  baseline: reproductionSchema.optional(),
  rounds: z.array(roundSchema),
  understanding: understandingSchema,
});
export type Investigation = z.output<typeof investigationSchema>;

interface Standing {
  hypothesis: Hypothesis;
  /** Its latest, if it has had one. */
  judgement: Judgement | undefined;
}

/** From the project's root. */
export function sessionFolder(session: string): string {
  return `.workflow/.debug/${session}`;
}

/** Every hypothesis so far, once. */
export function standings({ rounds }: Investigation): Standing[] {
  const hypotheses = new Map(rounds.flatMap(({ tested }) => tested).map((hypothesis) => [hypothesis.id, hypothesis]));
  const judgements = rounds.flatMap((round) => round.judgements);
  return [...hypotheses.values()].map((hypothesis) => ({
    hypothesis,
    judgement: judgements.findLast(({ id }) => id === hypothesis.id),
  }));
}

/** Those that deserve more logging. Each gets it once, or one that never logs would use up every round. */
export function stillOpen({ rounds }: Investigation): Hypothesis[] {
  const [before, last] = [rounds.at(-2), rounds.at(-1)];
  const isOpen = ({ id }: Hypothesis): boolean =>
    last?.judgements.some((judgement) => judgement.id === id && judgement.status === 'inconclusive') === true &&
    !before?.tested.some((earlier) => earlier.id === id);
  return last?.tested.filter(isOpen) ?? [];
}
