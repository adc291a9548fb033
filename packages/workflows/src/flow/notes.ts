import type { RunState } from '@planfold/core';
import * as z from 'zod';

export const FINDINGS_KEY = 'findings';
export const RUNS_KEY = 'runs-started';

export const AGREED_KEY = 'agreed-for-run';

export function noteOf({ workflow }: RunState, key: string): { value: unknown } | undefined {
  return workflow?.notes.find((note) => note.key === key);
}

/** The folders of the runs that a workflow has started. */
export function runsStartedBy(state: RunState): string[] {
  return z.array(z.string()).parse(noteOf(state, RUNS_KEY)?.value ?? []);
}

/** What the person has seen of a run that is yet to start, and has agreed to: its commands and settings, by their text. */
export function agreedIn(state: RunState): string[] {
  return z.array(z.string()).parse(noteOf(state, AGREED_KEY)?.value ?? []);
}
