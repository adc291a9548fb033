// Becomes the writer of a workflow's run, once its user has seen what it may start.
import { approveOrRefuse, type Context, type Line, tellAccounts } from '@planfold/app';
import { commandsIn, type Config, describeSandbox, PlanfoldError, type Settings, taskSchema } from '@planfold/core';
import {
  budgetWarnings,
  checkUncommitted,
  findRun,
  type Host,
  layered,
  listRuns,
  type LiveRun,
  readConfig,
  requireAgents,
  requireSandbox,
  resolveSettings,
  sandboxKept,
  resumeRun,
  runIdPrefix,
  startRun,
} from '@planfold/runner';
import type { Workflow } from './workflow.ts';

interface Opening {
  flags: Config;
  /** For a link of a chain: the chain's settings, which the user has seen along with their warnings. */
  seen?: Settings;
}

export interface NewWorkflow<Input> {
  input: Input;
  /** A few words for the run's id. */
  subject: string;
  /** Its steps name repositories of their own, so this folder need not be one. */
  isAcrossRepositories?: boolean;
  /** A folder that it reads from the checkout, which therefore need not be committed. */
  ownFolder?: string;
  /** The commit that its steps see. The default is HEAD. */
  base?: string;
}

/** These are for the runs that a workflow starts. They stay among its flags, and are no settings of its own. */
const ONLY_FOR_PLANS: Partial<Settings> = {
  inPlace: undefined,
  mode: 'parallel',
  temporal: undefined,
  autoCommit: undefined,
  verifyFinal: undefined,
  onFinish: undefined,
};

export async function startWorkflow<Input>(
  context: Context,
  workflow: Workflow<Input>,
  { input, subject, isAcrossRepositories, ownFolder, base }: NewWorkflow<Input>,
  opening: Opening,
): Promise<LiveRun> {
  const { host, person } = context;
  const { name } = workflow;
  const settings = await settle(context, workflow, input, opening, null);
  if (!isAcrossRepositories) await (await host.repositoryAt(host.root)).requireRecentGit();
  const plan = { name: subject, format: 'workflow', source: host.root, documents: [], tasks: [] };
  const own = ownFolder === undefined ? undefined : { ...plan, source: ownFolder };
  for (const text of opening.seen || base ? [] : await checkUncommitted(host, settings, own))
    person.tell({ kind: 'warning', text });
  const run = await startRun(host, {
    plan,
    settings,
    base,
    flags: opening.flags,
    workflow: { name, input, ownFolder },
  });
  person.tell({ kind: 'note', text: `Started ${run.state.run}` });
  return run;
}

export async function resumeWorkflow(
  context: Context,
  workflow: Workflow,
  folder: string,
  opening: Opening,
): Promise<LiveRun> {
  const { name } = workflow;
  const run = await resumeRun(context.host, folder, async (state) => {
    if (state.workflow?.name !== name) {
      const command = `planfold ${state.workflow?.name ?? 'run'} --continue ${state.run}`;
      throw new PlanfoldError(`${state.run} is not a run of "planfold ${name}".`, `Go on with it by: ${command}`);
    }
    const flags = layered(state.flags, opening.flags);
    const input = workflow.input.parse(state.workflow.input);
    return {
      flags,
      settings: await settle(
        context,
        workflow,
        input,
        { ...opening, flags: layered(sandboxKept(state.settings, opening.flags), flags) },
        commandsIn(state.settings),
      ),
    };
  });
  context.person.tell({ kind: 'note', text: `Continuing ${run.state.run}` });
  return run;
}

/** The workflow's runs, newest first. With a subject, only those whose ids it could have given. */
export function runsOfWorkflow(host: Host, { name }: Workflow, subject?: string): string[] {
  const kind = name.toUpperCase();
  return listRuns(host.root, subject === undefined ? `${kind}-` : runIdPrefix({ name: subject }, kind));
}

/** What `--continue [run]` names. */
export function workflowToContinue(host: Host, workflow: Workflow, named: string | true): string {
  const folder = named === true ? runsOfWorkflow(host, workflow)[0] : findRun(host.root, named);
  if (folder !== undefined) return folder;
  throw new PlanfoldError(
    `There is no run of "planfold ${workflow.name}" to continue in ${host.root}.`,
    `Leave out --continue to start one.`,
  );
}

async function settle<Input>(
  { host, person }: Context,
  workflow: Workflow<Input>,
  input: Input,
  { flags, seen }: Opening,
  /** Null for a new run. */
  approvedBefore: Line[] | null,
): Promise<Settings> {
  const { name } = workflow;
  const approved = [...(approvedBefore ?? []), ...(seen ? commandsIn(seen) : [])];
  const settings = {
    ...resolveSettings(layered(readConfig(host.root), { sandbox: seen?.sandbox }, flags), host.env),
    ...ONLY_FOR_PLANS,
  };
  const anyStep = [taskSchema.parse({ id: `planfold ${name}`, title: name, type: 'analysis' })];
  const steps = workflow.needsAgent?.(input) === false ? [] : anyStep;
  requireSandbox(settings, host.env);
  requireAgents(settings, steps, host.root);
  if (!seen) await tellAccounts({ host, person }, settings, steps);
  for (const text of seen ? [] : budgetWarnings(settings, anyStep)) person.tell({ kind: 'warning', text });
  if (!person.saysYes && !person.isPresent) {
    throw new PlanfoldError(
      `planfold ${name} starts agents and asks questions, and there is no terminal to ask on.`,
      'Pass -y to take the recommended answers. Nothing was started.',
    );
  }
  if (workflow.approvesCommands && approvedBefore === null) return settings;
  const commands = commandsIn(settings).filter(([, text]) => !approved.some(([, known]) => known === text));
  const sandbox = describeSandbox(settings);
  if (commands.length > 0) await approveOrRefuse(person, 'Use these commands?', [...commands, ['Sandbox', sandbox]]);
  else if (settings.sandbox && !seen) person.tell({ kind: 'note', text: `The sandbox is ${sandbox}.` });
  return settings;
}
