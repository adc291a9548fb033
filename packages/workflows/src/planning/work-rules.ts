// What an agent has to say about any piece of work that may later be run, and what is refused.
import { isGlob, type Task } from '@planfold/core';
import { cannotFail, isCheck, quote } from '@planfold/plans';
import * as z from 'zod';
import { level, prose } from './answers.ts';
import { cleanPath, type ProjectFiles } from './project-files.ts';

export const fileChangeSchema = z.object({
  path: prose.describe("From the repository's root, with no line number."),
  action: z.enum(['create', 'modify', 'delete']),
  change: prose,
  conflict_risk: level,
});
type FileChange = z.output<typeof fileChangeSchema>;

const SENTENCE = /^(\p{Lu}\p{Ll}+( \p{L}+){2}|\p{Script=Han})/u;

/** `isMadeEarlier` says whether work that is sure to come first creates a path. */
export function fileProblems(
  owner: string,
  files: Readonly<Task['files']>,
  project: ProjectFiles,
  isMadeEarlier: (path: string) => boolean = () => false,
): string[] {
  return files.flatMap(({ path: written, action }) => {
    const path = cleanPath(written);
    if (path === undefined)
      return `${owner} names ${quote(written)}, which is outside the repository's files. Write a path below its root.`;
    // A plan that was brought may not say.
    if (!fileChangeSchema.shape.action.safeParse(action).success) return [];
    if (action !== 'create') {
      if (project.has(path) || isMadeEarlier(path)) return [];
      return `${owner} is to ${action} ${path}, which does not exist, and nothing that it depends on creates it. Correct the path, the action or the dependencies.`;
    }
    if (project.isFile(path)) return `${owner} is to create ${path}, which exists already. Use "modify".`;
    const obstacle = project.obstacleTo(path);
    if (obstacle !== undefined)
      return `${owner} is to create ${path}, but ${obstacle} is no folder of this repository.`;
    return !isGlob(path) && path.includes(':') ? `${owner} names ${quote(written)}. Give the path alone.` : [];
  });
}

/** These must not even be tried. All else about a check is learned by running it. */
export function unsafeChecks(owner: string, commands: readonly string[]): string[] {
  return commands
    .filter((command) => command.includes('\0') || !isCheck(command))
    .map((command) => `${owner} has the check ${quote(command)}, which never ends, or acts outside the worktree.`);
}

/** For checks that nobody is asked to approve, and that therefore cannot be tried. */
export function checkProblems(owner: string, commands: readonly string[]): string[] {
  const idle = commands.filter((command) => SENTENCE.test(command) || cannotFail(command));
  return [
    ...unsafeChecks(owner, commands),
    ...idle.map((command) => `${owner} has the check ${quote(command)}, which is no command that can fail.`),
  ];
}

export function withCleanPaths(files: readonly FileChange[]): FileChange[] {
  return files.map((file) => ({ ...file, path: cleanPath(file.path) ?? file.path }));
}
