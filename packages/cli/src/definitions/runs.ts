import { type Command, Option } from 'commander';
import { addGroupFlags } from '../flags/groups.ts';
import { addSettingFlags } from '../flags/settings.ts';
import { addSeveralPlansFlags } from '../flags/several-plans.ts';
import { commaSeparated, hostName, portNumber } from '../flags/values.ts';
import { addWorkerFlags } from '../flags/workers.ts';
import type { AddCommand } from './define-command.ts';

export function addRunCommands(add: AddCommand): void {
  const run = add({
    usage: 'run [plan...]',
    summary: 'Run a plan, or issues as gh:12,15, and leave one checked branch to review',
    example: 'run .task --agent claude -c 4',
    load: () => import('../commands/run.ts'),
  })
    .option('--dry-run', 'show what would run, and start nothing')
    .option('--no-sync', 'when a run is continued, do not offer to merge in what your branch has gained')
    .addOption(
      new Option(
        '--infer',
        'have a read-only agent propose dependencies, files and checks, as "check --infer" shows them',
      ).conflicts(['dryRun', 'continue', 'group']),
    )
    .addOption(
      new Option(
        '--reread',
        "with --continue: take this release's reading of a plan that an older one read otherwise",
      ).conflicts(['fresh', 'dryRun']),
    );
  addRunFlags(run, ['fresh', 'dryRun']);
  const watch = add({
    usage: 'watch [plan...]',
    summary: 'Check a plan on each save and serve its page; with --run, keep a run in step with it',
    example: 'watch .task --run --detach',
    load: () => import('../commands/watch.ts'),
  })
    .option('--run', 'run the plan, and apply each edit to the run; the flags of a run are for this')
    .option('--port <port>', 'the port of the page (default: any free one)', portNumber)
    .option('--tunnel-host <name>', 'have the page answer to this host name too, for a tunnel of your own', hostName)
    .option('--detach', 'go on in the background')
    .addOption(
      new Option('--stop', "end this plan's watch, or with no plan every one here").conflicts(['run', 'detach']),
    )
    .addOption(new Option('--detached <plan>').hideHelp());
  addRunFlags(watch, []);
}

function addRunFlags(command: Command, atOddsWithContinue: string[]): void {
  command
    .option('-p, --plan <paths>', 'the plan, or several with commas; the default is the newest in the usual places')
    .option('--tag <name>', 'the Task Master tag, or the reading of a Markdown plan')
    .option('--only <ids>', 'run only these tasks, and what they depend on', commaSeparated)
    .option('--skip <ids>', 'leave out these tasks, and what depends on them', commaSeparated)
    .addOption(
      new Option('--continue [run]', 'go on with a run; the default is the latest').conflicts(atOddsWithContinue),
    )
    .option('--fresh', 'start over, even if this plan has an unfinished or unmerged run')
    .addOption(
      new Option('-m, --mode <mode>', 'how tasks take turns (default: parallel)').choices([
        'parallel',
        'sequential',
        'waves',
      ]),
    )
    .option('--in-place', 'work in the current folder, git or not, with no worktrees and no run branch');
  addSettingFlags(command);
  command
    .optionsGroup('Execution groups:')
    .option('--group <id>', 'run one execution group, on its own branch, after the groups that it depends on');
  addGroupFlags(command);
  addSeveralPlansFlags(command.optionsGroup('Several plans:'));
  addWorkerFlags(command.optionsGroup('Other machines:'));
}
