import { existsSync } from 'node:fs';
import { allTasks, Graph, logPath, readRun, type Selection, tasksLeftOut } from '@planfold/core';
import {
  checkUncommitted,
  findRun,
  Host,
  layered,
  preflight,
  readConfig,
  resolveSettings,
  restoreViews,
  resumeRun,
  startRun,
} from '@planfold/runner';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import {
  awaitGroupStart,
  type ChosenWork,
  folderOfGroup,
  type GroupFlags,
  narrowToGroup,
} from '../merging/run-group.ts';
import { choosePlan } from '../plans/choose-plan.ts';
import { previewJson } from '../plans/preview-json.ts';
import { printPreview, printProblems } from '../plans/print-preview.ts';
import { offerReview, printSettings, requireApproval } from '../runs/approval.ts';
import { conclude, drive } from '../runs/drive.ts';
import { latestRunOf, runToContinue } from '../runs/earlier-run.ts';
import { configFrom, type SettingFlags } from '../runs/flags.ts';
import { settleResumed } from '../runs/resume.ts';
import type { Terminal } from '../terminal.ts';

interface RunOptions extends SettingFlags, Selection, GroupFlags {
  plan?: string;
  tag?: string;
  dryRun?: boolean;
  continue?: string | true;
  fresh?: boolean;
}

export async function execute(operands: string[], options: RunOptions, terminal: Terminal): Promise<ExitCode> {
  using host = await Host.open(process.cwd(), process.env);
  const named = typeof options.continue === 'string' ? options.continue : undefined;
  // In `--continue plan.json` the flag has swallowed the plan.
  const namesPlan = named !== undefined && existsSync(named) && !existsSync(logPath(named));
  const paths = [...operands, ...(options.plan?.split(',') ?? []), ...(namesPlan ? [named] : [])];
  if (options.continue !== undefined && (paths.length === 0 || (named !== undefined && !namesPlan))) {
    const { group } = options;
    const folder = named === undefined && group !== undefined ? folderOfGroup(host, group) : findRun(host.root, named);
    return await continueRun(host, folder, options, terminal);
  }

  const chosen = narrowToGroup(await choosePlan(paths, options, terminal), options);
  if (!chosen.preview.ok) {
    terminal.json(previewJson(chosen));
    printProblems(chosen.preview.problems, terminal);
    return EXIT.badInput;
  }
  const earlier = await findEarlier(host, chosen, options, terminal);
  return await (earlier === undefined
    ? runAfresh(host, chosen, options, terminal)
    : continueRun(host, earlier, { skip: [], ...options }, terminal));
}

async function findEarlier(
  host: Host,
  chosen: ChosenWork,
  options: RunOptions,
  terminal: Terminal,
): Promise<string | undefined> {
  if (options.fresh || options.dryRun) return undefined;
  if (options.continue !== undefined) return latestRunOf(host, chosen)?.folder;
  const settings = resolveSettings(layered(readConfig(host.root), configFrom(options)), host.env);
  return (await runToContinue(host, chosen, settings, options.yes === true, terminal))?.folder;
}

async function runAfresh(host: Host, chosen: ChosenWork, options: RunOptions, terminal: Terminal): Promise<ExitCode> {
  const { plan } = chosen;
  const yes = options.yes === true;
  const flags = configFrom(options);
  const settings = resolveSettings(layered(readConfig(host.root), flags), host.env);
  const leftOut = tasksLeftOut(new Graph(plan.tasks), options);
  const isLeftOut = new Set(leftOut);
  const tasks = plan.tasks.map((task) => (isLeftOut.has(task.id) ? { ...task, status: 'skipped' as const } : task));
  const toDo = tasks.filter(({ status }) => status === 'pending');
  const warnings = options.dryRun
    ? []
    : [...(await preflight(host, settings, toDo)), ...(await checkUncommitted(host, settings, plan.source))];

  printPreview({ ...chosen, plan: { ...plan, tasks } }, terminal);
  printSettings(settings, toDo, settings.inPlace ? process.cwd() : host.root, terminal);
  for (const warning of warnings) terminal.warn(warning);
  if (options.dryRun) {
    terminal.json(previewJson(chosen));
    return EXIT.done;
  }
  if (await offerReview(settings, toDo, yes, terminal)) settings.review = flags.review = true;
  await requireApproval('Start the run?', yes, terminal);

  const groupStart = await awaitGroupStart(host, chosen, settings, terminal);
  const run = await startRun(host, { plan, settings, flags, leftOut, cwd: process.cwd(), ...groupStart });
  terminal.say(`\nStarted ${run.state.run}`);
  return drive(host, run, yes, terminal);
}

async function continueRun(host: Host, folder: string, options: RunOptions, terminal: Terminal): Promise<ExitCode> {
  const { state } = readRun(folder);
  const flags = configFrom(options);
  const yes = options.yes === true;
  const leftOut = options.only || options.skip ? new Set(tasksLeftOut(state.graph, options)) : undefined;
  const tasks = allTasks(state);
  const revived = tasks
    .filter(({ id, leftOut: by }) => by === 'flags' && leftOut?.has(id) === false)
    .map(({ id }) => id);
  const dropped = tasks.filter(
    ({ id, status }) => leftOut?.has(id) && ['pending', 'running', 'waiting'].includes(status),
  );

  if (state.status === 'completed' && revived.length === 0) {
    await restoreViews(folder);
    const settings = {
      ...state.settings,
      autoCommit: flags.autoCommit ?? state.settings.autoCommit,
      writeBack: flags.writeBack ?? state.settings.writeBack,
    };
    return conclude(host, folder, { ...state, settings }, terminal);
  }
  const run = await resumeRun(host, folder, (found) =>
    settleResumed(found, { host, flags, yes, terminal, willWork: true }),
  );
  terminal.say(`Continuing ${state.run}`);
  run.reselect({ revived, dropped: dropped.map(({ id }) => id) });
  return drive(host, run, yes, terminal);
}
