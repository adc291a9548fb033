import type { HandRevert, Problem, RunState } from '@planfold/core';
import type { Merged } from '@planfold/merge';
import type { Status } from './looking/status.ts';
import type { ChosenPlan } from './plans/choose-plan.ts';

export type Line = readonly [label: string, text: string];

/** What a person is told while an action goes on. Each door decides how it looks, and may ignore it. */
export type News =
  | { kind: 'note'; text: string }
  /** A remark that is no part of the result. */
  | { kind: 'aside'; text: string }
  | { kind: 'warning'; text: string }
  /** One part has failed, and the action goes on. */
  | { kind: 'error'; message: string; hint: string }
  /** A plan with its waves, commands and problems. */
  | { kind: 'preview'; chosen: ChosenPlan }
  /** A run that this process drove has ended. Its work may yet be merged. */
  | { kind: 'ended'; state: RunState }
  /** Follows `ended`, once any merge is over. */
  | { kind: 'result'; status: Status }
  /** In place of `ended`, when the project check failed before any task began. */
  | { kind: 'never-began'; state: RunState; message: string; hint: string }
  /** `isLatest` says that commands reach this run without being told its id. */
  | { kind: 'next-steps'; state: RunState; isMerged: boolean; isLatest: boolean; reverted: readonly HandRevert[] }
  /** A workflow that is one command of a chain has ended. The chain tells of its `error`. */
  | { kind: 'link-ended'; state: RunState; error: Error | undefined }
  /** A run has been merged or reverted, or on a dry run would be. */
  | {
      kind: 'merged';
      state: RunState;
      merged: Merged;
      into: string;
      options: Partial<Record<'dryRun' | 'squash' | 'push', boolean>>;
    }
  /** What an interrupted merge waits for does not stop. It is safe to end the process. */
  | { kind: 'stuck' }
  /** What is wrong with a plan, or may be. */
  | { kind: 'problems'; problems: readonly Problem[] }
  | { kind: 'plans-merged'; merged: ChosenPlan; folder: string }
  /** Shell commands and their kin, which must be shown exactly. */
  | { kind: 'commands'; lines: readonly Line[] };
