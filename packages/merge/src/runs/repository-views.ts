// The views that span runs. Each is folded afresh from every log under a lock, so no writer can undo another's news.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  bullets,
  document,
  inline,
  jsonText,
  listed,
  type Logged,
  type RunState,
  shortCommit,
  summarize,
} from '@planfold/core';
import { type MergeEvent, readMergeLog } from '@planfold/git';
import { type Host, runFolderOf, writeViews } from '@planfold/runner';
import { groupRuns } from './groups.ts';

const NAMES = ['.gitignore', '.*.new', 'worktree-status.json', 'merge-log.md', 'execution-strategy.md'];

type Shown = Exclude<MergeEvent, { type: 'merge.checked' }>;

/** `strategy` replaces the execution strategy that the latest group's run began with. */
export async function writeRepositoryViews({ root, repository }: Host, strategy?: string): Promise<string[]> {
  const write = (): Promise<string[]> => {
    const merges = repository ? readMergeLog(repository).filter((event) => event.type !== 'merge.checked') : [];
    const groups = [...groupRuns(root).values()].map(({ state }) => state);
    const shown = strategy ?? groups[0]?.group?.strategy;
    const views = {
      ...(shown !== undefined && { 'execution-strategy.md': shown }),
      ...(groups.length > 0 && { 'worktree-status.json': renderGroupStatus(groups, merges) }),
      ...(merges.length > 0 && { 'merge-log.md': renderMergeLog(merges) }),
    };
    if (Object.keys(views).length > 0) {
      const folder = runFolderOf(root);
      writeViews(folder, views);
      if (!existsSync(join(folder, '.gitignore')))
        writeFileSync(join(folder, '.gitignore'), NAMES.map((name) => `/${name}\n`).join(''));
    }
    return Promise.resolve(Object.keys(views));
  };
  return repository ? repository.withLock('views', write) : write();
}

function renderGroupStatus(runs: readonly RunState[], merges: readonly Logged<MergeEvent>[]): string {
  const entries = runs.map((state): [string, object] => {
    const { tasks } = summarize(state);
    const count = (wanted: string): number => tasks.filter(({ status }) => status === wanted).length;
    const last = merges
      .filter((event) => event.type === 'merge.finished' || event.type === 'merge.found')
      .findLast(({ run }) => run === state.run);
    const merge = last?.type === 'merge.finished' && last.how === 'revert' ? undefined : last;
    const facts = {
      run: state.run,
      branch: state.branch,
      status: state.status === 'running' ? 'in_progress' : state.status,
      depends_on: state.group?.after.map(({ id }) => id),
      tasks_total: tasks.length,
      tasks_completed: count('completed'),
      tasks_failed: count('failed'),
      completed_at: state.status === 'completed' ? state.updatedAt : null,
      merge_status: merge ? 'merged' : 'not_merged',
      ...(merge && { merged_at: merge.ts, merged_to: merge.into, merge_commit: 'to' in merge ? merge.to : merge.from }),
    };
    return [state.group?.id ?? '', facts];
  });
  entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return jsonText({ plan_session: runs[0]?.plan.name, groups: Object.fromEntries(entries) });
}

function renderMergeLog(merges: readonly Logged<Shown>[]): string {
  const entries = merges.flatMap((event) => {
    if (event.type === 'merge.started' || event.type === 'plan.recorded') return [];
    const facts = describeMerge(event);
    return [
      `## ${inline('group' in event && event.group ? `${event.group}: ${event.run}` : event.run)}`,
      bullets([event.ts, ...facts]),
    ];
  });
  return document(['# Merges', ...entries]);
}

function describeMerge(event: Exclude<Shown, { type: 'plan.recorded' }>): string[] {
  if (event.type === 'merge.withheld')
    return [event.reason === null ? 'No longer withheld' : `Withheld: ${event.reason}`];
  if (event.type === 'pr.pushed')
    return [`Pushed ${shortCommit(event.commit)} to ${event.remote}, for a pull request into ${event.base}`];
  if (event.type === 'issue.filed') return [`Filed ${event.task} as ${event.url}`];
  const into = event.into ?? 'HEAD';
  if (event.type === 'merge.conflicted') return [`Stopped at conflicts with ${into} in ${listed(event.files, 20)}`];
  if (event.type === 'merge.found') return [`Found already merged into ${into}, at ${shortCommit(event.from)}`];
  return [
    `${event.how === 'revert' ? 'Reverted on' : 'Merged into'} ${into} (${event.how})`,
    `From ${shortCommit(event.from) || 'no commit'} to ${shortCommit(event.to)}`,
  ];
}
