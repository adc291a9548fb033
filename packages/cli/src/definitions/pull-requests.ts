import { Option } from 'commander';
import { positiveNumber } from '../flags/values.ts';
import type { AddCommand } from './define-command.ts';

export function addPullRequestCommand(add: AddCommand): void {
  add({
    usage: 'pr [run]',
    summary: "Push a run's branch, and open or update its pull request through gh or glab",
    example: 'pr --base upstream/main --remote origin',
    load: () => import('../commands/pr.ts'),
  })
    .option(
      '--base <branch>',
      'the branch to merge into, or REMOTE/BRANCH (default: the one that the run started from)',
    )
    .option('--remote <name>', "where to push (default: remote.pushDefault, or else the base's remote)")
    .option('--title <text>', 'its title (default: from the plan; an update keeps the one it has)')
    .option('--draft', 'make it a draft, which is the default while anything is failed, questioned or unfinished')
    .addOption(new Option('--ready', 'make it no draft').conflicts('draft'))
    .addOption(
      new Option('--issues', 'instead, file each failed task as an issue').conflicts(['title', 'draft', 'ready']),
    )
    .addOption(
      new Option('--feedback', 'instead, have agents work on its unresolved review comments and failed CI').conflicts([
        'title',
        'draft',
        'ready',
        'issues',
      ]),
    )
    .option('--dry-run', 'show what it would do, and change nothing')
    .option('-y, --yes', 'answer yes to every question')
    .optionsGroup('With --feedback:')
    .option('--from <logins>', 'also take the comments of these people, who have no write access')
    .option('--anyone', "take everybody's comments")
    .option('--agent <name>', "the agent that does the work (default: the run's)")
    .addOption(new Option('--agent-cmd <command>', 'use any program as that agent').conflicts('agent'))
    .option('--budget <usd>', 'start no attempt once the run has spent this much', positiveNumber);
}
