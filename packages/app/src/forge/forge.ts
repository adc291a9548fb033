// What planfold needs of GitHub and GitLab.
import type { Branches } from './address.ts';

export interface PullRequest {
  number: number;
  /** What the forge's other calls know it by. */
  handle: string;
  url: string;
  state: 'open' | 'merged' | 'closed';
  isDraft: boolean;
  /** Without any mark of a draft. */
  title: string;
  body: string;
  base: string;
  /** The login of whoever opened it. */
  opener: string;
  /** The commit at its head. */
  commit: string;
}

export type Wording = Pick<PullRequest, 'title' | 'body' | 'isDraft'>;

export interface Author {
  login: string;
  /** What the forge's other calls know them by. */
  handle: string;
}

export interface Comment {
  /** Never used for another, and the same after an edit. */
  id: string;
  author: Author;
  text: string;
  url: string;
}

export interface Place {
  path: string;
  /** In `commit`. Absent for a whole file, or a line that was removed. */
  line?: number | undefined;
  commit?: string | undefined;
}

/** An unresolved discussion, or a review that asks for changes. */
export interface Thread {
  place?: Place | undefined;
  comments: Comment[];
}

export interface FailedJob {
  /** The same when it is run again on the same commit. */
  id: string;
  name: string;
  url: string;
  /** Asked for only when it is needed, since it may be large. */
  log(this: void): Promise<string>;
}

export interface FiledIssue {
  url: string;
  body: string;
  isOpen: boolean;
}

export interface Forge {
  /** In characters. */
  readonly bodyLimit: number;
  hasBranch(name: string): Promise<boolean>;
  /** Newest first. */
  pullRequestsOf(branches: Branches): Promise<PullRequest[]>;
  open(branches: Branches, wording: Wording): Promise<PullRequest>;
  update(pull: PullRequest, wanted: Wording & Pick<PullRequest, 'base'>): Promise<void>;
  threadsOf(pull: PullRequest): Promise<Thread[]>;
  failedJobsOf(pull: PullRequest): Promise<FailedJob[]>;
  /** False too when the forge will not say. */
  mayWrite(author: Author): Promise<boolean>;
  /** Those that this user has filed, or at least all that changed since then. Not by search, which lags. */
  ownIssues(since: string): Promise<FiledIssue[]>;
  /** Resolves to its address. */
  fileIssue(title: string, body: string): Promise<string>;
}
