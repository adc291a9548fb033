// Which issue each one belongs to.
import { listed } from '@planfold/core';
import { saysNone, unique, wordOf } from '../../fields/values.ts';
import { quote } from '../../problems.ts';
import type { Issue } from './issue.ts';
import { isNewestFirst, TAG } from './links.ts';

type Entries = readonly { issue: Issue; id: string }[];

/** By any of its exact names. Of two with one title, the nearest above the child is meant. */
export function parentsOf(entries: Entries, areAllStated = false): Map<Issue, string> {
  const namesOf = ({ id, title, aliases = [] }: Issue): string[] =>
    [title, TAG.exec(title)?.[1] ?? '', ...aliases, id ?? ''].filter(Boolean).map(keyOf);
  const byName = new Map(
    entries.toReversed().flatMap(({ issue, id }) => namesOf(issue).map((name) => [name, id] as const)),
  );
  const parents = new Map<Issue, string>();
  for (const { issue, id } of entries) {
    const named = (issue.parents ?? []).map(keyOf);
    const parent = named.map((name) => byName.get(name)).find((other) => other !== undefined && other !== id);
    if (parent !== undefined) parents.set(issue, parent);
    for (const name of namesOf(issue)) if (issue.isEpic || !named.includes(name)) byName.set(name, id);
  }
  const isOneFile = entries.every(({ issue }) => issue.source === entries[0]?.issue.source);
  if (!areAllStated && parents.size === 0 && isOneFile && !isNewestFirst(entries.map(({ id }) => id)))
    adoptRowsBelow(entries, parents);
  warnOfStrays(entries, parents);
  return parents;
}

/** A spreadsheet may have formatted an id as a number. */
function keyOf(name: string): string {
  const word = wordOf(name).replace(/\s+/g, ' ');
  if (/^\d{1,3}([,. ]\d{3})+$/.test(word)) return word.replace(/\D/g, '');
  return /^\d+(\.0|\.\d+e\+?\d+)$/.test(word) ? String(Number(word)) : word.replace(/^#|(?<!\d)0+(?=\d)/g, '');
}

/** A sheet that a person typed may only put each epic above its rows, and each story above its subtasks. */
function adoptRowsBelow(entries: Entries, parents: Map<Issue, string>): void {
  let [epic, story]: (string | undefined)[] = [];
  for (const { issue, id } of entries) {
    const parent = issue.isEpic ? undefined : issue.isSubtask && !issue.parents?.length ? (story ?? epic) : epic;
    if (parent !== undefined) parents.set(issue, parent);
    if (issue.isEpic && entries[0]?.issue.isEpic) [epic, story] = [id, undefined];
    else if (!issue.isSubtask) story = id;
  }
}

/** An export may well lack a parent. Beside an epic without children, the link is more likely mistyped. */
function warnOfStrays(entries: Entries, parents: ReadonlyMap<Issue, string>): void {
  const adopting = new Set(parents.values());
  const strays = entries.filter(({ issue }) => !parents.has(issue) && issue.parents?.some((name) => !saysNone(name)));
  const first = strays[0]?.issue;
  if (!first || !entries.some(({ issue, id }) => issue.isEpic && !adopting.has(id))) return;
  const names = unique(strays.map(({ issue }) => quote(issue.parents?.[0] ?? '')));
  const message = `The parent ${listed(names)} is not in the plan, while an epic there has no children. If that is meant, write its id.`;
  first.source.problems.warn('unknown_parent', { file: first.source.path, line: first.line }, message);
}
