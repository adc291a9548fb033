import type { Plan, Problem, Steering } from '@planfold/core';

/** What the page can ask of a run. Accepting work and approving commands take a terminal. */
export type PageSteering = Extract<Steering, { action: 'retry' | 'skip' | 'stop' | 'redo' }>;

export interface PageOptions {
  /** The project's root, where diffs are read from. */
  root: string;
  /** The default is any free port. */
  port?: number | undefined;
  /** Hands a request to the writer of the run in `folder`. The page shows a thrown PlanfoldError as the refusal. */
  steer: (request: PageSteering, folder: string) => Promise<unknown>;
}

/** A plan as it was last saved. */
export interface SavedPlan {
  plan: Plan;
  problems: readonly Problem[];
  /** Why the run could not take this save. It is shown until the run next moves. */
  refusal?: { error: string; hint: string; at: Date };
}

export interface Page {
  /** Holds the token, so it is for the user's eyes only. */
  url: string;
  /** Follows the run in this folder, in place of any other. */
  showRun(folder: string): void;
  /** With no run, the plan's graph is shown. Its problems are shown either way. */
  showPlan(saved: SavedPlan): void;
  close(): Promise<void>;
}
