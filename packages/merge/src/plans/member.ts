import type { Task } from '@planfold/core';

/** A task, and the plan that it came from. */
export interface Member {
  /** From 1. */
  plan: number;
  task: Task;
}

/** Tasks that are one piece of work, at most one from each plan. */
export type Members = [Member, ...Member[]];

export interface TaskList {
  format?: string;
  tasks: readonly Task[];
}
