import { allTasks, messageOf, PlanfoldError, type RunState, summarize } from '@planfold/core';
import { type Host, isMerged, listRuns, type LiveRun, runOnFinish } from '@planfold/runner';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { refreshRepositoryViews } from '../merging/views.ts';
import type { Terminal } from '../terminal.ts';
import { mergeAndRecord, writeBackToPlan } from './deliver.ts';
import { askAboutFailures } from './failure-questions.ts';
import { printNextSteps, printRun } from './print-run.ts';
import { showProgress } from './progress.ts';
import { onInterrupt, untilInterrupted } from './signals.ts';

/** Drives a run to its end in front of the user, then closes it and sums it up. */
export async function drive(host: Host, run: LiveRun, yes: boolean, terminal: Terminal): Promise<ExitCode> {
  for (const warning of run.takeWarnings()) terminal.warn(warning);
  const stopHandling = onInterrupt((signal) => {
    if (run.state.halt?.reason === 'interrupted') terminal.warn('Still saving what the agents wrote.');
    // If the log cannot take this, the run is about to stop for that very reason.
    else run.steer({ action: 'stop', message: `interrupted by ${signal}` }).catch(() => {});
  });
  if (run.state.group) await refreshRepositoryViews(host, terminal);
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

  const exitCode = await conclude(host, run.folder, run.state, terminal);
  if (exitCode === EXIT.interrupted) return exitCode;
  const warning = await untilInterrupted((signal) => runOnFinish(host, run.folder, run.state, signal));
  if (warning) terminal.warn(warning);
  return exitCode;
}

/** Sums up a run that has ended, and brings its work to the user's checkout if they asked for that. */
export async function conclude(host: Host, folder: string, state: RunState, terminal: Terminal): Promise<ExitCode> {
  const summary = summarize(state);
  const { halt, settings } = state;
  terminal.json(summary);
  if (halt?.reason === 'red-base' && allTasks(state).every(({ attempts }) => attempts === 0)) {
    terminal.fail(halt.message, halt.hint);
    return EXIT.badInput;
  }
  terminal.say();
  printRun(state, summary, terminal);
  if (halt?.hint) terminal.say(halt.hint);

  let exitCode: ExitCode =
    state.status === 'completed' ? EXIT.done : halt?.reason === 'interrupted' ? EXIT.interrupted : EXIT.notDone;
  if (settings.inPlace) writeBackToPlan(state, terminal);
  else if (settings.autoCommit && canMergeUnasked(state)) {
    await mergeAndRecord(host, folder, state, {}, terminal).catch((error: unknown) => {
      if (!(error instanceof PlanfoldError)) throw error;
      terminal.fail(error.message, error.hint);
      exitCode = EXIT.notDone;
    });
  }
  printNextSteps(
    state,
    summary,
    { isMerged: await isMerged(host, state), isLatest: listRuns(host.root)[0] === folder },
    terminal,
  );
  return exitCode;
}

/** What landed is checked even when other tasks failed. A failed closing check or a run cut short needs a person. */
function canMergeUnasked({ status, halt, final, project }: RunState): boolean {
  return status !== 'interrupted' && !halt && !final?.failure && !project.red;
}
