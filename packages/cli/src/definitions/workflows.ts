import { Option } from 'commander';
import { addOneStepFlags, addWorkflowFlags } from '../flags/settings.ts';
import { commaSeparated, wholeNumberFrom } from '../flags/values.ts';
import type { AddCommand } from './define-command.ts';

export function addWorkflowCommands(add: AddCommand): void {
  addDebug(add);
  addRemediate(add);
  addDo(add);
  addClose(add);
}

function addClose(add: AddCommand): void {
  const close = add({
    usage: 'close [run]',
    summary: "Draw lessons from a run or a debugging session, and add those you accept to the project's rules",
    example: 'close --dry-run',
    load: () => import('../commands/close.ts'),
  })
    .option('--dry-run', 'ask the agent and show the diff, but write nothing; --continue can accept it later')
    .option('-y, --yes', 'accept all that is proposed');
  addOneStepFlags(close);
}

function addDebug(add: AddCommand): void {
  const debug = add({
    usage: 'debug [bug...]',
    summary: "Find a bug's cause by logging what really happens, then fix it",
    example: 'debug "the total ignores discounts" --repro "npm test -- cart"',
    load: () => import('../commands/debug.ts'),
  })
    .option('--repro <command>', 'fails while the bug is there; without it, you reproduce the bug yourself')
    .option('--task <id>', 'debug the saved work of a failed task, with its check as the reproduction')
    .option('--run <run>', 'with --task: its run (default: the latest with such a task)')
    .option('--scope <paths>', 'look and log only in these files, folders or globs', commaSeparated)
    .option('--focus <component>', 'the part that you suspect')
    .addOption(
      new Option('--depth <depth>', 'deep asks for five hypotheses and a wider search').choices(['standard', 'deep']),
    )
    .option('--fresh', 'start over, although this bug has an unfinished session')
    .option('--clean', 'only remove debug regions from the files in the current folder');
  addWorkflowFlags(debug);
}

function addRemediate(add: AddCommand): void {
  const remediate = add({
    usage: 'remediate [scope...]',
    summary: 'Find the gaps in one repository or several, then plan, fix and audit them',
    example: 'remediate src/payments',
    load: () => import('../commands/remediate.ts'),
  })
    .option('--focus <text>', 'what the analysis should look at hardest')
    .option('--since <commit>', 'with audit: where the changes to look at begin')
    .option('--audit-loops <count>', 'how often an audit may lead to more work (default: 2)', wholeNumberFrom(0))
    .addHelpText(
      'after',
      `
Scopes:
  <path>...     analyse these repositories, folders or files (default: this repository)
  all           analyse every repository in this folder
  plans/<name>  carry out a plan that exists; plans/ means all of them
  batch <n>     carry out the plans from that batch on
  audit         only audit recent changes
  calibrate     turn the history of earlier passes into project rules`,
    );
  addWorkflowFlags(remediate);
}

function addDo(add: AddCommand): void {
  const types = ['bugfix', 'feature', 'refactor', 'analysis', 'brainstorm', 'discovery', 'cleanup', 'batch-planning'];
  const chain = add({
    usage: 'do [request...]',
    summary: 'Pick the commands that fit a request, and run them one after another',
    example: 'do "add a --quiet flag"',
    load: () => import('../commands/do.ts'),
  })
    .addOption(new Option('--type <type>', 'the kind of work (default: by its words, or else an agent)').choices(types))
    .option('--chain <steps>', 'these steps instead, such as analyze,plan,run; also with --continue', commaSeparated)
    .option('--skip <steps>', 'leave these steps out; also with --continue', commaSeparated)
    .addOption(
      new Option(
        '--depth <depth>',
        'how thorough to be; giving it rules out a small plan (default: by the request)',
      ).choices(['standard', 'deep']),
    )
    .option('--repro <command>', 'for a bugfix: fails while the bug is there')
    .option('-p, --plan <plans>', 'for batch-planning: the plans (default: those in the request)', commaSeparated)
    .option('--dry-run', 'show the chain, or a guess at it, and start nothing');
  addWorkflowFlags(chain);
}
