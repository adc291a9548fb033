// For a door that cannot hold a question open: it shows what a wish would do, and comes back with the answer.
import * as z from 'zod';
import type { Line } from '../news.ts';

const task = z.string();

export const wishSchema = z.discriminatedUnion('action', [
  z.object({
    action: z.literal('retry'),
    tasks: z.array(task).default([]),
    failed: z.boolean().default(false),
    note: z.string().optional(),
  }),
  z.object({
    action: z.literal('redo'),
    task,
    notes: z.array(
      z.object({
        text: z.string(),
        path: z.string().optional(),
        line: z.int().min(1).optional(),
        code: z.string().optional(),
      }),
    ),
  }),
  z.object({ action: z.literal('tell'), task, note: z.string() }),
  z.object({ action: z.literal('skip'), task }),
  z.object({ action: z.literal('accept'), task }),
  z.object({ action: z.literal('drop'), task }),
  z.object({ action: z.literal('stop'), message: z.string().default('stopped from the page') }),
  z.object({ action: z.literal('continue') }),
  z.object({ action: z.literal('approve') }),
  z.object({ action: z.literal('sync') }),
  z.object({ action: z.literal('merge'), squash: z.boolean().default(false) }),
  z.object({ action: z.literal('pr') }),
]);
export type Wish = z.output<typeof wishSchema>;

export interface Forecast {
  lines: string[];
  warnings: string[];
  /** Those that nobody has approved yet. */
  commands: Line[];
  /** What would be published. */
  document?: string;
  /** A merge has a conflict, which an agent would be paid to resolve. */
  needsResolver?: boolean;
  /** A merge goes against a reason to refuse it, which is among the warnings. */
  needsForce?: boolean;
}

/** A wish, and what its person has agreed to. */
export interface AgreedWish {
  wish: Wish;
  forecast: Forecast;
}
