import { commitsOf, errandOf, oneLine, type RunState, shortCommit, taskOf } from '@planfold/core';
import type { Part } from './stretches.ts';

export interface ListedPart extends Part {
  title: string;
  kind: 'task' | 'dropped' | 'drop' | 'sync' | 'person';
  commits: number;
}

/** Whoever put commits on the branch, in the order in which they first did. */
export function partsOfBranch(state: RunState): ListedPart[] {
  const listed = new Set<string>();
  return state.history.flatMap(({ task, commit }): ListedPart[] => {
    if (task === null)
      return [{ commit, title: `Added by hand, up to ${shortCommit(commit)}`, kind: 'person', commits: 1 }];
    if (listed.has(task)) return [];
    listed.add(task);
    const commits = commitsOf(taskOf(state, task)).length;
    const kind = errandOf(state, task)?.kind ?? (commits === 0 ? 'dropped' : 'task');
    return [{ task, title: oneLine(state.graph.task(task).title, 300), kind, commits }];
  });
}
