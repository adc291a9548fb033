import type { Task } from './model.ts';

const ISSUE_URL = /^(https?:\/\/[\w.:-]+(?:\/[\w.~-]+){2,}?)(?:\/-)?\/issues\/(\d+)$/;

/** The issue that a task's pull request closes. `page` is that of its repository. */
export function issueOf({ extra }: Task): { url: string; page: string; number: string } | undefined {
  const [url, page = '', number = ''] = ISSUE_URL.exec(typeof extra.closes === 'string' ? extra.closes : '') ?? [];
  return url === undefined ? undefined : { url, page, number };
}
