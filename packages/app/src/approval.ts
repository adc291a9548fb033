// Plans and settings hold shell commands, so nothing starts before its user has seen them and agreed.
import { PlanfoldError } from '@planfold/core';
import type { Line } from './news.ts';
import { hasAgreed, type Person } from './person.ts';

/** `lines` are the commands, unless they have been shown already. */
export async function approveOrRefuse(person: Person, question: string, lines: readonly Line[] = []): Promise<void> {
  if (lines.length > 0) person.tell({ kind: 'commands', lines });
  const texts = lines.map(([, text]) => text);
  if (hasAgreed(person, texts)) return;
  if (!person.isPresent) {
    throw new PlanfoldError(
      'These commands need your approval, and there is no terminal to ask on.',
      'Read them, then pass -y. Nothing was started.',
    );
  }
  if (!(await person.confirm(question)))
    throw new PlanfoldError('The commands were not approved.', 'Nothing was started.');
}
