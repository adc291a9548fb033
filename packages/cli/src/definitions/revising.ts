import { Option } from 'commander';
import { addSettingFlags } from '../flags/settings.ts';
import { noteOnLine } from '../flags/values.ts';
import type { AddCommand } from './define-command.ts';

export function addRevisingCommands(add: AddCommand): void {
  const drop = add({
    usage: 'drop <task>',
    summary: "Take a landed task off the run's branch by a checked revert; retry brings it back",
    example: 'drop TASK-007',
    load: () => import('../commands/drop.ts'),
  }).option('--cascade', 'also take out the landed tasks that depend on it');
  const redo = add({
    usage: 'redo <task>',
    summary: "Have an agent change a task's landed work, as --note or --at says",
    example: 'redo TASK-003 --note "Keep the old flag" --at "src/cli.ts:40: This can throw"',
    load: () => import('../commands/redo.ts'),
  }).option(
    '--at <file:line: text>',
    'a note on one line, which the agent gets with that code; repeatable',
    noteOnLine,
  );
  const tell = add({
    usage: 'tell <task> <text...>',
    summary: 'Give a note to a task that is at work or still to start; it costs no retry',
    example: 'tell TASK-005 "Use the helper in src/dates.ts"',
    load: () => import('../commands/tell.ts'),
  }).option('-y, --yes', 'answer yes to every question');
  const sync = add({
    usage: 'sync [run]',
    summary: "Merge your branch into the run's, once every landed check passes on the result",
    example: 'sync --resolve agent',
    load: () => import('../commands/sync.ts'),
  })
    .option('--from <branch>', 'what to merge in (default: the branch that the run started from)')
    .addOption(
      new Option('--resolve <who>', 'who resolves a conflict (default: ask, or else hand)').choices(['agent', 'hand']),
    )
    .addOption(
      new Option('--continue', 'finish a sync whose conflicts you have resolved').conflicts(['from', 'resolve']),
    );
  for (const command of [drop, redo, tell]) command.option('--run <run>', 'the default is the latest');
  for (const command of [drop, redo, tell, sync])
    command.option('--dry-run', 'say what would happen, and change nothing');
  for (const command of [drop, redo, sync]) addSettingFlags(command);
}
