import type { AddCommand } from './define-command.ts';

export function addPlanCommands(add: AddCommand): void {
  add({
    usage: 'check [plan...]',
    summary: 'Validate a plan, and show what a run would do',
    example: 'check specs/001-login/tasks.md',
    load: () => import('./commands/check.ts'),
  })
    .option('-p, --plan <path>', 'the plan; the default is the newest in the usual places')
    .option('--tag <name>', 'the Task Master tag to read')
    .option('--graph', 'print the dependencies as a Mermaid flowchart')
    .option('-y, --yes', 'take the newest plan without asking');
  add({
    usage: 'convert <plan>',
    summary: 'Write a plan of any format as .task/*.json',
    example: 'convert tasks.csv -o plans/login',
    load: () => import('./commands/convert.ts'),
  })
    .requiredOption('-o, --output <folder>', 'the folder that gets the .task folder')
    .option('--tag <name>', 'the Task Master tag to read');
}
