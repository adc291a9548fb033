import { type Command, Option } from 'commander';
import { commaSeparated } from './values.ts';

/** For every command that reads several plans as one. */
export function addSeveralPlansFlags(command: Command): void {
  const rule = new Option('-r, --rule <rule>', 'how several plans settle a disagreement (default: consensus)');
  command
    .option('--merge-agents', "read a planning folder's sub-plans as one plan")
    .addOption(rule.choices(['consensus', 'priority', 'hierarchy']))
    .option('--ranking <plans>', 'for hierarchy: plans by number or path, the highest first', commaSeparated);
}
