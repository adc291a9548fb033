import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Repository } from '@planfold/merge';
import type { Environment } from '../processes/index.ts';
import { projectRoot } from './project.ts';

/** Variables that tell git where a repository is. They are set when planfold is started from a hook. */
const GIT_LOCATION = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX)$/;

export function withoutGitLocation(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !GIT_LOCATION.test(name)));
}

/** The repository of the project that a folder is in. Null when the project has none. */
export async function openRepository(folder: string, env: Environment): Promise<Repository | null> {
  return existsSync(join(projectRoot(folder), '.git')) ? Repository.open(folder, withoutGitLocation(env)) : null;
}
