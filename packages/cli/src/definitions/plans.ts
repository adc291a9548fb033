import { Option } from 'commander';
import { addGroupFlags } from '../flags/groups.ts';
import { addOneStepFlags } from '../flags/settings.ts';
import { addSeveralPlansFlags } from '../flags/several-plans.ts';
import type { AddCommand } from './define-command.ts';

export function addPlanCommands(add: AddCommand): void {
  const check = add({
    usage: 'check [plan...]',
    summary: 'Validate a plan, and show what a run would do',
    example: 'check specs/001-login/tasks.md',
    load: () => import('../commands/check.ts'),
  })
    .option('-p, --plan <paths>', 'the plan, or several with commas; the default is the newest in the usual places')
    .option('--tag <name>', 'the Task Master tag, or the reading of a Markdown plan')
    .option('--graph', 'print the dependencies as a Mermaid flowchart')
    .option('-y, --yes', "ask nothing: take the newest plan, and approve the agent's command")
    .option('--groups', 'also show the execution groups, and write execution-strategy.md');
  addGroupFlags(check);
  addSeveralPlansFlags(check);
  check
    .optionsGroup('Inferring:')
    .option('--infer', 'have a read-only agent propose dependencies, files and checks for a plan that states no order')
    .option('--agent <name>', 'the agent to ask (default: auto)')
    .addOption(new Option('--agent-cmd <command>', 'use any program as the agent').conflicts('agent'))
    .option('--sandbox', 'confine the agent (Linux)');
  const mergePlans = add({
    usage: 'merge-plans [plan-or-pattern...]',
    summary: 'Make one plan out of several, and report what they disagree on',
    example: 'merge-plans .taskmaster/tasks/tasks.json tasks.csv --rule priority',
    load: () => import('../commands/merge-plans.ts'),
  })
    .option('-o, --output <folder>', 'where to write (default: a folder under .workflow/.merged)')
    .option('--tag <name>', 'the Task Master tag, or the reading of a Markdown plan; FILE#TAG sets it for one plan')
    .option('-y, --yes', 'ask nothing: without --ranking, plans rank in the order given');
  addSeveralPlansFlags(mergePlans);
  mergePlans
    .optionsGroup('Proposing:')
    .option('--propose', 'have a read-only agent propose how to settle approaches that clash; -y accepts it all');
  addOneStepFlags(mergePlans);
  add({
    usage: 'convert <plan>',
    summary: 'Write a plan of any format as .task/*.json',
    example: 'convert tasks.csv -o plans/login',
    load: () => import('../commands/convert.ts'),
  })
    .requiredOption('-o, --output <folder>', 'the folder that gets the .task folder')
    .option('--tag <name>', 'the Task Master tag, or the reading of a Markdown plan');
}
