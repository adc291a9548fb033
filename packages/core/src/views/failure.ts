import type { RunState } from '../run/state.ts';
import { taskOf } from '../run/tasks.ts';
import { keepEnd, keepStart, listed, plural } from '../text.ts';
import { bullets, document, fenced, inline, section, unlinked } from './markdown.ts';

/** The body of an issue about a failed task. It stays well within any forge's limit. */
export function renderFailure(state: RunState, id: string, mask: (text: string) => string): string {
  const { description, criteria, verify } = state.graph.task(id);
  const { error, failure, attempts, work } = taskOf(state, id);
  const held = state.graph.dependents(id).filter((other) => taskOf(state, other).status === 'skipped');
  const block = (text: string): string => text.trim() && fenced(keepStart(mask(text), 6_000));
  const opening = `Task ${id} of ${state.plan.name} failed after ${plural(attempts, 'attempt')}: ${error}`;
  const facts = [
    `Run: ${state.run}`,
    held.length > 0 && `Skipped because of it: ${listed(held)}`,
    work?.ref && work.files?.length !== 0 && `Its work so far, on the machine that ran it: ${work.ref}`,
  ];
  return document([
    unlinked(inline(mask(opening), 1_000)),
    section('The task', block(description)),
    section('Done when', block(criteria.join('\n'))),
    section('Its checks', block(verify.join('\n'))),
    section('The end of the output', block(keepEnd(failure?.output ?? '', 4_000))),
    unlinked(bullets(facts.filter((fact) => typeof fact === 'string'))),
  ]);
}
