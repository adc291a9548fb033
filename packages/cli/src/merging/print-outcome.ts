// What became of each run that `merge` was asked about, for people and for scripts.
import {
  type CleanUp,
  ConflictError,
  errorOf,
  Interrupted,
  type MergeOptions,
  nameOf,
  type News,
  type Outcome,
} from '@planfold/app';
import { PlanfoldError, plural, shortCommit } from '@planfold/core';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';

export function sayMerged(
  { state, merged, into: label, options }: News & { kind: 'merged' },
  terminal: Terminal,
): void {
  const { how, commit, check } = merged;
  const name = nameOf(state);
  const way = `${name} into ${label} (${how.replace('-commit', ' commit')})`;
  if (how === 'already-merged') terminal.say(`${label} already holds all of ${name}.`);
  else if (how === 'already-reverted') terminal.say(`${name} is already reverted on ${label}.`);
  else if (options.dryRun) terminal.say(how === 'revert' ? `Would revert ${name} on ${label}.` : `Would merge ${way}.`);
  else {
    const done = how === 'revert' ? `Reverted ${name} on ${label}` : `Merged ${way}`;
    terminal.say(`${done}; it is now at ${shortCommit(commit)}.`);
    if (check === 'absent') terminal.say('There is no project check, so nothing tested the result as a whole.');
  }
  if (how === 'squash' && !options.squash)
    terminal.say(
      `${label} lacks the commit that the run started from (${shortCommit(state.origin)}), so it gets only the run's own changes, as one commit.`,
    );
  if (options.push && !options.dryRun) terminal.say(`Pushed ${label}.`);
}

export function sayCleaned({ removed, kept, drained }: CleanUp, dryRun: boolean, terminal: Terminal): void {
  for (const name of [...removed, ...(drained > 0 ? [plural(drained, 'idle worktree')] : [])])
    terminal.say(`${dryRun ? 'Would remove' : 'Removed'} ${name}.`);
  for (const what of kept) terminal.say(`${dryRun ? 'Would keep' : 'Kept'} ${what}.`);
}

export function printCleanUp(cleaned: CleanUp, { dryRun = false, force }: MergeOptions, terminal: Terminal): void {
  const { removed, kept, drained } = cleaned;
  sayCleaned(cleaned, dryRun, terminal);
  if (kept.length > 0 && !force) terminal.say('"planfold merge --cleanup-all --force" deletes all unmerged work.');
  if (removed.length + kept.length + drained === 0) terminal.say('There is no branch to clean up.');
}

export function outcomeJson({ run, group, into, result }: Outcome): Record<string, unknown> {
  const subject = { run: run?.state.run ?? null, group, branch: run?.state.branch ?? null, into };
  if (!(result instanceof PlanfoldError)) return { ok: true, ...subject, ...result };
  return {
    ok: false,
    ...subject,
    how: null,
    commit: null,
    check: null,
    error: result.message,
    hint: result.hint,
    ...(result instanceof ConflictError && { conflicts: result.files, worktree: result.worktree }),
  };
}

/** Errors come last, where they stay in sight. The command's JSON must have been printed by now. */
export function reportErrors(outcomes: readonly Outcome[], terminal: Terminal): ExitCode {
  const errors = outcomes.flatMap((outcome) => errorOf(outcome) ?? []);
  for (const { message, hint } of errors) terminal.fail(message, hint);
  if (errors.length === 0) return EXIT.done;
  if (errors.some((error) => error instanceof Interrupted)) return EXIT.interrupted;
  return outcomes.length === 1 && errors[0]?.kind === 'input' ? EXIT.badInput : EXIT.notDone;
}
