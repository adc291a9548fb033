import { notBlank, serverAddress, wholeNumberFrom } from '../flags/values.ts';
import type { AddCommand } from './define-command.ts';

export function addWorkerCommands(add: AddCommand): void {
  add({
    usage: 'worker',
    summary: 'Take attempts and checks from runs on other machines, through Temporal',
    example: 'worker --temporal localhost:7233 --repo git@example.com:team/app.git -c 8',
    load: () => import('../commands/worker.ts'),
  })
    .requiredOption('--temporal <address>', "the Temporal server's host:port", serverAddress)
    .requiredOption('--repo <url>', 'the remote that the runs push to', notBlank)
    .option('-c, --concurrency <count>', 'jobs at once (default: 4)', wholeNumberFrom(1))
    .option('--name <name>', 'how runs show this worker (default: pid@host)')
    .option('--dir <folder>', 'where its clone goes (default: in the state directory)', notBlank);
}
