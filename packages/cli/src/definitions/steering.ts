import { addSettingFlags } from '../flags/settings.ts';
import type { AddCommand } from './define-command.ts';

export function addSteeringCommands(add: AddCommand): void {
  const retry = add({
    usage: 'retry [task...]',
    summary: 'Try failed, skipped or dropped tasks again, and revive what depends on them',
    example: 'retry --failed --note "The API key is in .env now"',
    load: () => import('../commands/retry.ts'),
  })
    .option('--failed', 'every failed task')
    .option('--no-sync', 'do not offer to merge in what your branch has gained');
  const skip = add({
    usage: 'skip <task>',
    summary: 'Leave out a task, and what depends on it; its work is kept',
    example: 'skip TASK-007',
    load: () => import('../commands/skip.ts'),
  });
  const accept = add({
    usage: 'accept <task>',
    summary: "Land a failed task's work whatever its checks say, or confirm a manual task",
    example: 'accept TASK-004 --from my-fix',
    load: () => import('../commands/accept.ts'),
  }).option('--from <ref>', 'land your own fix instead; it has to pass the checks');
  addSettingFlags(retry);
  for (const command of [skip, accept]) command.option('-y, --yes', 'answer yes to every question');
  for (const command of [retry, skip, accept]) command.option('--run <run>', 'the default is the latest');
  add({
    usage: 'approve [run]',
    summary: 'Show the commands that an edit of the plan brought in, and let them run',
    example: 'approve',
    load: () => import('../commands/approve.ts'),
  }).option('-y, --yes', 'answer yes to every question');
  add({
    usage: 'stop [run]',
    summary: 'Stop a run, saving what its agents have written',
    example: 'stop',
    load: () => import('../commands/stop.ts'),
  }).option('-y, --yes', 'answer yes to every question');
}
