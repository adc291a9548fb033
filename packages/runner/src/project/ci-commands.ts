// The commands that a repository's CI runs on a change, read from its settings.
import { posix } from 'node:path';
import { isObject } from '@planfold/core';
import { quote } from 'shell-quote';
import { parse } from 'yaml';
import { gitlabJobs } from './ci-gitlab.ts';
import { type CiLine, linesOf } from './ci-script.ts';
import { fieldAt, filesLike, hasFile, readText } from './toolchain.ts';

export interface CiCommand {
  file: string;
  /** As it would be run from the top of the repository. */
  command: string;
}

const WORKFLOW_FOLDERS = ['.github/workflows', '.forgejo/workflows', '.gitea/workflows'];
const GITLAB_FILE = '.gitlab-ci.yml';
const OTHER_FILES = [
  ...[GITLAB_FILE, '.circleci/config.yml', '.travis.yml', '.woodpecker.yml', '.buildkite/pipeline.yml'],
  ...['azure-pipelines.yml', 'bitbucket-pipelines.yml'],
];
const HOLDS_SHELL = /^(run|script|commands?|bash)$/;
const HOLDS_DATA = /^(with|strategy|env|environment|variables)$/;
const ON_A_CHANGE = /^(push|pull_request|merge_group|workflow_call)$/;
const MAY_FAIL = ['continue-on-error', 'continueOnError', 'allow_failure', 'soft_fail'];
const ACTIONS: Record<string, string> = {
  'golangci/golangci-lint-action': 'golangci-lint run',
  'astral-sh/ruff-action': 'ruff check',
  'psf/black': 'black --check .',
};

export function readCiCommands(root: string): { commands: CiCommand[]; unreadable: string[] } {
  const workflows = WORKFLOW_FOLDERS.flatMap((folder) =>
    filesLike(`${root}/${folder}`, /\.ya?ml$/).map((name) => `${folder}/${name}`),
  );
  const unreadable = new Set<string>();
  const read = (file: string): unknown => {
    try {
      return parse(readText(root, file), { merge: true, logLevel: 'error', uniqueKeys: false });
    } catch {
      unreadable.add(file);
      return null;
    }
  };
  const followed = new Set<string>();
  const readAction = (folder: string): unknown[] => {
    if (followed.has(folder)) return [];
    followed.add(folder);
    return ['action.yml', 'action.yaml'].map((name) => fieldAt(read(posix.join(folder, name)), 'runs', 'steps'));
  };
  const commands = [...workflows, ...OTHER_FILES].flatMap((file) => {
    const settings = file === GITLAB_FILE ? gitlabJobs(file, read) : read(file);
    if (workflows.includes(file) && !runsOnChanges(fieldAt(settings, 'on'))) return [];
    return linesIn(settings, '.', readAction)
      .filter(({ folder }) => !/^(\/|\.\.(\/|$))/.test(folder) && hasFile(root, folder))
      .map(({ folder, line }) => ({
        file,
        command: /^\.\/?$/.test(folder) ? line : `(cd ${quote([folder])} && ${line})`,
      }));
  });
  return { commands, unreadable: [...unreadable] };
}

function runsOnChanges(triggers: unknown): boolean {
  const events = isObject(triggers) ? Object.keys(triggers) : [triggers].flat();
  const isOnlyForTags = fieldAt(triggers, 'push', 'tags') && !fieldAt(triggers, 'push', 'branches');
  return events.some((event) => ON_A_CHANGE.test(String(event)) && !(event === 'push' && isOnlyForTags));
}

function linesIn(node: unknown, outer: string, readAction: (folder: string) => unknown): CiLine[] {
  if (Array.isArray(node)) return node.flatMap((each) => linesIn(each, outer, readAction));
  if (!isObject(node) || node.if === false || MAY_FAIL.some((key) => node[key] === true)) return [];
  // An action does not start in its job's default folder.
  if (typeof node.uses === 'string') {
    if (node.uses.startsWith('./')) return linesIn(readAction(node.uses), '.', readAction);
    return linesOf(ACTIONS[node.uses.replace(/@.*/, '')] ?? '', folderOf(node.with) ?? '.');
  }
  const folder = folderOf(node) ?? folderOf(fieldAt(node, 'defaults', 'run')) ?? outer;
  return Object.entries(node).flatMap(([key, value]) => {
    if (HOLDS_DATA.test(key)) return [];
    const texts = HOLDS_SHELL.test(key) ? [value].flat(2).filter((each) => typeof each === 'string') : [];
    return texts.length > 0 ? linesOf(texts.join('\n'), folder) : linesIn(value, folder, readAction);
  });
}

function folderOf(node: unknown): string | undefined {
  return ['working-directory', 'workingDirectory']
    .map((key) => fieldAt(node, key))
    .find((each) => typeof each === 'string');
}
