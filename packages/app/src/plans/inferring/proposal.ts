// What an agent is asked about a plan that states no order, and what code demands of its answer.
import {
  fenced,
  Graph,
  type Inferred,
  issueOf,
  jsonText,
  needsAgent,
  type Plan,
  type Task,
  withInferred,
} from '@planfold/core';
import { cannotFail, findCycles, isCheck, isCommand, quote, repositoryPath, unique } from '@planfold/plans';
import * as z from 'zod';

const texts = z.array(z.string().trim().min(1).max(1_000)).default([]);

export const proposalSchema = z.object({
  tasks: z.array(z.object({ id: z.string(), depends_on: texts, files: texts, verify: texts })),
});
type Proposal = z.output<typeof proposalSchema>;

/** A person's step, a command or a checkpoint keeps its turn. */
export function isOpenToInference(task: Task): boolean {
  return task.status === 'pending' && needsAgent(task);
}

export function promptFor({ tasks }: Plan): string {
  const shown = tasks
    .filter(({ status }) => status !== 'skipped')
    .map((task) => {
      const { id, title, description, steps, criteria, files, verify } = task;
      if (!isOpenToInference(task)) return { id, title, fixed: task.status === 'pending' ? 'keeps its turn' : 'done' };
      return { id, title, description, steps, criteria, files: files.map(({ path }) => path), verify };
    });
  return `# Find the order of a plan's tasks

The plan below says nothing of what its tasks need from each other. Each will be done by an agent of its own, and those that do not depend on each other will be done at the same time. Read the project in the current folder, and change nothing. Then give these for every task that is not "fixed":

- depends_on: the ids of the tasks whose work it needs. When in doubt, keep the dependency. None can come after a task that keeps its turn, if this one comes before it.
- files: the files or folders that it will change, from the project's root. Tasks that share one take turns.
- verify: shell commands that fail now and pass once the task is done, using only its own work and that of its dependencies. They run many times, unattended, so none may migrate, seed, reset, serve, deploy or push. Give none where you know of none, or where the task has its own.

## Tasks

${fenced(jsonText(shown).trimEnd())}`;
}

/** Sentences for the agent. None means that the proposal can be used. */
export function faultsOf(proposal: Proposal, plan: Plan): string[] {
  const graph = new Graph(plan.tasks);
  const unanswered = new Set(plan.tasks.filter(isOpenToInference).map(({ id }) => id));
  const faults = proposal.tasks.flatMap(({ id, depends_on, files, verify }) => {
    if (!graph.has(id)) return `No task has the id ${quote(id)}.`;
    if (!isOpenToInference(graph.task(id))) return [];
    if (!unanswered.delete(id)) return `Task ${id} is given twice.`;
    const unknown = depends_on.filter((other) => !graph.has(other) || graph.task(other).status === 'skipped');
    const outside = files.filter((path) => repositoryPath(path) === undefined || /\p{Cc}|:\/\//u.test(path));
    return [
      ...unknown.map((other) => `Task ${id} depends on ${quote(other)}, which is no task to be done.`),
      ...outside.map((path) => `Task ${id} names ${quote(path)}, which is no path inside the repository.`),
      ...verify.flatMap((command) =>
        faultOfCheck(command).map((why) => `The check ${quote(command)} of task ${id} ${why}.`),
      ),
    ];
  });
  const cycles = findCycles(new Graph(withProposal(plan, proposal).tasks));
  return [
    ...faults,
    ...[...unanswered].map((id) => `Task ${id} is missing.`),
    ...cycles.map((cycle) => `These tasks would wait for each other: ${cycle.join(' -> ')}.`),
  ];
}

function faultOfCheck(command: string): string[] {
  if (!isCheck(command)) return ['never ends, changes data, or acts outside its worktree'];
  if (cannotFail(command)) return ['cannot fail'];
  return isCommand(command, true) ? [] : ['is not plainly a shell command'];
}

export function withProposal(plan: Plan, proposal: Proposal): Plan {
  const graph = new Graph(plan.tasks);
  const isPending = (id: string): boolean => graph.has(id) && graph.task(id).status === 'pending';
  const proposals = proposal.tasks
    .filter(({ id }) => graph.has(id) && isOpenToInference(graph.task(id)))
    .map(({ id, depends_on, files, verify }): [string, Inferred] => {
      const own = graph.task(id);
      const paths = unique(files.flatMap((path) => repositoryPath(path) ?? []));
      // An issue is other people's text, and a model could copy a command from it.
      const isIssue = issueOf(own) !== undefined || own.extra.closes === false;
      const inferred = {
        depends_on: unique(depends_on.filter(isPending)),
        files: paths.filter((path) => !own.files.some((file) => file.path === path)),
        verify: own.verify.length > 0 || isIssue ? [] : unique(verify),
      };
      return [id, inferred];
    });
  return { ...plan, tasks: withInferred(plan.tasks, new Map(proposals)) };
}
