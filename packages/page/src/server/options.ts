import type { AgreedWish } from '@planfold/app';
import type { Config, Plan, Problem } from '@planfold/core';

export interface PageOptions {
  /** The project's root, where diffs are read from. */
  root: string;
  /** The default is any free port. */
  port?: number | undefined;
  /** One more name that the page answers to. It still listens only on loopback. */
  tunnelHost?: string | undefined;
  /** Those with which `steer` resumes a run. */
  flags?: Config;
  /** Carries out a wish for the run in `folder`. The page shows the lines that come back, or a thrown PlanfoldError. */
  steer: (agreed: AgreedWish, folder: string) => Promise<string[]>;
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
