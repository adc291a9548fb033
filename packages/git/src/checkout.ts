// The user's own checkouts. planfold reads them, pushes from them, and advances one only by fast-forwarding it.
import { spawn } from 'node:child_process';
import { PlanfoldError } from '@planfold/core';
import type { Repository } from './repository.ts';

/** What a hook left running may hold git's output open for good. */
const LAST_WORDS_MS = 200;

export interface Complaint {
  text: string;
  /** It had no chance to remove its locks. */
  wasKilled: boolean;
}

/** Modified, staged and untracked files, and both names of one that was moved. It does not even refresh the index. */
export async function uncommittedFiles({ git, root, gitFolder }: Repository, signal?: AbortSignal): Promise<string[]> {
  const { simpleGit } = await import('simple-git');
  const env = { ...git.env, GIT_DIR: gitFolder, GIT_WORK_TREE: root, GIT_OPTIONAL_LOCKS: '0' };
  // This is the user's own environment, so git should behave here as it does in their shell.
  const allowed = { allowEnvironment: Object.keys(env), unsafe: { allowUnsafeConfigEnvCount: true } };
  const status = simpleGit({ baseDir: root, abort: signal, ...allowed })
    .env(env)
    .status(['--no-renames']);
  const { files } = await Promise.resolve(status).finally(() => signal?.throwIfAborted());
  return [...new Set(files.map(({ path }) => path))];
}

/**
 * Git as it behaves in the user's shell: with their hooks, and on their terminal, where it can ask for a login.
 * Returns its complaint, or null. It and its children inherit the open file `holds`.
 */
export function runAsUser(
  { root, git, flagsForHooks }: Repository,
  args: readonly string[],
  signal: AbortSignal,
  holds?: number,
): Promise<Complaint | null> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const child = spawn('git', [...flagsForHooks, ...args], {
      cwd: root,
      env: git.env,
      stdio: ['ignore', 'pipe', 'pipe', holds ?? 'ignore'],
    });
    const outputs = [child.stdout, child.stderr];
    const said: Buffer[] = [];
    for (const output of outputs) output?.on('data', (chunk: Buffer) => said.push(chunk));
    const end = (): boolean => child.kill();
    signal.addEventListener('abort', end);
    child.on('error', reject);
    child.on('exit', () => setTimeout(() => outputs.forEach((output) => output?.destroy()), LAST_WORDS_MS).unref());
    child.on('close', (code, killer) => {
      signal.removeEventListener('abort', end);
      const text = Buffer.concat(said).toString().trim() || `It ended with ${killer ?? code}.`;
      resolve(code === 0 ? null : { text, wasKilled: killer === 'SIGKILL' });
    });
  });
}

/** Never with force, and never with tags, which `push.followTags` would add: a tag can set off a release. */
export async function push(
  checkout: Repository,
  remote: string,
  { commit, branch }: { commit: string; branch: string },
  signal: AbortSignal,
): Promise<void> {
  const complaint = await runAsUser(
    checkout,
    ['push', '--no-follow-tags', '--', remote, `${commit}:refs/heads/${branch}`],
    signal,
  );
  if (complaint === null) return;
  if (signal.aborted) {
    throw new PlanfoldError(
      `The push to ${remote} was interrupted, and may or may not have arrived.`,
      'Nothing was changed here. Run the command again to finish.',
      'unfinished',
    );
  }
  throw new PlanfoldError(
    `The push to ${remote} failed:\n${complaint.text}`,
    `Nothing was changed here or there. ${remedyFor(complaint.text, remote, branch)}`,
    'unfinished',
  );
}

function remedyFor(complaint: string, remote: string, branch: string): string {
  if (/\((non-fast-forward|fetch first)\)/.test(complaint))
    return `${branch} has other commits on ${remote}. With it checked out, take them in (git pull --no-rebase ${remote} ${branch}); then go back, and run the command again.`;
  if (/protected branch|GH006|GH013|rule violations/i.test(complaint))
    return `${branch} is protected on ${remote}. ${branch.startsWith('planfold/') ? 'Have planfold/* allowed there, or push to a fork with --remote.' : 'Open a pull request instead: planfold pr'}`;
  if (/permission|authentication|could not read (username|password)|\b40[13]\b/i.test(complaint))
    return `See that git is logged in to ${remote} and may push there; then run the command again.`;
  return 'If the remote has moved on, pull first; then run the command again.';
}
