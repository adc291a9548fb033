import { PlanfoldError } from '@planfold/core';
import type * as z from 'zod';
import type { Flow } from './flow.ts';

/**
 * A script that keeps no state of its own. `--continue` runs it again from the top, and each step or note that the
 * log already has comes back at once. So whatever it learns from a person, a clock or a file goes through `remember`.
 */
export interface Workflow<Input = unknown, Findings = unknown, Result = unknown> {
  /** Its command. */
  name: string;
  input: z.ZodType<Input>;
  /** What it publishes as it goes. */
  findings: z.ZodType<Findings>;
  /** Views of the findings, by path from the project's root. They may depend on nothing else. */
  documents(findings: Findings): Record<string, string>;
  /** The default is that it does, so it refuses to start with none. */
  needsAgent?(input: Input): boolean;
  /** Its script has the settings' commands approved, as part of another question, before any of them runs. */
  approvesCommands?: boolean;
  /** A `PlanfoldError` fails the run. The result is printed under `--json`. */
  script(flow: Flow<Findings>, input: Input): Promise<Result>;
  /** What a result leaves undone. That fails the run, and the result is printed all the same. */
  shortfall?(result: Result): PlanfoldError | undefined;
}

/** The script can go no further until a person has done something. The run counts as interrupted, not failed. */
export class WorkflowPaused extends PlanfoldError {
  constructor(message: string, hint: string) {
    super(message, hint, 'unfinished');
  }
}

/** The run has ended under the script: by Ctrl-C, a spent budget or the like. Scripts let it pass. */
export class WorkflowStopped extends Error {}
