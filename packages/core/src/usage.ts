import * as z from 'zod';

/** What calls to a model consumed. A figure that the agent did not report is null, never zero. */
export const usageSchema = z.object({
  /** Includes cached tokens. */
  inputTokens: z.number().nullable(),
  outputTokens: z.number().nullable(),
  costUsd: z.number().nullable(),
});
export type Usage = z.output<typeof usageSchema>;

export const UNKNOWN_USAGE: Usage = { inputTokens: null, outputTokens: null, costUsd: null };

/** An agent's own conversation, which a later attempt may resume. */
export const conversationSchema = z.object({
  id: z.string(),
  /** Most agents can resume only from the folder where the conversation began. */
  cwd: z.string(),
  /** The conversation's totals so far, because some agents report cumulative figures after a resume. */
  total: usageSchema,
});
export type Conversation = z.output<typeof conversationSchema>;
