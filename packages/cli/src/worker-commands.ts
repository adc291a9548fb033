// More than one machine: the worker command, and the flags that send a run to workers.
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { AddCommand } from './define-command.ts';
import { wholeNumberFrom } from './flag-values.ts';
import { reachWorkersThroughTemporal } from './reach-workers.ts';

export function addWorkerCommands(add: AddCommand): void {
  reachWorkersThroughTemporal();
  add({
    usage: 'worker',
    summary: 'Take attempts and checks from runs on other machines, through Temporal',
    example: 'worker --temporal localhost:7233 --repo git@example.com:team/app.git -c 8',
    load: () => import('./commands/worker.ts'),
  })
    .requiredOption('--temporal <address>', "the Temporal server's host:port", serverAddress)
    .requiredOption('--repo <url>', 'the remote that the runs push to', notBlank)
    .option('-c, --concurrency <count>', 'jobs at once (default: 4)', wholeNumberFrom(1))
    .option('--name <name>', 'how runs show this worker (default: pid@host)')
    .option('--dir <folder>', 'where its clone goes (default: in the state directory)', notBlank);
}

export function addWorkerFlags(run: Command): void {
  run
    .addOption(
      new Option('--temporal <address>', `hand attempts and checks to this Temporal server's workers ("" for none)`)
        .argParser((text) => (text.trim() === '' ? '' : serverAddress(text)))
        .conflicts('inPlace'),
    )
    .option('--remote <name>', 'the git remote that this run shares with its workers (default: origin)', notBlank);
}

function serverAddress(text: string): string {
  if (/^(\[[\da-f:]+\]|[\w.-]+)(:\d+)?$/i.test(text.trim())) return text.trim();
  throw new InvalidArgumentError('Give a host and a port, with no scheme, as in localhost:7233.');
}

function notBlank(text: string): string {
  if (text.trim() !== '') return text.trim();
  throw new InvalidArgumentError('It must not be empty.');
}
