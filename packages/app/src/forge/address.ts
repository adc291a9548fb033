// Where on the web a git remote lives.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Repository } from '@planfold/git';

export interface Address {
  host: string;
  /** `owner/name`, with any groups between. */
  path: string;
  /** The repository's page. It never holds the login that a remote's URL may. */
  page: string;
}

/** The forges take SSH on port 443 under these names. */
const SSH_DOORS = /^(?:ssh|altssh)\.(?=git(?:hub|lab)\.com$)/;

/** Null for a remote that is a folder. */
export async function addressOfRemote({ git }: Repository, remote: string): Promise<Address | null> {
  const url = (await git.find(['remote', 'get-url', '--', remote])) ?? '';
  const address = addressOf(url);
  if (!address || /^(https?|git):/.test(url) || /^git(hub|lab)\.com$/.test(address.host)) return address;
  // People with several accounts name each by an alias in their SSH settings. This only prints those settings.
  const settings = await promisify(execFile)('ssh', ['-G', address.host], { env: git.env, timeout: 5000 }).catch(
    () => null,
  );
  const real = /^hostname ([a-z][\w.-]*)$/m.exec(settings?.stdout ?? '')?.[1] ?? '';
  const isAlias = !address.host.includes('.') || /(^|\.)git(hub|lab)\.com$/.test(real);
  return (isAlias && addressOf(`${real}:${address.path}`)) || address;
}

export function addressOf(remoteUrl: string): Address | null {
  const spelled = remoteUrl.replace(/^([^/:]+):(?!\/\/)\/?/, 'ssh://$1/');
  const url = URL.canParse(spelled) ? new URL(spelled) : null;
  if (!url || !/^(https?|git|(git\+)?ssh):$/.test(url.protocol)) return null;
  const host = url.hostname.toLowerCase().replace(SSH_DOORS, '');
  const path = url.pathname.replace(/^\/+|(\.git)?\/*$/g, '');
  if (!/^\w[\w.-]+$/.test(host) || !/^[\w.~-]+(\/[\w.~-]+)+$/.test(path)) return null;
  const site = url.protocol.startsWith('http') ? url.origin : `https://${host}`;
  return { host, path, page: `${site}/${path}` };
}

export interface Branches {
  /** The repository that is to take the work, and the one that holds `head`, which may be a fork. */
  target: Address;
  source: Address;
  base: string;
  head: string;
}

/** The form on which a person opens the pull request by hand. Gitea and Forgejo follow GitHub. */
export function formFor({ target, source, base, head }: Branches): string {
  if (target.host.includes('gitlab')) {
    const query = { 'merge_request[source_branch]': head, 'merge_request[target_branch]': base };
    return `${source.page}/-/merge_requests/new?${new URLSearchParams(query).toString()}`;
  }
  if (target.host.includes('bitbucket'))
    return `${source.page}/pull-requests/new?${new URLSearchParams({ source: head, dest: base }).toString()}`;
  const owner = source.path === target.path ? '' : `${ownerOf(source)}:`;
  return `${target.page}/compare/${inPath(base)}...${owner}${inPath(head)}?expand=1`;
}

export function ownerOf({ path }: Address): string {
  return path.slice(0, path.indexOf('/'));
}

export function inPath(branch: string): string {
  return branch.split('/').map(encodeURIComponent).join('/');
}
