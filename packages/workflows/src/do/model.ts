import * as z from 'zod';
import { COMPLEXITIES } from './classify.ts';
import { chainOf, type CommandName, COMMANDS, REQUEST_TYPES } from './routes.ts';

/** A chain's input, and its note of the route once that has been decided or changed. */
export const routeSchema = z.object({
  request: z.string(),
  type: z.enum(REQUEST_TYPES),
  /** False while the type is a guess, which an agent is to be asked about. */
  sure: z.boolean().default(true),
  /** Where the type comes from. */
  why: z.string().default(''),
  isAgreed: z.boolean().default(true),
  steps: z.array(z.enum(COMMANDS)).optional(),
  skipped: z.array(z.enum(COMMANDS)).default([]),
  /** A chain that begins by planning needs only a small plan. */
  small: z.boolean().default(false),
  complexity: z.enum(COMPLEXITIES),
  depth: z.enum(['standard', 'deep']),
  /** For `debug`, as it will run at the top of a worktree. */
  repro: z.string().optional(),
  /** For `merge-plans`: absolute paths, each perhaps with a `#tag`. */
  plans: z.array(z.string()),
});
export type Route = z.output<typeof routeSchema>;

export function isSmall(route: Route): boolean {
  return route.small && chainOf(route)[0] === 'plan';
}

export function isOnlySmallPlan(route: Route): boolean {
  return isSmall(route) && chainOf(route).every((step) => step === 'plan' || step === 'run');
}

export const handoverSchema = z.object({
  /** Null for `merge-plans`, which has no run. */
  run: z.string().nullable(),
  /** The file or folder that it made, which the next link reads. */
  output: z.string().nullable(),
  /** Where its work has landed. */
  branch: z.string().nullable(),
});
export type Handover = z.output<typeof handoverSchema>;

export interface CommandRequest {
  command: CommandName;
  route: Route;
  /** What the last link that was not skipped made. */
  previous: (Handover & { command: CommandName }) | undefined;
}
