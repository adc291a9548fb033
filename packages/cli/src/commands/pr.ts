import { type Filed, fileIssues, type Proposal, pullRequest, type PullRequestOptions } from '@planfold/app';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { actHere } from '../runs/act.ts';
import { type Terminal, toned } from '../terminal.ts';

interface PrOptions extends PullRequestOptions {
  ready?: boolean;
  issues?: boolean;
  yes?: boolean;
}

export async function execute([run]: string[], options: PrOptions, terminal: Terminal): Promise<ExitCode> {
  const request = { ...options, run, draft: options.ready ? false : options.draft };
  if (options.issues) printFiled(await actHere(terminal, options, (context) => fileIssues(context, request)), terminal);
  else printProposal(await actHere(terminal, options, (context) => pullRequest(context, request)), terminal);
  return EXIT.done;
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
