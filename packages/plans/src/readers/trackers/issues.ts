// What all trackers share: links, parents and order, whatever file they came in.
import { listed } from '@planfold/core';
import { statusOf } from '../../fields/status.ts';
import { unique, wordOf } from '../../fields/values.ts';
import { quote } from '../../problems.ts';
import { TaskNames } from '../../references.ts';
import { joinFamilies } from '../families.ts';
import { awaitReview, heedMarks, isInReview, setAside } from '../not-for-agents.ts';
import type { Draft } from '../reader.ts';
import type { Issue } from './issue.ts';
import { findAll, isLink, isNewestFirst, KEY, linksIn, TAG } from './links.ts';
import { parentsOf } from './parents.ts';

interface Options {
  /** The format states every dependency, so having none means that the tasks are independent. */
  statesOrder?: boolean;
  /** Nor is any parent guessed from the order of the rows. */
  statesParents?: boolean;
  /** Finished tasks that are kept elsewhere, and hold nobody up. */
  finished?: readonly string[];
}

const DROPPED =
  /^(won'?t|will not|declined|cannot|can't|not[ _]planned|invalid|incomplete|not a bug|abandon|doublon|ne sera pas|no se )/i;
const ON_HOLD = /^(blocked|on[ _-]hold|waiting|paused)\b/i;
const UNRESOLVED = /^(unresolved|none|reopened|sin resolver|non r[ée]solu|n[ãa]o resolvid[oa]|nicht erledigt|未解决)$/i;

/** Undefined while an issue is unresolved. */
export function outcomeOfResolution(resolution: string | undefined): Issue['outcome'] {
  if (resolution === undefined || UNRESOLVED.test(resolution)) return undefined;
  const isDropped = DROPPED.test(wordOf(resolution)) || statusOf(resolution) === 'skipped';
  return isDropped ? { dropped: `it was closed as ${quote(resolution)}` } : 'done';
}

export function draftsOfIssues(
  issues: readonly Issue[],
  { statesOrder, statesParents, finished = [] }: Options = {},
): Draft[] {
  // Where links go by ids, here or in another tracker, none may be taken for a position.
  const hasIds = issues.some(({ id, aliases = [] }) => id !== undefined || aliases.some((name) => KEY.test(name)));
  const entries = issues.map((issue, index) => ({ issue, id: issue.id ?? `${hasIds ? 'item-' : ''}${index + 1}` }));
  const names = new TaskNames(
    entries.map(({ issue: { title, aliases = [] }, id }) => ({
      id,
      title,
      aliases: [...aliases, TAG.exec(title)?.[1] ?? ''],
    })),
    issues.some(({ id }) => id !== undefined),
  );
  const finishedNames = new TaskNames(finished.map((id) => ({ id })));
  const blockers = new Map(entries.map(({ id }) => [id, new Set<string>()]));
  const members = entries.map(({ issue, id }) => ({ issue, id, draft: draftOfIssue(issue, id) }));

  for (const { issue, id, draft } of members) {
    const inText = linksIn(issue.description ?? '').filter(({ name }) => hasIds || !name.startsWith('#'));
    const named = (isBlocker: boolean): string[] =>
      inText.filter((link) => link.isBlocker === isBlocker).map(({ name }) => name);
    const stated = (issue.blockedBy ?? []).map((text) => findAll(names, text));
    const mentioned = named(true).map((name) => names.find(name));
    for (const other of [...stated, ...mentioned].flatMap(({ ids }) => ids))
      if (other !== id) blockers.get(id)?.add(other);
    for (const other of [...(issue.blocks ?? []), ...named(false)].flatMap((text) => findAll(names, text).ids))
      if (other !== id) blockers.get(other)?.add(id);

    const outside = [
      ...stated.flatMap(({ unknown }) => unknown),
      ...mentioned.flatMap(({ unknown }) => unknown).filter((name) => name.startsWith('#')),
    ].filter((name) => finishedNames.find(name).ids.length === 0);
    if (outside.length === 0 || draft.fields.status !== 'pending') continue;
    draft.fields.prerequisites_elsewhere = unique(outside).join(', ');
    const message = `Task ${id} depends on ${listed(unique(outside).map(quote))}, which the plan does not hold, so it will not wait for that. If it must, leave it out with --skip.`;
    issue.source.problems.warn('dependency_left_out', { file: issue.source.path, line: issue.line }, message);
  }
  for (const { id, draft } of members) draft.fields.depends_on = [...(blockers.get(id) ?? [])];

  const parents = parentsOf(entries, statesParents);
  joinFamilies(
    members.map(({ issue, draft }) => ({ draft, parent: parents.get(issue), isEpic: issue.isEpic ?? false })),
  );

  const drafts = members.map(({ draft }) => draft);
  const hasLinks = members.some(({ issue }) => [...(issue.blockedBy ?? []), ...(issue.blocks ?? [])].some(isLink));
  return statesOrder || hasLinks ? drafts : inTurn(drafts, [...blockers.keys()]);
}

function draftOfIssue(issue: Issue, id: string): Draft {
  const { source, line, title, description, status: word, outcome, record } = issue;
  const stated = statusOf(word);
  const isDone = stated === 'completed' || (outcome === 'done' && stated !== 'skipped');
  const status = isDone ? 'completed' : 'pending';
  const fields = { ...issue.fields, id, title, description, status };
  const draft: Draft = { fields, source, line, numbered: issue.id === undefined, record };
  if (typeof outcome === 'object' || stated === 'skipped') {
    draft.fields.status = 'pending';
    setAside(draft, typeof outcome === 'object' ? outcome.dropped : `its status is ${quote(word ?? '')}`);
  } else if (!isDone && isInReview(word) && !issue.isEpic) awaitReview(draft);
  // Only its word can tell, so an unknown one is reported as in any other plan.
  else if (stated === undefined && outcome === undefined) draft.fields.status = word;
  heedMarks(draft, issue.labels ?? [], (word ?? outcome) !== undefined);
  if (
    draft.fields.status === 'pending' &&
    ON_HOLD.test(word ?? '') &&
    !issue.isEpic &&
    !issue.blockedBy?.some(isLink)
  ) {
    const message = `Task ${id} has the status ${quote(word ?? '')} but names no blocker, so it will run. If it must not, leave it out with --skip.`;
    source.problems.warn('on_hold', { file: source.path, line }, message);
  }
  return draft;
}

/** With no links to go by, issues are a list to work down, and an export begins at its newest. */
function inTurn(drafts: Draft[], ids: readonly string[]): Draft[] {
  const numbers = new Map(drafts.map((draft, index) => [draft, Number(KEY.exec(ids[index] ?? '')?.[2])]));
  const [first] = drafts;
  if (first && isNewestFirst(ids)) {
    drafts.sort((one, other) => (numbers.get(one) ?? 0) - (numbers.get(other) ?? 0));
    const message =
      'It lists the newest issue first and links none, so they run in turn from the oldest. For another order, link them or sort the rows.';
    if (drafts.filter(({ fields }) => fields.status === 'pending').length > 1)
      first.source.problems.warn('order_chosen', { file: first.source.path }, message);
  }
  // Nothing says that the others need what waits for a person, so it must not hold them up.
  return drafts.map((draft, index) => ({ ...draft, stage: draft.fields.manual === true ? drafts.length : index }));
}
