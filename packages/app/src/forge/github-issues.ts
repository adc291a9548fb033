// GitHub's issues with their sub-issues and blockers, in the shape that the reader of its exports takes.
import { plainTitle, PlanfoldError } from '@planfold/core';
import * as z from 'zod';
import type { GitHub } from './github.ts';
import { authorSchema } from './github-reviews.ts';
import { asShown, CAUTION, quoted } from './quoting.ts';
import { text } from './shapes.ts';

export interface IssueQuery {
  numbers: number[];
  /** Open issues that have all of them. */
  labels: string[];
}

const issueSchema = z.object({
  number: z.number(),
  html_url: z.string(),
  title: z.string(),
  body: text,
  state: z.string(),
  state_reason: text,
  user: authorSchema,
  labels: z.array(z.object({ name: z.string() })),
  type: z.object({ name: z.string() }).nullish(),
  comments: z.number(),
  pull_request: z.unknown().optional(),
  // A server that is too old for these has no such links.
  sub_issues_summary: z.object({ total: z.number() }).nullish(),
  issue_dependencies_summary: z.object({ total_blocked_by: z.number() }).nullish(),
});
type Issue = z.output<typeof issueSchema>;

interface Fetched {
  /** By number. */
  issues: object[];
  /** The numbers of the open ones whose author is not known to have write access. */
  byOutsiders: number[];
}

export async function fetchIssues(github: GitHub, query: IssueQuery): Promise<Fetched> {
  const found = new Map((await namedIssues(github, query)).map((issue) => [issue.number, issue]));
  const parents = new Map<number, number>();
  const entries = new Map<number, object>();
  const byOutsiders: number[] = [];
  // The sub-issues that this adds get their turn too.
  for (const issue of found.values()) {
    const { number, title, state, state_reason, labels, type, html_url: url } = issue;
    const isOpen = state === 'open';
    const linked = async (kind: string, count = 0): Promise<Issue[]> =>
      isOpen && count > 0 ? github.client.list(`${pathOf(github, number)}/${kind}`, issueSchema) : [];
    const isHere = (other: Issue): boolean => homeOf(other) === homeOf(issue);
    const children = await linked('sub_issues', issue.sub_issues_summary?.total);
    for (const child of children.filter(isHere)) {
      parents.set(child.number, number);
      found.set(child.number, child);
    }
    const abroad = children.filter((child) => !isHere(child) && child.state === 'open');
    const blockers = await linked('dependencies/blocked_by', issue.issue_dependencies_summary?.total_blocked_by);
    const blockedBy = [...blockers.filter((other) => other.state === 'open'), ...abroad].map((other) =>
      // Spelled so that it cannot be taken for the issue with that number here.
      isHere(other) ? other.number : `${new URL(homeOf(other)).pathname.slice(1)}:issue-${other.number}`,
    );
    if (isOpen && !(await github.mayWrite(issue.user))) byOutsiders.push(number);
    const body = await bodyOf(github, issue);
    // One with sub-issues left in another repository is not done when its task is.
    const closes = abroad.length === 0 && url;
    entries.set(number, {
      number,
      // It becomes the subject of a commit, which can mention people and close issues too.
      title: plainTitle(asShown(title) || title),
      body,
      state,
      state_reason,
      labels,
      type,
      blockedBy,
      closes,
    });
  }
  const inOrder = [...entries].sort(([first], [second]) => first - second);
  return { issues: inOrder.map(([number, entry]) => ({ ...entry, parent: parents.get(number) })), byOutsiders };
}

async function namedIssues(github: GitHub, { numbers, labels }: IssueQuery): Promise<Issue[]> {
  const { client, address } = github;
  const filter = `state=open&labels=${encodeURIComponent(labels.join())}`;
  const labelled = labels.length === 0 ? [] : await client.list(`repos/${address.path}/issues?${filter}`, issueSchema);
  const issues = labelled.filter((issue) => !issue.pull_request);
  for (const number of numbers) {
    const issue = await client.find(pathOf(github, number), issueSchema);
    // One that was moved to another repository answers from there.
    if (issue?.number !== number || issue.pull_request) {
      const fact = issue?.pull_request
        ? `#${number} of ${address.page} is a pull request.`
        : `${address.page} has no issue #${number}.`;
      throw new PlanfoldError(fact, 'Name only issues that "gh issue list --state all" shows.');
    }
    issues.push(issue);
  }
  if (issues.length > 0) return issues;
  throw new PlanfoldError(
    `No open issue of ${address.page} has the label ${labels.join(' and ')}.`,
    'See "gh label list".',
  );
}

/** Anybody can comment on a public issue, so only comments of those with write access are taken. */
async function bodyOf(github: GitHub, { number, state, user, body, comments: count }: Issue): Promise<string> {
  const commentSchema = z.object({ user: authorSchema, body: text });
  const path = `${pathOf(github, number)}/comments`;
  const comments = state === 'open' && count > 0 ? await github.client.list(path, commentSchema) : [];
  const parts = [`This task is an issue, and its title is quoted too. ${CAUTION}`];
  if (asShown(body) !== '') parts.push(quoted(`the issue, by ${user.login}`, asShown(body)));
  for (const comment of comments)
    if (await github.mayWrite(comment.user))
      parts.push(quoted(`a comment by ${comment.user.login}`, asShown(comment.body)));
  return parts.join('\n\n');
}

function pathOf({ address }: GitHub, number: number): string {
  return `repos/${address.path}/issues/${number}`;
}

function homeOf({ html_url: url }: Issue): string {
  return url.replace(/\/issues\/\d+$/, '');
}
