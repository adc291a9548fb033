import { commitsOf, type RunState, type TaskState } from '@planfold/core';
import { patchBetween } from '@planfold/git';
import { Change } from '../judging/change.ts';
import { newSecretsIn } from '../judging/secrets.ts';
import type { Host } from './host.ts';
import { secretMask } from './secret-mask.ts';

/** Each commit that the task landed, or else its latest work, with secrets masked. Null when one of those is gone. */
export async function diffOfTask(host: Host, state: RunState, task: TaskState): Promise<string | null> {
  const { repository } = host;
  if (!repository) return '';
  const { landed, work } = task;
  const patches: string[] = [];
  for (const to of landed?.commit ? commitsOf(task) : work?.commit ? [work.commit] : []) {
    if (!(await repository.resolve(to))) return null;
    const from =
      (landed?.commit ? await repository.resolve(`${to}^`) : work?.base) ?? (await repository.git.run(['mktree']));
    const mask = await secretMask(host, state, await newSecretsIn((await Change.read(repository, from, to)).files));
    patches.push(mask(await patchBetween(repository.git, from, to)));
  }
  return patches.map((patch, at) => (at < patches.length - 1 && !patch.endsWith('\n') ? `${patch}\n` : patch)).join('');
}
