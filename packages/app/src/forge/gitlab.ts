import * as z from 'zod';
import type { Address, Branches } from './address.ts';
import type { Client } from './client.ts';
import type { Author, FailedJob, FiledIssue, Forge, PullRequest, Thread, Wording } from './forge.ts';
import { text } from './shapes.ts';

const DRAFT = /^\s*(draft:|\[draft\]|\(draft\))\s*/i;
/** The lowest role that may push. */
const DEVELOPER = 30;

const requestSchema = z.object({
  iid: z.number(),
  web_url: z.string(),
  state: z.string(),
  title: z.string(),
  description: text,
  author: z.object({ username: z.string() }),
  target_branch: z.string(),
  source_project_id: z.number().nullish(),
  sha: text,
});
const noteSchema = z.object({
  id: z.number(),
  body: text,
  system: z.boolean(),
  resolvable: z.boolean(),
  resolved: z.boolean().nullish(),
  author: z.object({ id: z.number(), username: z.string() }),
  position: z.object({ new_path: text, new_line: z.number().nullish(), head_sha: text }).nullish(),
});
const pipelineSchema = z.object({ id: z.number(), project_id: z.number(), sha: z.string() });
const jobSchema = z.object({ id: z.number(), name: z.string(), web_url: text, allow_failure: z.boolean() });
const issueSchema = z.object({ web_url: z.string(), description: text, state: z.string() });

export class GitLab implements Forge {
  readonly bodyLimit = 1_000_000;
  readonly #project: string;
  readonly #writers = new Map<string, boolean>();
  readonly #ids = new Map<string, number>();

  constructor(
    private readonly client: Client,
    private readonly address: Address,
  ) {
    this.#project = projectAt(address);
  }

  async hasBranch(name: string): Promise<boolean> {
    const path = `${this.#project}/repository/branches/${encodeURIComponent(name)}`;
    return (await this.client.find(path, z.unknown())) !== null;
  }

  async pullRequestsOf({ source, head }: Branches): Promise<PullRequest[]> {
    const from = await this.#idOf(source);
    const path = `${this.#project}/merge_requests?source_branch=${encodeURIComponent(head)}`;
    // Anybody's fork can have a branch of this name.
    return (await this.client.list(path, requestSchema)).filter((each) => each.source_project_id === from).map(pullOf);
  }

  async open({ source, target, base, head }: Branches, wording: Wording): Promise<PullRequest> {
    const branches = { source_branch: head, target_branch: base, target_project_id: await this.#idOf(target) };
    const request = { ...fieldsOf(wording), ...branches };
    const path = `projects/${await this.#idOf(source)}/merge_requests`;
    return pullOf(await this.client.send('POST', path, request, requestSchema));
  }

  async update(pull: PullRequest, wanted: Wording & { base: string }): Promise<void> {
    const path = `projects/${await this.#idOf(this.address)}/merge_requests/${pull.handle}`;
    await this.client.send('PUT', path, { ...fieldsOf(wanted), target_branch: wanted.base }, z.unknown());
  }

  async threadsOf(pull: PullRequest): Promise<Thread[]> {
    const all = await this.client.list(`${this.#at(pull)}/discussions`, z.object({ notes: z.array(noteSchema) }));
    return all
      .filter(({ notes }) => notes.some(({ resolvable, resolved }) => resolvable && !resolved))
      .map(({ notes }) => {
        const at = notes[0]?.position;
        return {
          place: at?.new_path ? { path: at.new_path, line: at.new_line ?? undefined, commit: at.head_sha } : undefined,
          comments: notes
            .filter(({ system }) => !system)
            .map(({ id, author, body }) => ({
              id: String(id),
              author: { login: author.username, handle: String(author.id) },
              text: body,
              url: `${pull.url}#note_${id}`,
            })),
        };
      });
  }

  async failedJobsOf(pull: PullRequest): Promise<FailedJob[]> {
    const { head_pipeline: pipeline } = await this.client.get(
      this.#at(pull),
      z.object({ head_pipeline: pipelineSchema.nullish() }),
    );
    if (!pipeline) return [];
    const project = `projects/${pipeline.project_id}`;
    const jobs = await this.client.list(`${project}/pipelines/${pipeline.id}/jobs?scope=failed`, jobSchema);
    return jobs
      .filter((job) => !job.allow_failure)
      .map(({ id, name, web_url: url }) => ({
        id: `${pipeline.sha}:${name}`,
        name,
        url,
        log: async () => (await this.client.log(`${project}/jobs/${id}/trace`)) ?? '',
      }));
  }

  async mayWrite({ handle }: Author): Promise<boolean> {
    if (!this.#writers.has(handle)) {
      const path = `${this.#project}/members/all/${handle}`;
      const member = await this.client.find(path, z.object({ access_level: z.number() }));
      this.#writers.set(handle, (member?.access_level ?? 0) >= DEVELOPER);
    }
    return this.#writers.get(handle) ?? false;
  }

  async ownIssues(): Promise<FiledIssue[]> {
    const issues = await this.client.list(`${this.#project}/issues?scope=created_by_me`, issueSchema);
    return issues.map(({ web_url: url, description: body, state }) => ({ url, body, isOpen: state === 'opened' }));
  }

  async fileIssue(title: string, description: string): Promise<string> {
    const path = `projects/${await this.#idOf(this.address)}/issues`;
    return (await this.client.send('POST', path, { title, description }, issueSchema)).web_url;
  }

  #at({ handle }: PullRequest): string {
    return `${this.#project}/merge_requests/${handle}`;
  }

  /** A project that has been renamed or moved can be read by its old path, but not written to. */
  async #idOf(address: Address): Promise<number> {
    const id =
      this.#ids.get(address.path) ?? (await this.client.get(projectAt(address), z.object({ id: z.number() }))).id;
    this.#ids.set(address.path, id);
    return id;
  }
}

function projectAt({ path }: Address): string {
  return `projects/${encodeURIComponent(path)}`;
}

function fieldsOf({ title, body, isDraft }: Wording): object {
  return { title: isDraft ? `Draft: ${title}` : title, description: body };
}

function pullOf({ iid, state, title, ...request }: z.output<typeof requestSchema>): PullRequest {
  return {
    number: iid,
    handle: String(iid),
    url: request.web_url,
    state: state === 'merged' || state === 'closed' ? state : 'open',
    isDraft: DRAFT.test(title),
    title: title.replace(DRAFT, ''),
    body: request.description,
    base: request.target_branch,
    opener: request.author.username,
    commit: request.sha,
  };
}
