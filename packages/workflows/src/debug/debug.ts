// Rounds of hypotheses, logging, reproduction and verdicts, until one is confirmed and its fix lands.
import { join } from 'node:path';
import { oneLine, PlanfoldError, readRun, showPath } from '@planfold/core';
import { setWithheld } from '@planfold/merge';
import { lentWorktreeOf, runFolderOf } from '@planfold/runner';
import { quote } from 'shell-quote';
import * as z from 'zod';
import type { Workflow } from '../flow/workflow.ts';
import { usableLines } from './debug-log.ts';
import { debugDocuments, hypothesesFile } from './documents.ts';
import { handBack } from './failed-task.ts';
import { fix, warnOfChangedRepro } from './fix.ts';
import { hypothesize } from './hypothesize.ts';
import type { DebugContext } from './context.ts';
import { instrument } from './instrument.ts';
import { judge } from './judge.ts';
import {
  type DebugInput,
  debugInputSchema,
  type Fix,
  type Investigation,
  investigationSchema,
  MOST_ROUNDS,
  type Round,
  sessionFolder,
  stillOpen,
} from './model.ts';
import { lend, reproduce, requireFailure, setLogAside } from './reproduce.ts';

interface Debugged extends Record<string, unknown> {
  folder: string;
  fix: Fix;
}

export const debugWorkflow: Workflow<DebugInput, Investigation, Debugged> = {
  name: 'debug',
  input: debugInputSchema,
  findings: investigationSchema,
  documents: debugDocuments,

  async script(flow, input) {
    const { host, state } = flow;
    const session = state.run.replace(/^DEBUG-/, 'DBG-');
    const folder = join(host.root, sessionFolder(session));
    const files = await host.requireRepository().filesIn(state.base);
    const found: Investigation = { session, input, rounds: [], understanding: { known: [], questions: [] } };
    const context: DebugContext = { flow, found, files: new Set(files), log: join(folder, 'debug.log') };
    const understanding = showPath(join(folder, 'understanding.md'));

    if (input.repro !== undefined) found.baseline = await requireFailure(context, input.repro);
    while (found.rounds.length < MOST_ROUNDS) {
      const round = await playRound(context);
      if (!round.fix?.commit) continue;
      const { commit } = round.fix;
      if (input.repro === undefined && (await isStillThere(context, round, round.fix, commit))) continue;
      warnOfChangedRepro(context, round.fix);
      flow.person.say(`The fix landed on ${round.fix.branch}.\nWhat was found, and how: ${understanding}`);
      if (input.task) await handBack(context, input.task, round.fix);
      return { ...hypothesesFile(found), folder, fix: round.fix };
    }
    const logging = `The last logging is in commit ${found.rounds.at(-1)?.instrumented}.`;
    throw new PlanfoldError(
      `After ${MOST_ROUNDS} rounds the bug is not fixed, and nothing has landed.`,
      `All that is known is in ${understanding}. ${logging}\nTo start again with a lead of your own, add --focus or --note.`,
      'unfinished',
    );
  },
};

async function playRound(context: DebugContext): Promise<Round> {
  const { flow, found } = context;
  const number = found.rounds.length + 1;
  const at = await flow.remember(`R${number}-began`, z.string(), () => new Date().toISOString());
  const open = stillOpen(found);
  const tested = open.length > 0 ? open : await hypothesize(context, number);
  const round: Round = { number, at, tested, judgements: [], corrections: [] };
  found.rounds.push(round);
  flow.publish(found);
  const heading = `Round ${number} ${open.length > 0 ? 'logs more for' : 'tests'}:`;
  await sayOnce(context, `R${number}-announced`, [
    heading,
    ...tested.map(({ id, description }) => row(id, description)),
  ]);

  if (number > 1) await setLogAside(context, round);
  round.instrumented = await instrument(context, round);
  flow.publish(found);
  const log = await reproduce(context, round, round.instrumented);
  round.log = { lines: usableLines(log), ignored: log.ignored };
  await judge(context, round, log);
  flow.publish(found);
  const verdicts = round.judgements.map(({ id, status, reason }) => row(id, `${status}: ${reason}`));
  await sayOnce(context, `R${number}-reported`, [`Round ${number} found:`, ...verdicts]);

  if (round.judgements.some(({ status }) => status === 'confirmed')) round.fix = await fix(context, round);
  flow.publish(found);
  return round;
}

/** With no command, only a person can tell whether the bug is gone. If it is not, the next round is told of the fix. */
async function isStillThere(context: DebugContext, round: Round, fix: Fix, commit: string): Promise<boolean> {
  const { flow } = context;
  const isThere = await flow.remember(`R${round.number}-fix-tried`, z.boolean(), async () => {
    await leaveFixToPerson(context, commit);
    const choices = [
      ['end', 'It is gone, or I will try it later'],
      ['go-on', 'It still happens, so look further'],
    ] as const;
    // A merged fix cannot be set aside.
    if (readRun(runFolderOf(flow.host.root, fix.run)).state.settings.autoCommit) return false;
    if ((await flow.person.choose('Is the bug gone?', choices, 'end')) === 'end') return false;
    await setWithheld(flow.host.requireRepository(), fix.run, 'the bug still happened with it');
    return true;
  });
  if (isThere) round.fix = { ...fix, commit: null, summary: `A person tried it. Its author said: ${fix.summary}` };
  return isThere;
}

async function leaveFixToPerson(context: DebugContext, commit: string): Promise<void> {
  const { flow } = context;
  const { host, person } = flow;
  const folder = quote([lentWorktreeOf(host, flow.state)]);
  person.say('Nothing has shown yet that the bug is gone, since no command reproduces it.');
  try {
    await lend(context, commit);
    person.say(`Your worktree now has the fix and no logging. Try it there:\n  cd ${folder}`);
  } catch (error) {
    if (!(error instanceof PlanfoldError)) throw error;
    person.warn(`Your worktree still has the logging, and not the fix. ${error.message}`);
  }
  person.say(`When you no longer need it:\n  git worktree remove ${folder}`);
}

async function sayOnce({ flow }: DebugContext, key: string, lines: readonly string[]): Promise<void> {
  await flow.remember(key, z.null(), () => {
    flow.person.say(lines.join('\n'));
    return null;
  });
}

function row(id: string, text: string): string {
  return `  ${id}  ${oneLine(text, 200)}`;
}
