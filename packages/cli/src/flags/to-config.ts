import { COMMAND_AGENT, type Config } from '@planfold/core';
import { layered } from '@planfold/runner';

/** The flags that override settings, as commander gives them. */
export interface SettingFlags extends Omit<Config, 'setup' | 'verify' | 'temporal'> {
  yes?: boolean;
  /** It holds secrets, so it never becomes a setting, which would be logged. */
  notify?: string[];
  agentCmd?: string;
  withCommit?: boolean;
  setup?: string;
  verify?: string;
  temporal?: string;
}

const AS_GIVEN = [
  'agent',
  'concurrency',
  'mode',
  'allowRedBase',
  'retries',
  'timeout',
  'checkTimeout',
  'idleTimeout',
  'maxWait',
  'checkConcurrency',
  'note',
  'budget',
  'tokenBudget',
  'review',
  'testFirst',
  'require',
  'inPlace',
  'autoCommit',
  'commitPrefix',
  'remote',
  'sandbox',
  'sandboxHosts',
] as const;

/** Only what was given, so that the settings file fills in the rest. */
export function configFrom(flags: SettingFlags): Config {
  const commandOrNone = (text?: string): string | false | undefined =>
    text === undefined ? undefined : text.trim() || false;
  return layered(
    Object.fromEntries(AS_GIVEN.map((key) => [key, flags[key]])),
    { setup: commandOrNone(flags.setup), verify: commandOrNone(flags.verify), autoCommit: flags.withCommit },
    { temporal: commandOrNone(flags.temporal) },
    // Commander sets a `--no-` flag to true when it is absent.
    flags.writeBack === false ? { writeBack: false } : null,
    flags.rememberPasses === false ? { rememberPasses: false } : null,
    flags.agentCmd?.trim() ? { agent: COMMAND_AGENT, agents: { [COMMAND_AGENT]: { command: flags.agentCmd } } } : null,
  );
}
