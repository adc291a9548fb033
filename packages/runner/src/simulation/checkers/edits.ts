// Work that an edit has outdated never counts as done, and a command that an edit brought never runs unapproved.
import { allTasks, type RunState, taskOf } from '@planfold/core';
import type { CheckerFactory } from './checker.ts';

export const edits: CheckerFactory = (_world, require) => {
  /** By task, what the plan asked for when its latest work was begun or accepted, and when that work landed. */
  const begunFor = new Map<string, string>();
  const landedFor = new Map<string, string>();
  const askedOf = ({ written }: RunState, id: string): string =>
    JSON.stringify([written.task(id).description, written.task(id).verify]);
  return {
    onEvent(event, state) {
      if (event.type === 'attempt.started' || event.type === 'task.accepted' || event.type === 'task.reached')
        begunFor.set(event.task, askedOf(state, event.task));
      if (event.type === 'attempt.started')
        require(!taskOf(state, event.task).isRemoved, `${event.task} started after its removal`);
      if (event.type === 'check.finished')
        require(!state.unapproved.includes(event.command), `"${event.command}" ran without approval`);
      if (event.type !== 'task.landed') return;
      const asked = askedOf(state, event.task);
      require(begunFor.get(event.task) === asked, `${event.task} landed work that an edit had outdated`);
      landedFor.set(event.task, asked);
    },
    atEnd(state) {
      for (const { id, status } of allTasks(state)) {
        const isOutdated = landedFor.has(id) && landedFor.get(id) !== askedOf(state, id);
        if (!state.written.task(id).milestone)
          require(!isOutdated || status !== 'completed', `${id} is done, but not as the plan now asks`);
      }
    },
  };
};
