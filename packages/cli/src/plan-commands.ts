import { type Command, Option } from 'commander';
import type { AddCommand } from './define-command.ts';
import { commaSeparated } from './flag-values.ts';
import { addGroupFlags } from './merging/group-flags.ts';

export function addPlanCommands(add: AddCommand): void {
  const check = add({
    usage: 'check [plan...]',
    summary: 'Validate a plan, and show what a run would do',
    example: 'check specs/001-login/tasks.md',
    load: () => import('./commands/check.ts'),
  })
    .option('-p, --plan <paths>', 'the plan, or several with commas; the default is the newest in the usual places')
    .option('--tag <name>', 'the Task Master tag to read')
    .option('--graph', 'print the dependencies as a Mermaid flowchart')
    .option('-y, --yes', 'take the newest plan without asking')
    .option('--groups', 'also show the execution groups, and write execution-strategy.md');
  addGroupFlags(check);
  addMergingFlags(check);
  const mergePlans = add({
    usage: 'merge-plans [plan-or-pattern...]',
    summary: 'Make one plan out of several, and report what they disagree on',
    example: 'merge-plans .taskmaster/tasks/tasks.json tasks.csv --rule priority',
    load: () => import('./commands/merge-plans.ts'),
  })
    .option('-o, --output <folder>', 'where to write (default: a folder under .workflow/.merged)')
    .option('--tag <name>', 'the Task Master tag to read; FILE#TAG sets it for one plan')
    .option('-y, --yes', 'ask nothing: without --ranking, plans rank in the order given');
  addMergingFlags(mergePlans);
  add({
    usage: 'convert <plan>',
    summary: 'Write a plan of any format as .task/*.json',
    example: 'convert tasks.csv -o plans/login',
    load: () => import('./commands/convert.ts'),
  })
    .requiredOption('-o, --output <folder>', 'the folder that gets the .task folder')
    .option('--tag <name>', 'the Task Master tag to read');
}

/** For every command that reads several plans as one. */
export function addMergingFlags(command: Command): void {
  const rule = new Option('-r, --rule <rule>', 'how several plans settle a disagreement (default: consensus)');
  command
    .option('--merge-agents', "read a planning folder's sub-plans as one plan")
    .addOption(rule.choices(['consensus', 'priority', 'hierarchy']))
    .option('--ranking <plans>', 'for hierarchy: plans by number or path, the highest first', commaSeparated);
}
