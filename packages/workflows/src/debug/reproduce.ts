// Makes the bug happen with the logging in place: by the command, or by a person in a worktree of their own.
import { existsSync, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { asOperand, PlanfoldError, plural, showPath } from '@planfold/core';
import { lendWorktree, lentWorktreeOf, secretMask } from '@planfold/runner';
import { parse, quote } from 'shell-quote';
import * as z from 'zod';
import { WorkflowPaused } from '../flow/workflow.ts';
import { type DebugLog, debugLogSchema, readDebugLog, usableLines } from './debug-log.ts';
import { goOn, type DebugContext, required } from './context.ts';
import type { Reproduction, Round } from './model.ts';
import { pathsIn } from './repro-paths.ts';

/** The shell's codes for a program that it cannot find or start. */
const DID_NOT_START = /exit code 12[67]$/;
const NOT_FOUND = /(cannot|can't|could not|couldn't) (find|open)|not found|no such file|does not exist|ENOENT/i;

/** A command that does not fail now could never show that the bug is gone. */
export async function requireFailure(context: DebugContext, command: string): Promise<Reproduction> {
  const baseline = await runCommand(context, 'reproduce', command, context.flow.state.base);
  if (!baseline.passed) await refuseMissingFile(context, command, baseline);
  if (!baseline.passed && !DID_NOT_START.test(baseline.ending)) return baseline;
  const cause = baseline.passed ? 'passes, so it does not reproduce the bug' : `could not start: ${baseline.output}`;
  const { task } = context.found.input;
  const remedy = task
    ? `Give the task another attempt: planfold retry --run ${task.run} ${asOperand(task.id)}\n`
    : 'Give --repro a command that fails while the bug is there, and commit what it needs. ';
  throw new PlanfoldError(
    `In a worktree of ${task ? `the saved work of ${task.id}` : 'the last commit'}, \`${command}\` ${cause}.`,
    `${remedy}No agent was started.`,
    'unfinished',
  );
}

/** A file that git ignores may be made by setup or by the command. Only now does it show that neither has. */
async function refuseMissingFile({ flow }: DebugContext, command: string, { output }: Reproduction): Promise<void> {
  const { root } = flow.host;
  const complaints = output.split('\n').filter((line) => NOT_FOUND.test(line));
  // A command that was typed in a subfolder begins by going there.
  const [, first] = parse(/^cd .*?; /.exec(command)?.[0] ?? '');
  const folder = typeof first === 'string' ? first : '.';
  const suspects = await flow.remember('missing-files', z.array(z.string()), () =>
    pathsIn(command)
      .map((path) => join(folder, path))
      .filter((path) => complaints.some((line) => line.includes(basename(path))))
      .filter((path) => existsSync(join(root, path)) && statSync(join(root, path)).isFile()),
  );
  for (const [index, path] of suspects.entries()) {
    const request = { title: `Look for ${path}`, command: `(${command}\n) || true\n${quote(['test', '-e', path])}` };
    const result = await flow.probe(`look-${index + 1}`, request);
    if (!result.ok || !result.answer.ending.endsWith('exit code 1')) continue;
    throw new PlanfoldError(
      `--repro fails because no worktree has ${path}, which git ignores. That says nothing about the bug.`,
      'Commit it, or list it under "copy" in planfold.config.json, and start again. No agent was started.',
      'unfinished',
    );
  }
}

/** Keeps the last round's log, under another name. */
export async function setLogAside({ flow, log }: DebugContext, { number }: Round): Promise<void> {
  await flow.remember(`R${number}-log-set-aside`, z.null(), () => {
    if (existsSync(log)) renameSync(log, join(dirname(log), `debug.round-${number - 1}.log`));
    return null;
  });
}

export async function reproduce(context: DebugContext, round: Round, commit: string): Promise<DebugLog> {
  const { flow, found, log } = context;
  const { repro } = found.input;
  const step = `R${round.number}`;
  const isFirstTime = flow.recall(`${step}-ready`, z.null()) === undefined;
  await flow.remember(`${step}-ready`, z.null(), async () => {
    if (repro === undefined) await lend(context, commit);
    // Whatever is there now, the agent or setup wrote. Only a reproduction gives evidence.
    mkdirSync(dirname(log), { recursive: true });
    writeFileSync(log, '');
    return null;
  });
  if (repro !== undefined) round.reproduction = await runCommand(context, `${step}-reproduce`, repro, commit);
  else if (isFirstTime) throw pause(context, 'The logging is in a worktree of your own. Your checkout is untouched.');

  return flow.remember(`${step}-log`, debugLogSchema, async () => {
    const ids = round.tested.map(({ id }) => id);
    const mask = await secretMask(flow.host, flow.state);
    const read = (): DebugLog => readDebugLog(log, found.session, ids, mask);
    const logged = read();
    if (repro !== undefined || usableLines(logged) > 0) return logged;
    await askAboutSilence(context, commit, logged);
    return read();
  });
}

async function runCommand(context: DebugContext, id: string, command: string, on: string): Promise<Reproduction> {
  const step = context.flow.probe(id, { title: 'Reproduce the bug', command, on });
  const { passed, ending, output } = (await required(context, 'Preparing to reproduce the bug', step)).answer;
  return { passed, ending, output };
}

/** Returns only when the person says that the bug happened and nothing was logged. */
async function askAboutSilence(context: DebugContext, commit: string, { ignored }: DebugLog): Promise<void> {
  // They may have removed the worktree meanwhile.
  await lend(context, commit);
  const others = ignored > 0 ? ` that can be used (${plural(ignored, 'other line')})` : '';
  const empty = `${showPath(context.log)} has no lines yet${others}.`;
  const choices = [
    ['wait', 'I have yet to reproduce the bug there'],
    ['go-on', 'The bug happened there, so log somewhere else'],
  ] as const;
  if ((await context.flow.person.choose(empty, choices, 'wait')) === 'wait') throw pause(context, empty);
}

/** Puts this commit in the person's own worktree. What stands in the way is theirs to move. */
export async function lend({ flow }: DebugContext, commit: string): Promise<void> {
  const warnings = await lendWorktree(flow.host, flow.state, commit, flow.signal).catch((error: unknown) => {
    throw error instanceof PlanfoldError ? new WorkflowPaused(error.message, error.hint) : error;
  });
  for (const warning of warnings) flow.person.warn(warning);
}

function pause(context: DebugContext, message: string): WorkflowPaused {
  const { host, state } = context.flow;
  const steps = [
    'Start the program there, afresh, and make the bug happen:',
    `  cd ${quote([lentWorktreeOf(host, state)])}`,
    `It logs to ${context.log}. Then:`,
    `  cd ${quote([host.root])} && ${goOn(context)}`,
  ];
  return new WorkflowPaused(message, steps.join('\n'));
}
