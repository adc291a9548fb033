import { isList, type JsonObject } from '@planfold/core';
import { slotOf } from '../../fields/slots.ts';
import { textOf } from '../../fields/values.ts';
import type { Source } from '../../input/source.ts';
import { isEpicName, isEpicTitle } from '../families.ts';
import type { FileReader } from '../reader.ts';
import type { Issue } from './issue.ts';
import { draftsOfIssues, outcomeOfResolution } from './issues.ts';
import { at, issuesIn, namesOf, nodesOf, notesOf, recordIn } from './json.ts';
import { linksIn } from './links.ts';
import { readIssueSheet } from './sheet.ts';

/** The JSON of `gh issue list` or of GitHub's API, or issues that were written to be created, also as CSV. */
export const readGitHub: FileReader = (source) => {
  const all = issuesIn(source, isIssue);
  if (!all) {
    return readIssueSheet(source, {
      format: 'github',
      recognises: (columns) =>
        columns.isNamed(/^title$/) &&
        (columns.isNamed(/^body$/) || (columns.isNamed(/^number$/) && columns.isNamed(/^state$/))),
      words: { done: 'closed', open: 'open' },
    });
  }
  const isPullRequest = (issue: JsonObject): boolean => Boolean(issue.pull_request) || 'headRefName' in issue;
  // What planfold has fetched itself holds every link, and is only a copy.
  const isFetched = at(source.json, 'fetched_from') !== undefined;
  const issues = all.filter((issue) => !isPullRequest(issue)).map((issue) => issueOf(issue, source, isFetched));
  adoptListedIssues(issues);
  const leftOut = all.filter(isPullRequest).map((pull) => ({
    what: `#${textOf(pull.number)} ${textOf(pull.title)}`,
    why: 'it is a pull request',
    file: source.path,
    line: source.spanOf(pull)?.line,
  }));
  return {
    format: 'github',
    drafts: draftsOfIssues(issues, { statesOrder: isFetched, statesParents: isFetched }),
    leftOut,
  };
};

function isIssue(object: JsonObject): boolean {
  const isTask = Object.keys(object).some(
    (key) => /^(dependencies|verify|run|files)$/.test(slotOf(key) ?? '') && key !== 'blockedBy',
  );
  const isNumbered = typeof object.number === 'number' && ('state' in object || !('id' in object) || 'body' in object);
  return typeof object.title === 'string' && !isTask && (isNumbered || ('body' in object && !('id' in object)));
}

function issueOf(issue: JsonObject, source: Source, isFetched: boolean): Issue {
  const [title = '', body = '', state] = [issue.title, issue.body, issue.state].map(textOf);
  const labels = namesOf(issue.labels, 'name');
  const [type] = namesOf(issue.issueType ?? issue.type, 'name');
  const id = textOf(issue.number);
  const numbersIn = (value: unknown): string[] =>
    namesOf(value, 'number').map((name) => name.replace(/^(?=\d+$)/, '#'));
  const inBody =
    id === undefined ? [] : linksIn(body).filter(({ name, isBlocker }) => isBlocker && name.startsWith('#'));
  const isLower = state === state?.toLowerCase();
  const reason = /^closed$/i.test(state ?? '') ? textOf(issue.stateReason ?? issue.state_reason) : undefined;
  const parent = /\b(?:parent(?: issue| epic)?|part of(?: epic)?|epic|sub-?issue of)[\s:*]*(#\d+)/i.exec(body)?.[1];
  return {
    source,
    line: source.spanOf(issue)?.line,
    id,
    title,
    description: body,
    status: state ?? (issue.closed === true || issue.closedAt ? 'closed' : textOf(issue.status)),
    outcome: outcomeOfResolution(reason),
    isEpic: [...labels, type ?? ''].some(isEpicName) || isEpicTitle(title),
    labels,
    parents: [
      ...numbersIn(issue.parent),
      ...namesOf(textOf(issue.parent_issue_url)?.split('/').at(-1)),
      ...namesOf(parent),
    ],
    // A line in the body is how GitHub's users have long stated a dependency.
    blockedBy: [
      ...numbersIn(nodesOf(issue.blockedBy).filter((other) => at(other, 'state') !== 'CLOSED')),
      ...inBody.map(({ name }) => name),
    ],
    blocks: numbersIn(issue.blocking),
    fields: {
      type,
      ...(isFetched && { closes: issue.closes }),
      extra: notesOf({
        labels,
        milestone: namesOf(issue.milestone, 'title'),
        comments: isList(issue.comments) ? namesOf(issue.comments, 'body') : [],
      }),
    },
    record: isFetched
      ? () => []
      : recordIn(source, issue, 'state', isLower ? 'closed' : 'CLOSED', isLower ? 'open' : 'OPEN'),
  };
}

/** An epic lists its issues as "- [ ] #12". */
function adoptListedIssues(issues: readonly Issue[]): void {
  const byId = new Map(issues.map((issue) => [issue.id, issue]));
  for (const { id, isEpic, description = '' } of issues) {
    for (const [, number] of isEpic && id ? description.matchAll(/^[ \t]*[-*] (?:\[.\] )?[^#\n]{0,200}#(\d+)/gm) : [])
      if (!byId.get(number)?.isEpic) byId.get(number)?.parents?.push(id ?? '');
  }
}
