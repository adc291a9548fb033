import which from 'which';
import type { Address } from './address.ts';
import { notLoggedIn } from './answer.ts';
import { type Calling, Client, type Program } from './client.ts';
import { GitHub } from './github.ts';
import { GitLab } from './gitlab.ts';

const PROGRAMS: [Program, name: string][] = [
  ['gh', 'github'],
  ['glab', 'gitlab'],
];

/**
 * Null when neither gh nor glab is there for this host. Each would send a token from the environment to any host that
 * it is given, so beyond their own sites it is given only one that it knows.
 */
export async function findForge(address: Address, calling: Calling): Promise<GitHub | GitLab | null> {
  const { host } = address;
  const named = PROGRAMS.filter(([, name]) => host.includes(name));
  for (const [program, name] of named.length > 0 ? named : PROGRAMS) {
    if (!which.sync(program, { nothrow: true, path: calling.env.PATH || '/nonexistent' })) continue;
    const client = new Client(program, host, calling);
    if (host === `${name}.com` || (await client.knowsHost()))
      return program === 'gh' ? new GitHub(client, address) : new GitLab(client, address);
    if (named.length === 1) throw notLoggedIn(client);
  }
  return null;
}
