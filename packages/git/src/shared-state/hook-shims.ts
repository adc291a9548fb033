// In a linked worktree git gives hooks GIT_DIR and an absolute GIT_INDEX_FILE, which in a plain checkout it does not.
// A hook whose tests make repositories of their own would then work on the user's.
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { namesIn } from '../files.ts';
import type { Git } from '../git.ts';
import type { Repository } from '../repository.ts';
import { shellWord } from './words.ts';

/** Git options under which a worktree's hooks see what they would in a plain checkout. More `-c` options must follow. */
export async function shimHooks(
  { helpers }: Repository,
  git: Git,
  options: readonly string[],
): Promise<readonly string[]> {
  const args = [...options, 'rev-parse', '--git-path', 'hooks', '--absolute-git-dir'];
  // Setup may have pointed git elsewhere since the last time, as Husky's first install does.
  const ownFiles = ['config.worktree', 'commondir'].map((name) => join(git.gitFolder, name));
  const ask = (): Promise<string> => git.run(args, { seesHooks: true });
  const answer = await helpers.remember(JSON.stringify([git.gitFolder, args]), ownFiles, ask);
  const [found = '', gitFolder = ''] = answer.split('\n');
  const [real, shims] = [resolve(git.folder, found), join(gitFolder, 'planfold-hooks')];
  const names = hooksIn(real);
  if (names.length === 0) return options;
  fs.rmSync(shims, { recursive: true, force: true });
  fs.mkdirSync(shims);
  for (const name of names) fs.writeFileSync(join(shims, name), shimFor(join(real, name), shims), { mode: 0o755 });
  // On a disk that runs no programs, git would skip the shims in silence.
  return hooksIn(shims).length === names.length ? ['-c', `core.hooksPath=${shims}`] : options;
}

function shimFor(hook: string, shims: string): string {
  // This is how git hands a `-c` option on.
  const option = `'core.hooksPath'='${shims.replace(/['!]/g, "'\\$&'")}' `;
  return `#!/bin/sh
unset GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE
planfold_option=${shellWord(option)}
GIT_CONFIG_PARAMETERS=\${GIT_CONFIG_PARAMETERS%%"$planfold_option"*}\${GIT_CONFIG_PARAMETERS#*"$planfold_option"}
exec ${shellWord(hook)} "$@"
`;
}

function hooksIn(folder: string): string[] {
  return namesIn(folder).filter((name) => !name.includes('.') && isProgram(join(folder, name)));
}

function isProgram(path: string): boolean {
  try {
    fs.accessSync(path, fs.constants.X_OK);
    return fs.statSync(path).isFile();
  } catch {
    return false;
  }
}
