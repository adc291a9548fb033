// The user's own checkouts. planfold reads them, pushes from them, and changes one only by fast-forwarding it.
import { messageOf, PlanfoldError } from '@planfold/core';
import type { SimpleGit } from 'simple-git';
import type { Environment } from './git.ts';

async function open(folder: string, env: Environment): Promise<SimpleGit> {
  const { simpleGit } = await import('simple-git');
  // This is the user's own environment, so git should behave here as it does in their shell.
  const variables = { ...env, GIT_OPTIONAL_LOCKS: '0' };
  return simpleGit({
    baseDir: folder,
    allowEnvironment: Object.keys(variables),
    // Left alone, simple-git takes a failure that prints nothing on stderr for a success.
    errors: (error, { exitCode, stdOut }) =>
      error ?? (exitCode === 0 ? undefined : Buffer.concat([...stdOut, Buffer.from(`exit code ${exitCode}`)])),
    unsafe: { allowUnsafeConfigEnvCount: true },
  }).env(variables);
}

/** Modified, staged and untracked files, and both names of one that was moved. It does not even refresh the index. */
export async function uncommittedFiles(folder: string, env: Environment): Promise<string[]> {
  const { files } = await (await open(folder, env)).status();
  return files.flatMap(({ path, from }) => (from ? [from, path] : path));
}

/** Git itself refuses when that would overwrite an uncommitted, untracked or ignored file. */
export async function fastForward(folder: string, env: Environment, commit: string): Promise<void> {
  // The user's `mergeOptions` may ask for a squash, which would leave the branch where it is.
  const flags = ['--ff-only', '--no-squash', '--no-autostash', '--no-overwrite-ignore'];
  try {
    await (await open(folder, env)).raw(['merge', ...flags, commit]);
  } catch (error) {
    throw new PlanfoldError(
      `git would not fast-forward the checkout in ${folder}:\n${messageOf(error).trim()}`,
      'Nothing was changed. Commit, stash or move those files, then run planfold merge again.',
      'unfinished',
    );
  }
}

/** With the user's own hooks and logins. */
export async function push(folder: string, env: Environment, remote: string, refspec: string): Promise<void> {
  try {
    await (await open(folder, env)).raw(['push', '--', remote, refspec]);
  } catch (error) {
    throw new PlanfoldError(
      `The push to ${remote} failed:\n${messageOf(error).trim()}`,
      'Nothing was changed here or there. If the remote has moved on, pull first; then run the command again.',
      'unfinished',
    );
  }
}
