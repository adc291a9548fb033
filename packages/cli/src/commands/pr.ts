import {
  type Filed,
  fileIssues,
  type Proposal,
  pullRequest,
  type PullRequestOptions,
  takeFeedback,
} from '@planfold/app';
import { PlanfoldError, summarize } from '@planfold/core';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { configFrom, type SettingFlags } from '../flags/to-config.ts';
import { actHere } from '../runs/act.ts';
import { type Terminal, toned } from '../terminal.ts';

interface PrOptions extends PullRequestOptions, Pick<SettingFlags, 'agent' | 'agentCmd' | 'budget'> {
  feedback?: boolean;
  from?: string;
  anyone?: boolean;
  ready?: boolean;
  issues?: boolean;
  yes?: boolean;
}

export async function execute([run]: string[], options: PrOptions, terminal: Terminal): Promise<ExitCode> {
  if (options.feedback) return workOnFeedback({ ...options, run }, terminal);
  if ((options.from ?? options.anyone ?? options.agent ?? options.agentCmd ?? options.budget) !== undefined)
    throw new PlanfoldError(
      '--from, --anyone, --agent, --agent-cmd and --budget go with --feedback.',
      'Add it, or leave them out.',
    );
  const request = { ...options, run, draft: options.ready ? false : options.draft };
  if (options.issues) printFiled(await actHere(terminal, options, (context) => fileIssues(context, request)), terminal);
  else printProposal(await actHere(terminal, options, (context) => pullRequest(context, request)), terminal);
  return EXIT.done;
}

async function workOnFeedback(
  { from, agent, agentCmd, budget, ...options }: PrOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  const request = { ...options, from: from?.split(/[\s,]+/), flags: configFrom({ agent, agentCmd, budget }) };
  const inner = terminal.nested({ isShared: false, givesNoAdvice: true });
  const { ending, state, takenBy, found } = await actHere(inner, options, (context) => takeFeedback(context, request));
  terminal.json({ ...summarize(state), ...found });
  if (options.dryRun) terminal.say('This was a dry run: nothing was changed.');
  if (takenBy === 'nobody') return EXIT[ending];
  if (takenBy === 'its writer')
    terminal.say(`Process ${state.writer.pid}, which is running ${state.run}, has taken it.`);
  else if (ending !== 'done') terminal.say('\nSee what is left: ', toned('cyan', `planfold status ${state.run}`));
  terminal.say('\nNothing has been pushed. To update the pull request: ', toned('cyan', `planfold pr ${state.run}`));
  return EXIT[ending];
}

function printProposal(proposal: Proposal, terminal: Terminal): void {
  const { action, title, body, base, head, url, draft } = proposal;
  terminal.json(proposal);
  const kind = draft ? 'draft pull request' : 'pull request';
  if (action === 'opened' || action === 'updated')
    return terminal.say(`${action === 'opened' ? 'Opened a' : 'Updated the'} ${kind}: `, toned('cyan', url ?? ''));
  if (!terminal.wantsJson) terminal.say(toned('bold', title), `\n\n${body}`);
  if (action === 'none') return terminal.say(`Would push ${head}, for a ${kind} into ${base}. Nothing was changed.`);
  terminal.say(
    `Pushed ${head}. Neither gh nor glab is there for this remote, so open the ${kind} into ${base} yourself.`,
  );
  if (url) terminal.say(toned('cyan', url));
}

function printFiled(filed: Filed, terminal: Terminal): void {
  terminal.json(filed);
  if (filed.issues.length === 0) terminal.say(`No task of ${filed.run} has failed, so there is nothing to file.`);
  for (const { task, title, body, url, is_new: isNew } of filed.issues) {
    if (!isNew) terminal.say(`${task} has an issue already: ${url}`);
    else if (url === null) terminal.say(toned('bold', `Would file ${task} as: ${title}`), `\n\n${body}\n`);
  }
}
