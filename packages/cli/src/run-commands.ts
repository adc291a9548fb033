// The commands that start, read and steer runs, with their flags.
import { type Command, Option } from 'commander';
import type { AddCommand } from './define-command.ts';
import { commaSeparated, positiveNumber, wholeNumberFrom } from './flag-values.ts';

export function addRunCommands(add: AddCommand): void {
  const run = add({
    usage: 'run [plan...]',
    summary: 'Run a plan, and leave one checked branch to review',
    example: 'run .task --agent claude -c 4',
    load: () => import('./commands/run.ts'),
  })
    .option('-p, --plan <path>', 'the plan; the default is the newest in the usual places')
    .option('--tag <name>', 'the Task Master tag to read')
    .option('--only <ids>', 'run only these tasks, and what they depend on', commaSeparated)
    .option('--skip <ids>', 'leave out these tasks, and what depends on them', commaSeparated)
    .option('--dry-run', 'show what would run, and start nothing')
    .addOption(
      new Option('--continue [run]', 'go on with a run; the default is the latest').conflicts(['fresh', 'dryRun']),
    )
    .option('--fresh', 'start over, even if this plan has an unfinished or unmerged run')
    .addOption(
      new Option('-m, --mode <mode>', 'how tasks take turns (default: parallel)').choices([
        'parallel',
        'sequential',
        'waves',
      ]),
    )
    .option('--in-place', 'work in the current folder, git or not, with no worktrees and no run branch');
  addSettingFlags(run);
  addReadingCommands(add);
  addSteeringCommands(add);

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

/** Flags that override planfold.config.json. None has a default here, or it would always win. */
function addSettingFlags(command: Command): Command {
  return command
    .option('-y, --yes', 'answer yes to every question; a failed task stays failed')
    .option('--agent <name>', 'claude, codex, gemini, qwen, opencode, one from the settings, or auto (default: auto)')
    .addOption(
      new Option('--agent-cmd <command>', 'use any program as the agent; it gets the prompt on stdin').conflicts(
        'agent',
      ),
    )
    .option('-c, --concurrency <count>', 'tasks at once (default: 4)', wholeNumberFrom(1))
    .option('--verify <command>', 'the project check (default: detected; "" for none)')
    .option('--setup <command>', 'prepares each worktree (default: detected; "" for none)')
    .option('--allow-red-base', 'start although the project check fails; it binds from its first pass')
    .option('--retries <count>', 'further attempts after the first fails (default: 2)', wholeNumberFrom(0))
    .option('--timeout <seconds>', 'the limit for an attempt (default: 1800)', positiveNumber)
    .option('--check-timeout <seconds>', 'the limit for a check or setup (default: 900)', positiveNumber)
    .option('--idle-timeout <seconds>', 'how long a built-in agent may stay silent (default: 600)', positiveNumber)
    .option('--check-concurrency <count>', 'project checks at once (default: 2)', wholeNumberFrom(1))
    .option('--note <text>', 'text for the prompts')
    .option('--budget <usd>', 'start no attempt once this much is spent', positiveNumber)
    .option('--token-budget <tokens>', 'start no attempt once this many tokens are used', wholeNumberFrom(1))
    .option('--review', 'have a second, read-only agent judge each task that has no check of its own')
    .option(
      '--auto-commit',
      'tasks are always committed on the run branch; this also brings them to your branch at the end',
    )
    .option('--with-commit', 'the same as --auto-commit')
    .option('--commit-prefix <text>', "replaces the type and scope in each commit's subject")
    .option('--no-write-back', 'do not mark finished tasks in the plan');
}

function addReadingCommands(add: AddCommand): void {
  add({
    usage: 'status [run]',
    summary: 'Show where a run stands',
    example: 'status --json',
    load: () => import('./commands/status.ts'),
  });
  add({
    usage: 'show <task>',
    summary: "Show one task's diff, failure and cost",
    example: 'show TASK-002',
    load: () => import('./commands/show.ts'),
  }).option('--run <run>', 'the default is the latest');
  add({
    usage: 'report [run]',
    summary: 'Print a pull-request body, weakest evidence first',
    example: 'report | gh pr create --fill --body-file -',
    load: () => import('./commands/report.ts'),
  });
  add({
    usage: 'log [run]',
    summary: "Print a run's events; with --json, one object a line",
    example: 'log --follow',
    load: () => import('./commands/log.ts'),
  }).option('-f, --follow', 'keep printing until the run ends');
  const discoveries = add({
    usage: 'discoveries [run]',
    summary: 'Show what tasks have shared on the discovery board',
    example: 'discoveries --json',
    load: () => import('./commands/discoveries.ts'),
  });
  add(
    {
      usage: 'add <type> <data>',
      summary: 'Add a discovery or a note; data is a JSON object or plain text',
      example: `discoveries add note '{"severity":"critical","message":"Do not touch the billing tables"}'`,
      load: () => import('./commands/add-discovery.ts'),
    },
    discoveries,
  )
    .option('--run <run>', "the default is the calling task's run, or else the latest")
    .option('--worker <name>', 'who found it (default: the calling task, or "user")');
  add({
    usage: 'replay [run]',
    summary: "Write a run's views again from its logs",
    example: 'replay --check',
    load: () => import('./commands/replay.ts'),
  })
    .option('--until <seq>', 'show the run as it was at this event; its own views stay as they are', wholeNumberFrom(1))
    .addOption(new Option('--check', 'write nothing, and exit 1 if a view differs').conflicts(['until', 'output']))
    .option('-o, --output <folder>', 'write the views here instead');
}

function addSteeringCommands(add: AddCommand): void {
  const retry = add({
    usage: 'retry [task...]',
    summary: 'Try failed or skipped tasks again, and revive what depends on them',
    example: 'retry --failed --note "The API key is in .env now"',
    load: () => import('./commands/retry.ts'),
  }).option('--failed', 'every failed task');
  const skip = add({
    usage: 'skip <task>',
    summary: 'Leave out a task, and what depends on it; its work is kept',
    example: 'skip TASK-007',
    load: () => import('./commands/skip.ts'),
  });
  const accept = add({
    usage: 'accept <task>',
    summary: "Land a failed task's work whatever its checks say, or confirm a manual task",
    example: 'accept TASK-004 --from my-fix',
    load: () => import('./commands/accept.ts'),
  }).option('--from <ref>', 'land your own fix instead; it has to pass the checks');
  addSettingFlags(retry);
  for (const command of [skip, accept]) command.option('-y, --yes', 'answer yes to every question');
  for (const command of [retry, skip, accept]) command.option('--run <run>', 'the default is the latest');
  add({
    usage: 'stop [run]',
    summary: 'Stop a run, saving what its agents have written',
    example: 'stop',
    load: () => import('./commands/stop.ts'),
  }).option('-y, --yes', 'answer yes to every question');
}

export function addSetUpCommands(add: AddCommand): void {
  add({
    usage: 'init',
    summary: 'Write planfold.config.json from what is detected here',
    example: 'init',
    load: () => import('./commands/init.ts'),
  })
    .option('--force', 'replace an existing file')
    .option('-y, --yes', 'answer yes to every question');
  add({
    usage: 'doctor',
    summary: 'Check that git, the project and the agents are ready for a run',
    example: 'doctor',
    load: () => import('./commands/doctor.ts'),
  });
}
