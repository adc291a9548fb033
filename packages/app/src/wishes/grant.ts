import { type Config, recallRun } from '@planfold/core';
import { pullRequest } from '../delivering/pull-request.ts';
import { merge } from '../merging/merge.ts';
import { errorOf } from '../merging/outcome.ts';
import { absentPerson, type Context, personWith } from '../person.ts';
import { drop, revise, tell } from '../runs/revising.ts';
import { continueRunAt } from '../runs/run-plan.ts';
import { steerRun } from '../runs/steer.ts';
import { approve, stop } from '../runs/steering.ts';
import { sync } from '../runs/sync.ts';
import type { AgreedWish } from './wish.ts';

/**
 * Carries a wish out, and resolves to what there is to say of it that the run's log does not show. Only the texts in
 * its forecast count as agreed to, so whatever has come up since is refused.
 */
export async function grant(
  { host, person: asker }: Context,
  folder: string,
  { wish, forecast }: AgreedWish,
  flags: Config = {},
): Promise<string[]> {
  const agreedTo = [...forecast.lines, ...forecast.warnings, ...forecast.commands.map(([, text]) => text)];
  const told: string[] = [];
  const person = personWith(asker, {
    isPresent: false,
    agreedTo,
    tell(news) {
      if (news.kind === 'warning' && !agreedTo.includes(news.text)) told.push(news.text);
      asker.tell(news);
    },
  });
  const context = { host, person };
  const request = { run: folder, flags };
  switch (wish.action) {
    case 'merge': {
      const resolve = forecast.needsResolver ? 'agent' : 'hand';
      // The run that resolves a conflict is not followed: a door would take that for the answer, before there is one.
      const waiting = {
        ...absentPerson,
        agreedTo,
        tell: person.tell.bind(person),
        onInterrupt: person.onInterrupt.bind(person),
      };
      const [outcome] = (
        await merge({ host, person: waiting }, folder, {
          resolve,
          squash: wish.squash,
          force: forecast.needsForce ?? false,
        })
      ).outcomes;
      const error = outcome && errorOf(outcome);
      if (error) throw error;
      return [`Merged ${recallRun(folder).state.branch} into ${outcome?.into ?? 'your checkout'}.`, ...told];
    }
    case 'pr': {
      const { action, url, head } = await pullRequest(context, { run: folder });
      if (action !== 'pushed') return [`The pull request was ${action}: ${url}`, ...told];
      return [`Pushed ${head}.${url === null ? '' : ` Open its pull request at ${url}`}`, ...told];
    }
    case 'continue':
      await continueRunAt(context, folder, { flags });
      break;
    case 'stop':
      await stop(context, request);
      break;
    case 'approve':
      await approve(context, request);
      break;
    case 'drop':
      await drop(context, { ...request, task: wish.task, cascade: true });
      break;
    case 'redo':
      await revise(context, { ...request, redos: [wish] });
      break;
    case 'tell':
      await tell(context, { ...request, ...wish });
      break;
    case 'sync':
      await sync(context, { ...request, resolve: 'agent' });
      break;
    default:
      await steerRun(context, folder, wish, { flags });
  }
  return told;
}
