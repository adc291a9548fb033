import type { AddCommand } from './define-command.ts';

export function addMergeCommands(add: AddCommand): void {
  add({
    usage: 'merge [run]',
    summary: "Bring a run's branch to yours, once the project check passes on the result",
    example: 'merge',
    load: () => import('./commands/merge.ts'),
  })
    .option('--into <branch>', 'the branch to move (default: the one that the run started from)')
    .option('--force', 'merge what has landed although the run is unfinished')
    .option('--no-write-back', 'do not mark finished tasks in the plan')
    .option('-y, --yes', 'answer yes to every question');
}
