// Promise 4: nothing lands twice, and the branch is exactly the log's landings and the user's own commits.
import { allTasks } from '@planfold/core';
import type { CheckerFactory } from './checker.ts';

export const landings: CheckerFactory = ({ git, ownCommits }, require) => {
  const landed = new Set<string>();
  const logged: string[] = [];
  return {
    onEvent(event) {
      if (event.type !== 'task.landed') return;
      require(!landed.has(event.task), `${event.task} landed twice`);
      landed.add(event.task);
      if (event.commit !== null) logged.push(`${event.task} ${event.commit}`);
    },
    atEnd(state) {
      const history = git.history(git.head);
      const onBranch = history
        .slice(1)
        .filter(({ id }) => !ownCommits.has(id))
        .map(({ task, id }) => `${task} ${id}`);
      require(onBranch.join() === logged.join(), `the branch holds [${onBranch.join()}], the log [${logged.join()}]`);
      require(history.some(({ id }) => id === state.tip), 'the branch does not hold the tip');
      for (const { id, status } of allTasks(state)) {
        const { milestone, status: planned } = state.graph.task(id);
        if (!milestone && planned !== 'completed')
          require((status === 'completed') === landed.has(id), `${id} is ${status}, which its landings contradict`);
      }
    },
  };
};
