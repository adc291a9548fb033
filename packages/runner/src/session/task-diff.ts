import { commitsOf, type TaskState } from '@planfold/core';
import { patchBetween, type Repository } from '@planfold/git';
import { Change } from '../judging/change.ts';
import { maskFor } from '../judging/mask-secrets.ts';
import { newSecretsIn } from '../judging/secrets.ts';

/** Each commit that the task landed, or else its latest work, with secrets masked. Null when one of those is gone. */
export async function diffOfTask(repository: Repository | null, task: TaskState): Promise<string | null> {
  if (!repository) return '';
  const { landed, work } = task;
  const patches: string[] = [];
  for (const to of landed?.commit ? commitsOf(task) : work?.commit ? [work.commit] : []) {
    if (!(await repository.resolve(to))) return null;
    const from =
      (landed?.commit ? await repository.resolve(`${to}^`) : work?.base) ?? (await repository.git.run(['mktree']));
    const mask = maskFor(await newSecretsIn((await Change.read(repository, from, to)).files));
    patches.push(mask(await patchBetween(repository.git, from, to)));
  }
  return patches.map((patch, at) => (at < patches.length - 1 && !patch.endsWith('\n') ? `${patch}\n` : patch)).join('');
}
