// What `planfold pr --issues` does: file each failed task as an issue, once.
import { allTasks, issueOf, plainTitle, plural, renderFailure, type RunState, sha256 } from '@planfold/core';
import { readMergeLog } from '@planfold/git';
import { isLive, RunIsLive, secretMask } from '@planfold/runner';
import { storedRun } from '../merging/select.ts';
import type { Context } from '../person.ts';
import { agreeOrRefuse, onOuting, type Outing, type OutingRequest, record, requireForge } from './outing.ts';

const DAY_MS = 86_400_000;

interface TaskIssue {
  task: string;
  title: string;
  body: string;
  /** Null for one that a dry run would file. */
  url: string | null;
  /** False when it had an issue already. */
  is_new: boolean;
}

export interface Filed {
  run: string;
  issues: TaskIssue[];
}

export async function fileIssues(context: Context, request: OutingRequest): Promise<Filed> {
  const run = storedRun(context.host, request.run);
  const { folder, state } = run;
  if (await isLive(folder, state)) throw new RunIsLive(state);
  const failed = allTasks(state).filter(({ status }) => status === 'failed');
  if (failed.length === 0) return { run: state.run, issues: [] };

  return onOuting(context, run, request, async (outing) => {
    const forge = requireForge(outing, 'Filing issues');
    const issues = await withEarlierIssues(
      outing,
      failed.map(({ id }) => id),
    );
    const fresh = issues.filter(({ is_new: isNew }) => isNew);
    if (request.dryRun || fresh.length === 0) return { run: state.run, issues };
    context.person.tell({ kind: 'commands', lines: fresh.map(({ task, title }) => [task, title]) });
    const question = `File ${plural(fresh.length, 'issue')} in ${outing.target?.page}, with the end of each failure's output?`;
    await agreeOrRefuse(context.person, question, outing.signal);
    for (const issue of fresh) {
      issue.url = await forge.fileIssue(issue.title, issue.body);
      context.person.tell({ kind: 'note', text: `Filed ${issue.task} as ${issue.url}` });
      await record(outing, { type: 'issue.filed', run: state.run, task: issue.task, url: issue.url });
    }
    return { run: state.run, issues };
  });
}

/** The log knows an issue whose text was edited. The mark finds one that a kill kept from the log, or another run's. */
async function withEarlierIssues(outing: Outing, tasks: readonly string[]): Promise<TaskIssue[]> {
  const { host, state, repository } = outing;
  const mask = await secretMask(host, state);
  const logged = readMergeLog(repository).filter((event) => event.type === 'issue.filed');
  // The forge's clock may differ from this one.
  const since = new Date(Date.parse(state.startedAt) - DAY_MS).toISOString();
  const onForge = await requireForge(outing, 'Filing issues').ownIssues(since);
  return tasks.map((task) => {
    const ofTask = markOf(state, task);
    const ofRun = `${ofTask} ${sha256(state.run).slice(0, 16)} -->`;
    const url =
      issueOf(state.graph.task(task))?.url ??
      logged.find((event) => event.run === state.run && event.task === task)?.url ??
      onForge.find(({ body, isOpen }) => body.includes(isOpen ? ofTask : ofRun))?.url;
    const title = plainTitle(mask(state.graph.task(task).title));
    return { task, title, body: `${renderFailure(state, task, mask)}\n${ofRun}`, url: url ?? null, is_new: !url };
  });
}

/** The same in every run of a plan. */
function markOf({ plan, graph }: RunState, task: string): string {
  return `<!-- planfold task ${sha256(JSON.stringify([plan.name, task, graph.task(task).title])).slice(0, 16)}`;
}
