import type { AddCommand } from './define-command.ts';

export function addHousekeepingCommands(add: AddCommand): void {
  add({
    usage: 'runs',
    summary: 'List every run with its state, whether it is merged, and its disk use',
    example: 'runs --json',
    load: () => import('../commands/runs.ts'),
  }).option('--archived', 'list the archived runs too');
  add({
    usage: 'clean [run]',
    summary: 'Remove the branches, refs and worktrees of merged runs; the logs stay',
    example: 'clean --dry-run',
    load: () => import('../commands/clean.ts'),
  })
    .option('--archive', "also put finished runs' folders away, in .workflow/.archive")
    .option('--dry-run', 'say what would be removed and how much that frees, and change nothing')
    .option('-y, --yes', 'ask nothing, and keep all work that is not merged');
}
