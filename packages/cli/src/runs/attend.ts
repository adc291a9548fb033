import { messageOf, PlanfoldError } from '@planfold/core';
import type { Host, LiveRun } from '@planfold/runner';
import { refreshRepositoryViews } from '../merging/views.ts';
import type { Terminal } from '../terminal.ts';
import { announceTakeover } from './background.ts';
import { askAboutFailures } from './failure-questions.ts';
import { showProgress } from './progress.ts';
import { onInterrupt } from './signals.ts';

/** Drives a run to its end in front of the user, and closes it. What its result means is left to the caller. */
export async function attend(host: Host, run: LiveRun, yes: boolean, terminal: Terminal): Promise<void> {
  for (const warning of run.takeWarnings()) terminal.warn(warning);
  const stopHandling = onInterrupt((signal) => {
    if (run.state.halt?.reason === 'interrupted') terminal.warn('Still saving what the agents wrote.');
    // If the log cannot take this, the run is about to stop for that very reason.
    else run.steer({ action: 'stop', message: `interrupted by ${signal}` }).catch(() => {});
  });
  if (run.state.group) await refreshRepositoryViews(host, terminal);
  announceTakeover(run.folder);
  const progress = await showProgress(run, terminal);
  if (terminal.interactive && !yes) askAboutFailures(run, progress, terminal);
  try {
    await run.drive();
  } catch (error) {
    const message = `The run stopped, because its log in ${run.folder} cannot be written: ${messageOf(error)}.`;
    throw new PlanfoldError(message, 'No work is lost. Free some space, then: planfold run --continue', 'unfinished');
  } finally {
    progress.end();
    run.close();
    stopHandling();
  }
  for (const warning of run.takeWarnings()) terminal.warn(warning);
  if (run.state.group) await refreshRepositoryViews(host, terminal);
}
