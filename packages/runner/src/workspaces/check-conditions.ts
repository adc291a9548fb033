// All that planfold can see of what a check's verdict rests on, besides its command.
import { lstatSync, readFileSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { readOwnSandbox } from '../session/config.ts';
import type { RunContext } from './commands.ts';
import type { PreparedWorktree } from './prepared-worktree.ts';

/** These differ from one terminal or login to the next. Any other variable may matter. */
const OF_THE_TERMINAL =
  /^(_|PWD|OLDPWD|SHLVL|COLUMNS|LINES|WINDOW|WINDOWID|STY|GPG_TTY|SECURITYSESSIONID|SSH_(CLIENT|CONNECTION|TTY)|XDG_SESSION_ID|(TMUX|I?TERM_SESSION|GNOME_TERMINAL|KITTY|WEZTERM|VSCODE).*)$/;
const VARIABLES = 'PLANFOLD_';
const LONGEST_SCRIPT_BYTES = 1024 * 1024;

/** `commit` takes in the history as well as the files, since a check may read either. */
export function conditionsOf(context: RunContext, { worktree, copied }: PreparedWorktree, commit: string): string {
  const { setup, sandbox, checkTimeout } = context.state().settings;
  const environment = Object.entries(context.env)
    .filter(([name]) => !OF_THE_TERMINAL.test(name))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const copies = copied.paths.map((path) => {
    const stats = statsOf(join(worktree.folder, path));
    return [path, stats?.size, stats?.isFile() && Math.round(stats.mtimeMs)];
  });
  return JSON.stringify([commit, setup, checkTimeout, sandbox, readOwnSandbox(context.env), environment, copies]);
}

/** Whether the commands, setup or any file that they could run names one of planfold's variables. */
export async function namesVariables(
  context: RunContext,
  { worktree, copied }: PreparedWorktree,
  commands: readonly string[],
): Promise<boolean> {
  if ([...commands, context.state().settings.setup || ''].some((text) => text.includes(VARIABLES))) return true;
  const isNamedIn = (path: string): boolean => {
    const stats = statsOf(path);
    return stats?.isFile() === true && stats.size <= LONGEST_SCRIPT_BYTES && readFileSync(path).includes(VARIABLES);
  };
  if (copied.paths.some((path) => isNamedIn(join(worktree.folder, path)))) return true;
  // Only 1 means that git has looked and found nothing.
  return (await worktree.git.ask(['grep', '--quiet', '--recurse-submodules', '-F', VARIABLES])).code !== 1;
}

/** A task may have put a file where a copy's folder was. */
function statsOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}
