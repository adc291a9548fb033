import { type Command, Option } from 'commander';
import { notBlank, serverAddress } from './values.ts';

export function addWorkerFlags(run: Command): void {
  run
    .addOption(
      new Option('--temporal <address>', `hand attempts and checks to this Temporal server's workers ("" for none)`)
        .argParser((text) => (text.trim() === '' ? '' : serverAddress(text)))
        .conflicts('inPlace'),
    )
    .option('--remote <name>', 'the git remote that this run shares with its workers (default: origin)', notBlank);
}
