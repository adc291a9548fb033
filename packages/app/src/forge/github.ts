import * as z from 'zod';
import { type Address, type Branches, inPath, ownerOf } from './address.ts';
import { type Client, unlessAbsent } from './client.ts';
import type { Author, FailedJob, FiledIssue, Forge, PullRequest, Thread, Wording } from './forge.ts';
import { authorSchema, reviewsAskingForChanges, unresolvedThreads } from './github-reviews.ts';
import { text } from './shapes.ts';

const pullSchema = z
  .object({
    number: z.number(),
    node_id: z.string(),
    html_url: z.string(),
    state: z.enum(['open', 'closed']),
    merged_at: text,
    draft: z.boolean().default(false),
    title: z.string(),
    body: text,
    user: authorSchema,
    base: z.object({ ref: z.string() }),
    head: z.object({ sha: z.string() }),
  })
  .transform(({ number, title, body, ...pull }): PullRequest => {
    const state = pull.merged_at ? 'merged' : pull.state;
    const names = { number, handle: pull.node_id, url: pull.html_url, opener: pull.user.login };
    return { ...names, state, isDraft: pull.draft, title, body, base: pull.base.ref, commit: pull.head.sha };
  });

const checkSchema = z.object({
  id: z.number(),
  name: z.string(),
  conclusion: text,
  html_url: text,
  app: z.object({ slug: text }).nullish(),
  output: z.object({ title: text, summary: text, text }),
});
const statusSchema = z.object({ context: z.string(), state: z.string(), description: text, target_url: text });
const issueSchema = z.object({ html_url: z.string(), body: text, state: z.string() });

export class GitHub implements Forge {
  readonly bodyLimit = 65_536;
  readonly #repository: string;
  readonly #writers = new Map<string, boolean>();
  readonly #paths = new Map<string, string>();

  constructor(
    readonly client: Client,
    readonly address: Address,
  ) {
    this.#repository = `repos/${address.path}`;
  }

  async hasBranch(name: string): Promise<boolean> {
    return (await this.client.find(`${this.#repository}/branches/${inPath(name)}`, z.unknown())) !== null;
  }

  async pullRequestsOf(branches: Branches): Promise<PullRequest[]> {
    const head = encodeURIComponent(await this.#labelOf(branches));
    return this.client.list(`${this.#repository}/pulls?state=all&head=${head}`, pullSchema);
  }

  async open(branches: Branches, { title, body, isDraft }: Wording): Promise<PullRequest> {
    const [source, target] = [await this.#current(branches.source), await this.#current(this.address)];
    // The label names only the owner, and an organisation can own a fork of its own repository.
    const fork = source.path !== target.path && ownerOf(source) === ownerOf(target) && { head_repo: source.path };
    const request = { title, body, draft: isDraft, base: branches.base, head: await this.#labelOf(branches), ...fork };
    return this.#write('POST', 'pulls', request, pullSchema);
  }

  async update(pull: PullRequest, { title, body, base, isDraft }: Wording & { base: string }): Promise<void> {
    // The body records that the draft has been dealt with, so it goes last.
    if (isDraft !== pull.isDraft) {
      const change = isDraft ? 'convertPullRequestToDraft' : 'markPullRequestReadyForReview';
      const query = `mutation($id: ID!) { ${change}(input: {pullRequestId: $id}) { clientMutationId } }`;
      await this.client.send('POST', 'graphql', { query, variables: { id: pull.handle } }, z.unknown());
    }
    const changes = { title, body, ...(base !== pull.base && { base }) };
    await this.#write('PATCH', `pulls/${pull.number}`, changes, z.unknown());
  }

  async threadsOf({ handle, number }: PullRequest): Promise<Thread[]> {
    const reviews = await reviewsAskingForChanges(this.client, `${this.#repository}/pulls/${number}`);
    return [...reviews, ...(await unresolvedThreads(this.client, handle))];
  }

  async failedJobsOf({ commit }: PullRequest): Promise<FailedJob[]> {
    const path = `${this.#repository}/commits/${commit}`;
    const checkPage = z.object({ check_runs: z.array(checkSchema) }).transform((page) => page.check_runs);
    const statusPage = z.object({ statuses: z.array(statusSchema) }).transform((page) => page.statuses);
    const checks = await this.client.pages(`${path}/check-runs`, checkPage);
    const statuses = await this.client.pages(`${path}/status`, statusPage);
    const logOf = async ({ id, app, output }: z.output<typeof checkSchema>): Promise<string> =>
      (app?.slug === 'github-actions' ? await this.client.log(`${this.#repository}/actions/jobs/${id}/logs`) : null) ??
      [output.title, output.summary, output.text].join('\n');
    return [
      ...checks
        .filter(({ conclusion }) => conclusion === 'failure' || conclusion === 'timed_out')
        .map((check) => ({
          id: `${commit}:${check.name}`,
          name: check.name,
          url: check.html_url,
          log: () => logOf(check),
        })),
      ...statuses
        .filter(({ state }) => state === 'failure' || state === 'error')
        .map((status) => ({
          id: `${commit}:${status.context}`,
          name: status.context,
          url: status.target_url,
          log: () => Promise.resolve(status.description),
        })),
    ];
  }

  /** Not by a comment's "author association": a member of the organisation may only be able to read. */
  async mayWrite({ handle }: Author): Promise<boolean> {
    if (handle !== '' && !this.#writers.has(handle)) {
      const path = `${this.#repository}/collaborators/${encodeURIComponent(handle)}/permission`;
      const found = await this.client.find(path, z.object({ permission: z.string() }));
      this.#writers.set(handle, found?.permission === 'admin' || found?.permission === 'write');
    }
    return this.#writers.get(handle) ?? false;
  }

  async ownIssues(since: string): Promise<FiledIssue[]> {
    // The token of a CI job belongs to no user.
    const user = await this.client.get('user', z.object({ login: z.string() })).catch(unlessAbsent);
    const filter = user ? `creator=${encodeURIComponent(user.login)}` : `since=${since}`;
    const issues = await this.client.list(`${this.#repository}/issues?state=all&${filter}`, issueSchema);
    return issues.map(({ html_url: url, body, state }) => ({ url, body, isOpen: state === 'open' }));
  }

  async fileIssue(title: string, body: string): Promise<string> {
    return (await this.#write('POST', 'issues', { title, body }, issueSchema)).html_url;
  }

  async #write<Value>(method: string, path: string, body: object, schema: z.ZodType<Value>): Promise<Value> {
    return this.client.send(method, `repos/${(await this.#current(this.address)).path}/${path}`, body, schema);
  }

  async #labelOf({ source, head }: Branches): Promise<string> {
    return `${ownerOf(await this.#current(source))}:${head}`;
  }

  /** After a rename or a transfer the old name still serves git and reading, but neither writing nor a branch's label. */
  async #current(address: Address): Promise<Address> {
    const path =
      this.#paths.get(address.path) ??
      (await this.client.get(`repos/${address.path}`, z.object({ full_name: z.string() }))).full_name;
    this.#paths.set(address.path, path);
    return { ...address, path };
  }
}
