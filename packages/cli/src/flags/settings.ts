import { REQUIRED_EVIDENCE } from '@planfold/core';
import { type Command, Option } from 'commander';
import { hostList, positiveNumber, wholeNumberFrom } from './values.ts';

export const PROJECT_CHECK = 'the project check (default: detected; "" for none)';

/** Flags that override planfold.config.json. None has a default here, or it would always win. */
export function addSettingFlags(command: Command, verify = new Option('--verify <command>', PROJECT_CHECK)): Command {
  return command
    .option('-y, --yes', 'answer yes to every question; a failed task stays failed')
    .optionsGroup('Agents:')
    .option('--agent <name>', 'claude, codex, gemini, qwen, opencode, one from the settings, or auto (default: auto)')
    .addOption(
      new Option('--agent-cmd <command>', 'use any program as the agent; it gets the prompt on stdin').conflicts(
        'agent',
      ),
    )
    .option('--note <text>', 'text for the prompts')
    .optionsGroup('Checks:')
    .addOption(verify)
    .option('--setup <command>', 'prepares each worktree (default: detected; "" for none)')
    .option('--allow-red-base', 'start although the project check fails; it binds from its first pass')
    .option('--no-remember-passes', 'run checks again that have passed before, and check the base before any task')
    .option('--review', 'have a second, read-only agent judge each task that has no check of its own')
    .option('--test-first', 'have another agent write failing tests first for each code task that has no check')
    .addOption(new Option('--require <level>', 'let only this evidence or stronger land').choices(REQUIRED_EVIDENCE))
    .optionsGroup('Limits:')
    .option('--sandbox', 'confine agents, commands, setup and checks to their worktree (Linux)')
    .option('--sandbox-hosts <hosts>', 'the same, with only these hosts in reach ("" for none)', hostList)
    .option('-c, --concurrency <count>', 'tasks at once (default: 4)', wholeNumberFrom(1))
    .option('--check-concurrency <count>', 'project checks at once (default: 2)', wholeNumberFrom(1))
    .option('--retries <count>', 'further attempts after the first fails (default: 2)', wholeNumberFrom(0))
    .option('--timeout <seconds>', 'the limit for an attempt (default: 1800)', positiveNumber)
    .option('--check-timeout <seconds>', 'the limit for a check or setup (default: 900)', positiveNumber)
    .option('--idle-timeout <seconds>', 'how long a built-in agent may stay silent (default: 600)', positiveNumber)
    .option('--max-wait <seconds>', 'how long to wait out an outage or a limit (default: 21600)', positiveNumber)
    .option('--budget <usd>', 'start no attempt once this much is spent', positiveNumber)
    .option('--token-budget <tokens>', 'start no attempt once this many tokens are used', wholeNumberFrom(1))
    .optionsGroup('Results:')
    .option(
      '--auto-commit',
      'tasks are always committed on the run branch; this also brings them to your branch at the end',
    )
    .option('--with-commit', 'the same as --auto-commit')
    .option('--commit-prefix <text>', "replaces the type and scope in each commit's subject")
    .option(
      '--notify <where>',
      'when the run ends or needs you: desktop, ntfy:TOPIC, a webhook address, or none; it is not kept for --continue',
      (where, earlier: string[] = []) => [...earlier, where],
    )
    .option('--no-write-back', 'do not mark finished tasks in the plan')
    .optionsGroup('Options:');
}

/** The settings reach the workflow's own steps, and any run that it starts. */
export function addWorkflowFlags(command: Command, verify?: Option): Command {
  return addSettingFlags(
    command.option('--continue [run]', 'go on with an earlier run; the default is the latest'),
    verify,
  );
}

/** For a workflow that only asks one read-only agent, and so has no use for the other settings. */
export function addOneStepFlags(command: Command): Command {
  return command
    .option('--continue [run]', 'go on after an interruption; the default is the latest')
    .option('--agent <name>', 'the agent to ask (default: auto)')
    .addOption(new Option('--agent-cmd <command>', 'use any program as the agent').conflicts('agent'))
    .option('--note <text>', 'text for the prompt')
    .option('--sandbox', 'confine the agent (Linux)');
}
