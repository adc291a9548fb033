// Tells a person who is away when a run first needs them, and when it ends.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { callsForPerson, type Notice, noticeOfCalls, noticeOfEnd, PlanfoldError } from '@planfold/core';
import { readIfPresent } from '@planfold/git';
import type { LiveRun } from '@planfold/runner';
import type { Context } from '../person.ts';
import { type Destination, ownDestinations } from './destinations.ts';
import { dispatch } from './outbox.ts';

/** Needs that arise together go in one notice, and one that ends the run goes in the notice of that. */
const GATHERING_MS = 500;
/** The keys of the needs that have been told, so that continuing a run repeats none. Losing it only repeats them. */
const TOLD_FILE = '.notified';
const NAMES = { desktop: 'the desktop', ntfy: 'ntfy', webhook: 'the webhook' };

/** Call the result when the run has been driven, with the reason if that failed. Nothing here waits or throws. */
export function notifyOf(context: Context, run: LiveRun): (failure?: string) => void {
  const { host, person } = context;
  const destinations = destinationsOf(context);
  if (destinations.length === 0) return () => {};
  // A command can print the settings file, or the arguments of this process.
  for (const each of destinations)
    for (const secret of 'secrets' in each ? each.secrets : []) host.processes.addSecrets({ SECRET: secret });

  const toldFile = join(run.folder, TOLD_FILE);
  const told = new Set(readIfPresent(toldFile).split('\n'));
  const takeNewCalls = (): ReturnType<typeof callsForPerson> => {
    const calls = callsForPerson(run.state).filter(({ key }) => !told.has(key));
    for (const { key } of calls) told.add(key);
    return calls;
  };
  const announce = (notice: Notice, calls: readonly { key: string }[]): void => {
    const masked = { ...notice, lines: notice.lines.map((line) => host.processes.mask(line)) };
    for (const destination of destinations) {
      void dispatch(host, destination, masked).then((failure) => {
        if (failure === null) remember(toldFile, calls);
        else person.tell({ kind: 'warning', text: `A notice was not sent to ${NAMES[destination.kind]}: ${failure}.` });
      });
    }
  };
  const announceCalls = (): void => {
    const calls = takeNewCalls();
    if (calls.length > 0) announce(noticeOfCalls(run.state, calls), calls);
  };

  let gathering: NodeJS.Timeout | undefined;
  let hasWorked = false;
  run.listen(({ type }) => {
    hasWorked ||= type.endsWith('.started');
    gathering ??= setTimeout(() => {
      gathering = undefined;
      announceCalls();
    }, GATHERING_MS);
  });
  return (failure) => {
    clearTimeout(gathering);
    const { state } = run;
    // Whoever has stopped it knows.
    if (state.halt?.reason === 'interrupted') return;
    const isPartOfMore = person.isNested || state.run.startsWith('MERGE-');
    if (isPartOfMore || !(hasWorked || failure)) announceCalls();
    else announce(noticeOfEnd(state, failure), takeNewCalls());
  };
}

function destinationsOf({ host, person }: Context): readonly Destination[] {
  try {
    return person.notifyAt ?? ownDestinations(host.env);
  } catch (error) {
    if (!(error instanceof PlanfoldError)) throw error;
    person.tell({ kind: 'warning', text: `No notice will be sent. ${error.message} ${error.hint}` });
    return [];
  }
}

function remember(file: string, calls: readonly { key: string }[]): void {
  try {
    if (calls.length > 0) appendFileSync(file, calls.map(({ key }) => `${key}\n`).join(''));
  } catch {
    // The worst that follows is a second notice.
  }
}
