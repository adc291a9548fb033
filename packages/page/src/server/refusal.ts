// Hints are written for the command line. Here a command that has a button is named by that.
import { messageOf, PlanfoldError } from '@planfold/core';
import type { Refusal } from './protocol.ts';

const BUTTONS: [command: RegExp, words: string][] = [
  [/planfold run --continue$/gm, 'press Continue.'],
  [/planfold retry --failed$/gm, 'press Retry failed.'],
  [/planfold approve$/gm, 'press Approve.'],
  [/planfold merge$/gm, 'press Merge.'],
  [/planfold drop (?:-- )?(\S+)$/gm, 'open $1 and press Drop.'],
  [/planfold skip (?:-- )?(\S+)$/gm, 'open $1 and press Skip.'],
  [/Run planfold merge again/g, 'Press Merge again'],
  [/[Rr]un the command again/g, 'try again'],
  // Something has come up since the question was shown.
  [/Read them, then pass -y|Pass -y to say yes/g, 'Try again, and you will be asked'],
];

const NEEDS_TERMINAL = /(?:: |"|\()planfold [a-z]| --[a-z]| -y\b/;

export function hintForPage(hint: string): string {
  const worded = BUTTONS.reduce((text, [command, words]) => text.replace(command, words), hint);
  return NEEDS_TERMINAL.test(worded) ? `In a terminal: ${worded}` : worded;
}

export function refusalFrom(error: unknown): Refusal {
  return { error: messageOf(error), hint: error instanceof PlanfoldError ? hintForPage(error.hint) : '' };
}
