// From a bug's description to its run. What could only mislead the run is refused.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { relative, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Context } from '@planfold/app';
import { claimCovers, PlanfoldError, readRun } from '@planfold/core';
import { type Host, layered, readConfig } from '@planfold/runner';
import { parse, quote } from 'shell-quote';
import { carryOutWorkflow, type Driven, type WorkflowRequest } from '../flow/drive-workflow.ts';
import { type NewWorkflow, runsOfWorkflow } from '../flow/open-workflow.ts';
import { isFile } from '../planning/source.ts';
import { debugWorkflow } from './debug.ts';
import { bugOfTask, type TaskBug } from './failed-task.ts';
import type { DebugInput } from './model.ts';

export interface BugOptions {
  repro?: string;
  scope?: string[];
  focus?: string;
  depth?: DebugInput['depth'];
}

/** Goes on with an unfinished run for the same bug, unless `fresh` is set. */
export async function debugBug(
  context: Context,
  request: WorkflowRequest & BugOptions & { fresh?: boolean; task?: string; run?: string },
): Promise<Driven> {
  const { host, person } = context;
  const failed = request.task === undefined ? undefined : await bugOfTask(host, request.task, request.run);
  const flags = layered(failed?.flags ?? null, request.flags);
  const describe = (): Promise<NewWorkflow<DebugInput>> => describeBug(host, request.words.join(' '), request, failed);
  const earlier = request.continue ?? (request.fresh ? undefined : unfinishedRunFor(host, (await describe()).input));
  if (earlier !== request.continue)
    person.tell({ kind: 'note', text: 'This bug has an unfinished session. To start over, add --fresh.' });
  return carryOutWorkflow(context, debugWorkflow, { ...request, flags, continue: earlier }, describe);
}

/** The latest run for this very request, unless that one has come to its end. */
function unfinishedRunFor(host: Host, input: DebugInput): string | undefined {
  const asLogged: unknown = JSON.parse(JSON.stringify(input));
  for (const folder of runsOfWorkflow(host, debugWorkflow, input.bug)) {
    const { workflow, status } = readRun(folder).state;
    if (isDeepStrictEqual(workflow?.input, asLogged))
      return status === 'running' || status === 'interrupted' ? folder : undefined;
  }
  return undefined;
}

export async function describeBug(
  host: Host,
  text: string,
  options: BugOptions,
  failed?: TaskBug,
): Promise<NewWorkflow<DebugInput>> {
  const bug = [failed?.bug, text.trim()].filter(Boolean).join('\n');
  const base = failed?.base;
  if (bug === '')
    throw new PlanfoldError('No bug was described.', 'For example: planfold debug "totals are off by one"');
  const repository = await host.repositoryAt(host.root);
  if ((await repository.resolve(base ?? 'HEAD')) === null)
    throw new PlanfoldError(
      `${host.root} has no commit yet, and agents only see committed files.`,
      'Commit them first.',
    );
  // The fix will be a commit, and it would be a pity to learn only then that git cannot make one.
  await repository.requireIdentity();
  const files = await repository.filesIn(base ?? 'HEAD');
  const scope = (options.scope ?? []).map((given) => {
    const path = relative(host.root, resolve(host.cwd, given)) || '.';
    if (files.some((file) => claimCovers(path, file))) return path;
    throw new PlanfoldError(`--scope ${given} matches no committed file.`, 'Name a file, a folder or a glob.');
  });
  const repro = options.repro === undefined ? failed?.check : await reproFrom(host, options.repro.trim(), files);
  const { focus, depth = 'standard' } = options;
  return { subject: bug, base, input: { bug, repro, scope, focus, depth, task: failed?.task } };
}

/** A script that no worktree has would fail there, and pass for the bug. */
async function reproFrom(host: Host, command: string, committed: readonly string[]): Promise<string> {
  if (command === '') throw new PlanfoldError('--repro is empty.', 'Give a command that fails while the bug is there.');
  const copied = readConfig(host.root)?.copy ?? [];
  for (const written of wordsOf(command)) {
    const word = written.replace(/^(~|\$HOME)(?=\/)/, () => homedir());
    const named = resolve(host.cwd, word);
    const path = relative(host.root, named);
    const isOutside = path.split('/')[0] === '..';
    if (isOutside && !word.startsWith('/') && isFile(named)) {
      throw new PlanfoldError(
        `--repro names ${word}, which lies outside the repository, so no worktree would find it by that path.`,
        'Commit it, or give its absolute path.',
      );
    }
    if (isOutside || word === '' || !existsSync(named)) continue;
    if (word.startsWith('/')) {
      throw new PlanfoldError(
        `--repro names ${word} in your checkout, which will hold neither the logging nor the fix.`,
        'Give a relative path, so that it means the worktree in which the command runs.',
      );
    }
    const isThere = committed.some((file) => claimCovers(path, file)) || copied.some((glob) => claimCovers(glob, path));
    // What git ignores is usually made by setup or by the command itself.
    if (isThere || (await host.requireRepository().git.find(['check-ignore', '--', path])) !== null) continue;
    throw new PlanfoldError(
      `--repro names ${word}, which is not committed, so no worktree would have it.`,
      'Commit it, or list it under "copy" in planfold.config.json.',
    );
  }
  const subfolder = relative(host.root, host.cwd);
  return subfolder === '' ? command : `cd ${quote([`./${subfolder}`])}; ${command}`;
}

/** Its plain words, without the files that it redirects output to. A test's name may follow a file's, after `::`. */
function wordsOf(command: string): string[] {
  try {
    const entries = parse(command, (name) => `$${name}`);
    return entries.flatMap((entry, index) => {
      const before = entries[index - 1];
      const isWritten = typeof before === 'object' && 'op' in before && before.op.startsWith('>');
      return typeof entry === 'string' && !isWritten ? entry.replace(/::.*/s, '') : [];
    });
  } catch {
    return [];
  }
}
