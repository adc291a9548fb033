// What reviewers have asked for on GitHub. Only its GraphQL API says whether a thread is resolved.
import * as z from 'zod';
import type { Client } from './client.ts';
import type { Author, Thread } from './forge.ts';
import { text } from './shapes.ts';

/** A deleted account is null. */
export const authorSchema = z
  .object({ login: z.string() })
  .nullish()
  .transform((user): Author => ({ login: user?.login ?? 'ghost', handle: user?.login ?? '' }));

const THREADS = `query ReviewThreads($id: ID!, $after: String) {
  node(id: $id) { ... on PullRequest { reviewThreads(first: 50, after: $after) {
    pageInfo { hasNextPage endCursor }
    nodes {
      isResolved path originalLine diffSide
      comments(first: 100) { nodes { id url body state isMinimized author { login } originalCommit { oid } } }
    }
  } } }
}`;

const commentSchema = z.object({
  id: z.string(),
  url: z.string(),
  body: text,
  state: z.string(),
  isMinimized: z.boolean(),
  author: authorSchema,
  originalCommit: z.object({ oid: z.string() }).nullish(),
});
const threadSchema = z.object({
  isResolved: z.boolean(),
  path: z.string(),
  originalLine: z.number().nullish(),
  diffSide: z.string(),
  comments: z.object({ nodes: z.array(commentSchema) }),
});
const pageSchema = z.object({
  pageInfo: z.object({ hasNextPage: z.boolean(), endCursor: text }),
  nodes: z.array(threadSchema),
});
const answerSchema = z.object({ data: z.object({ node: z.object({ reviewThreads: pageSchema }) }) });

export async function unresolvedThreads(client: Client, id: string): Promise<Thread[]> {
  const threads: Thread[] = [];
  for (let after: string | null = null; ;) {
    const request: object = { query: THREADS, variables: { id, after } };
    const { pageInfo, nodes } = (await client.send('POST', 'graphql', request, answerSchema)).data.node.reviewThreads;
    threads.push(...nodes.filter(({ isResolved }) => !isResolved).map(threadOf));
    if (!pageInfo.hasNextPage) return threads;
    after = pageInfo.endCursor;
  }
}

function threadOf({ path, originalLine, diffSide, comments: { nodes } }: z.output<typeof threadSchema>): Thread {
  const line = diffSide === 'RIGHT' ? (originalLine ?? undefined) : undefined;
  return {
    place: { path, line, commit: nodes[0]?.originalCommit?.oid },
    // One that is pending belongs to a review that its author has yet to send.
    comments: nodes
      .filter(({ state, isMinimized }) => state !== 'PENDING' && !isMinimized)
      .map(({ id, author, body, url }) => ({ id, author, text: body, url })),
  };
}

const reviewSchema = z.object({
  node_id: z.string(),
  html_url: z.string(),
  state: z.string(),
  body: text,
  user: authorSchema,
});

/** A review stands until it is dismissed, or its author approves. */
export async function reviewsAskingForChanges(client: Client, pull: string): Promise<Thread[]> {
  const reviews = await client.list(`${pull}/reviews`, reviewSchema);
  const isApprovedAfter = (index: number, { login }: Author): boolean =>
    reviews.slice(index).some(({ state, user }) => state === 'APPROVED' && user.login === login);
  return reviews
    .filter(({ state, user }, index) => state === 'CHANGES_REQUESTED' && !isApprovedAfter(index, user))
    .map(({ node_id: id, user, body, html_url: url }) => ({ comments: [{ id, author: user, text: body, url }] }));
}
