import { Option } from 'commander';
import type { AddCommand } from './define-command.ts';

export function addMergeCommands(add: AddCommand): void {
  add({
    usage: 'merge [run]',
    summary: "Bring a run's branch to yours, once the project check passes on the result",
    example: 'merge --all --cleanup',
    load: () => import('../commands/merge.ts'),
  })
    .option('--group <id>', "merge this group's latest run")
    .addOption(new Option('--all', 'merge every group of the plan, dependencies first').conflicts('group'))
    .option('--cascade', 'first merge the groups that it depends on')
    .option('--force', 'overrule a refusal, though never a failed check; with a clean-up, delete unmerged work too')
    .option('--squash', 'make one commit of all its work')
    .option('--into <branch>', 'the branch to move (default: the one that the run started from)')
    .option('--push', 'push the result; if the remote refuses, nothing changes')
    .addOption(
      new Option('--revert', "add a commit that takes the run's work out again").conflicts([
        'all',
        'cascade',
        'squash',
        'cleanup',
        'cleanupAll',
        'continue',
        'resolve',
      ]),
    )
    .option('--cleanup', 'afterwards, delete its branch and refs, and the idle worktrees')
    .option('--cleanup-all', 'do that for every merged run; alone, it merges nothing')
    .option('--dry-run', 'say what would happen, conflicts included, and change nothing')
    .addOption(
      new Option('--continue', 'finish a merge whose conflicts you have resolved').conflicts([
        'all',
        'cascade',
        'squash',
        'into',
        'resolve',
        'agent',
        'agentCmd',
      ]),
    )
    .addOption(
      new Option('--resolve <who>', 'who resolves a conflict (default: ask, or else hand)').choices(['agent', 'hand']),
    )
    .option('--agent <name>', "the agent that resolves a conflict (default: the run's)")
    .addOption(new Option('--agent-cmd <command>', 'use any program as that agent').conflicts('agent'))
    .option('--no-remember-passes', 'run the check again, although an earlier merge or check saw it pass')
    .option('--no-write-back', 'do not mark finished tasks in the plan')
    .option('-y, --yes', 'answer yes to every question');
}
