// What a wish would do. Nothing here changes a run, a branch or a remote.
import {
  commandsAwaitingApproval,
  type Config,
  describeProgress,
  listed,
  needsOf,
  PlanfoldError,
  recallRun,
  refuseWorkflow,
  type RunState,
  sha256,
  shortCommit,
  steer,
  summarize,
  taskOf,
} from '@planfold/core';
import { sourceOf, type StoredRun } from '@planfold/merge';
import { type Host, isLive } from '@planfold/runner';
import { pullRequest } from '../delivering/pull-request.ts';
import { currentChecks } from '../merging/current-checks.ts';
import { merge } from '../merging/merge.ts';
import { ConflictError, type Outcome } from '../merging/outcome.ts';
import { absentPerson, type Context, type Person } from '../person.ts';
import { findEdits, linesOfCommands } from '../runs/edits.ts';
import { settingsOnResuming } from '../runs/resume.ts';
import { drop, revise, tell } from '../runs/revising.ts';
import { sync } from '../runs/sync.ts';
import type { Forecast, Wish } from './wish.ts';

type Part = Partial<Forecast>;

/** A refusal is thrown. `flags` are those with which the run would be resumed. */
export async function foresee(host: Host, folder: string, wish: Wish, flags: Config = {}): Promise<Forecast> {
  const warnings: string[] = [];
  // Nothing may stand in the way of stopping.
  if (wish.action === 'stop')
    return { lines: ['Stop the run, and save what its agents wrote.'], warnings, commands: [] };
  const person: Person = {
    ...absentPerson,
    tell: (news) => void (news.kind === 'warning' && warnings.push(news.text)),
  };
  const context = { host, person };
  const run = { folder, state: recallRun(folder).state };
  const resumes = wish.action !== 'merge' && wish.action !== 'pr' && !(await isLive(folder, run.state));
  if (resumes) refuseWorkflow(run.state);
  const own = await partOf(context, run, wish, resumes);
  const readsEdits = resumes && (wish.action === 'retry' || wish.action === 'continue');
  const edits = readsEdits ? await findEdits(context, run.state) : undefined;
  const resumption = resumes ? settingsOnResuming(host, run.state, flags) : undefined;
  const consequences = [
    edits?.description && `Since the run last saw it, ${edits.description}.`,
    resumption?.settings.autoCommit && 'This run merges by itself when it ends, unless a person has to look first.',
  ];
  return {
    ...own,
    lines: [...(own.lines ?? []), ...consequences.flatMap((line) => line || [])],
    warnings: [...new Set([...warnings, ...(own.warnings ?? [])])],
    commands: [...(resumption?.added ?? []), ...linesOfCommands(edits?.commands ?? []), ...(own.commands ?? [])],
  };
}

/** Names a forecast, so that an answer to one is never taken for another. */
export function digestOf(wish: Wish, forecast: Forecast): string {
  return sha256(JSON.stringify([wish, forecast]));
}

/** The others say in themselves all that they do, unless they would run a new command. */
export function needsAgreement({ action }: Wish, { commands }: Forecast): boolean {
  return commands.length > 0 || !['retry', 'skip', 'stop', 'redo', 'tell'].includes(action);
}

async function partOf(
  context: Context,
  run: StoredRun,
  wish: Exclude<Wish, { action: 'stop' }>,
  resumes: boolean,
): Promise<Part> {
  const { state } = run;
  const dry = { run: run.folder, dryRun: true };
  switch (wish.action) {
    case 'retry': {
      const failed = needsOf(state).filter(({ kind }) => wish.failed && kind === 'failed');
      // A run that was cut short has to be recovered before it can be judged.
      if (state.active.length === 0) steer(state, wish);
      return { lines: [`Try ${listed([...wish.tasks, ...failed.map(({ task }) => task)], 20)} again.`] };
    }
    case 'skip':
      return { lines: [`Leave out ${wish.task}, and what depends on it.`] };
    case 'accept':
      return ofAccepting(state, wish.task);
    case 'continue':
      if (!resumes) throw new PlanfoldError(`${state.run} is running already.`, 'Nothing was changed.');
      return { lines: [`Go on with ${state.run}: ${describeProgress(summarize(state, false))}.`] };
    case 'approve': {
      const commands = linesOfCommands(commandsAwaitingApproval(state));
      if (commands.length === 0) throw new PlanfoldError('No command waits for approval.', 'Nothing was changed.');
      return { lines: ['Let the tasks that wait for these commands run.'], commands };
    }
    case 'drop':
      return { lines: (await drop(context, { ...dry, task: wish.task, cascade: true })).would ?? [] };
    case 'redo':
      return { lines: (await revise(context, { ...dry, redos: [wish] })).would ?? [] };
    case 'tell':
      return { lines: (await tell(context, { ...dry, ...wish })).would ?? [] };
    case 'sync': {
      const { would = [] } = await sync(context, dry);
      return { lines: [...would, 'An agent resolves any conflict, and repairs any check that fails.'] };
    }
    case 'merge':
      return ofMerging(context, run, wish.squash);
    case 'pr':
      return ofProposing(context, run);
  }
}

function ofAccepting(state: RunState, task: string): Part {
  const [event] = steer(state, { action: 'accept', task });
  const warnings = needsOf(state).flatMap((need) => (need.task === task && need.kind !== 'manual' ? need.why : []));
  if (event?.type !== 'task.accepted')
    return { lines: [`Keep ${task} on the branch as it is. Its evidence becomes "overridden".`], warnings };
  // The commit ties the answer to this work, and not to that of a later attempt.
  const commit = taskOf(state, task).work?.commit;
  const how = event.override
    ? `Land the work of ${task} as it stands${commit ? ` (${shortCommit(commit)})` : ''}, even if its checks fail.`
    : `Take your word that ${task} is done, and run its checks.`;
  return { lines: [how, 'The run then goes on.'], warnings };
}

async function ofMerging(context: Context, run: StoredRun, squash: boolean): Promise<Part> {
  const { state } = run;
  const trial = async (force: boolean): Promise<Outcome | undefined> =>
    (await merge(context, run.folder, { dryRun: true, squash, force })).outcomes[0];
  const plain = await trial(false);
  const needsForce = plain?.result instanceof PlanfoldError && !(plain.result instanceof ConflictError);
  const outcome = needsForce ? await trial(true) : plain;
  if (!outcome) return {};
  const { result } = outcome;
  const into = outcome.into ?? 'your checkout';
  // A person may have added commits, and the answer is for those too.
  const what = `Merge ${state.branch}, at ${shortCommit((await sourceOf(context.host, state)).head)}, into ${into}`;
  const after = 'The project check, if there is one, has to pass on the result. Nothing is pushed.';
  const warnings = state.final?.failure ? [`At the end, ${state.final.failure.summary}.`] : [];
  const part = { warnings, commands: currentChecks(context.host, [run]).added, needsForce };
  if (result instanceof ConflictError) {
    const lines = [`${what}${squash ? ', as a squash' : ''}.`, 'An agent resolves the conflict.', after];
    return { ...part, lines, warnings: [...warnings, result.message], needsResolver: true };
  }
  if (result instanceof PlanfoldError) throw result;
  if (result.how === 'already-merged')
    throw new PlanfoldError(`${into} already holds all of ${state.branch}.`, 'Nothing was changed.');
  return { ...part, lines: [`${what}, as a ${result.how.replace('merge-', 'merge ')}.`, after] };
}

/** Only the forge knows whether it would be opened or updated. So it goes as far as its question, and says no. */
async function ofProposing({ host, person }: Context, { folder, state }: StoredRun): Promise<Part> {
  const { title, body } = await pullRequest({ host, person }, { run: folder, dryRun: true });
  const questions: string[] = [];
  const confirm = (question: string): Promise<boolean> => Promise.resolve(questions.push(question) === 0);
  await pullRequest({ host, person: { ...person, isPresent: true, confirm } }, { run: folder }).catch(
    (error: unknown) => {
      if (questions.length === 0) throw error;
    },
  );
  return {
    lines: [...questions, `The branch is at ${shortCommit((await sourceOf(host, state)).head)}.`],
    document: `Title of a new pull request: ${title}\n\n${body}`,
  };
}
