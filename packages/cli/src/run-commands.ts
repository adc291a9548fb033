// The commands that start, read and steer runs, with their flags.
import { type Command, Option } from 'commander';
import type { AddCommand } from './define-command.ts';
import { commaSeparated, portNumber, wholeNumberFrom } from './flag-values.ts';
import { addGroupFlags } from './merging/group-flags.ts';
import { addMergingFlags } from './plan-commands.ts';
import { addSettingFlags } from './setting-flags.ts';
import { addWorkerFlags } from './worker-commands.ts';

export function addRunCommands(add: AddCommand): void {
  const run = add({
    usage: 'run [plan...]',
    summary: 'Run a plan, and leave one checked branch to review',
    example: 'run .task --agent claude -c 4',
    load: () => import('./commands/run.ts'),
  }).option('--dry-run', 'show what would run, and start nothing');
  addRunFlags(run, ['fresh', 'dryRun']);
  const watch = add({
    usage: 'watch [plan...]',
    summary: 'Check a plan on each save and serve its page; with --run, keep a run in step with it',
    example: 'watch .task --run --detach',
    load: () => import('./commands/watch.ts'),
  })
    .option('--run', 'run the plan, and apply each edit to the run; the flags of a run are for this')
    .option('--port <port>', 'the port of the page (default: any free one)', portNumber)
    .option('--detach', 'go on in the background')
    .addOption(
      new Option('--stop', "end this plan's watch, or with no plan every one here").conflicts(['run', 'detach']),
    )
    .addOption(new Option('--detached <plan>').hideHelp());
  addRunFlags(watch, []);
  addReadingCommands(add);
  addSteeringCommands(add);
}

function addRunFlags(command: Command, atOddsWithContinue: string[]): void {
  command
    .option('-p, --plan <paths>', 'the plan, or several with commas; the default is the newest in the usual places')
    .option('--tag <name>', 'the Task Master tag to read')
    .option('--only <ids>', 'run only these tasks, and what they depend on', commaSeparated)
    .option('--skip <ids>', 'leave out these tasks, and what depends on them', commaSeparated)
    .addOption(
      new Option('--continue [run]', 'go on with a run; the default is the latest').conflicts(atOddsWithContinue),
    )
    .option('--fresh', 'start over, even if this plan has an unfinished or unmerged run')
    .addOption(
      new Option('-m, --mode <mode>', 'how tasks take turns (default: parallel)').choices([
        'parallel',
        'sequential',
        'waves',
      ]),
    )
    .option('--in-place', 'work in the current folder, git or not, with no worktrees and no run branch')
    .option('--group <id>', 'run one execution group, on its own branch, after the groups that it depends on');
  addMergingFlags(command);
  addSettingFlags(addGroupFlags(command));
  addWorkerFlags(command);
}

function addReadingCommands(add: AddCommand): void {
  add({
    usage: 'status [run]',
    summary: 'Show where a run stands',
    example: 'status --json',
    load: () => import('./commands/status.ts'),
  })
    .option('--web', 'follow and steer it in a browser, until Ctrl-C')
    .addOption(
      new Option('--port <port>', "the page's port (default: any free one)")
        .argParser(portNumber)
        .implies({ web: true }),
    );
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
    usage: 'approve [run]',
    summary: 'Show the commands that an edit of the plan brought in, and let them run',
    example: 'approve',
    load: () => import('./commands/approve.ts'),
  }).option('-y, --yes', 'answer yes to every question');
  add({
    usage: 'stop [run]',
    summary: 'Stop a run, saving what its agents have written',
    example: 'stop',
    load: () => import('./commands/stop.ts'),
  }).option('-y, --yes', 'answer yes to every question');
}

export function addSetUpCommands(add: AddCommand): void {
  add({
    usage: 'demo',
    summary: 'Run an example plan in a scratch repository; it needs no agent and no key',
    example: 'demo',
    load: () => import('./commands/demo.ts'),
  });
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
  add({
    usage: 'mcp',
    summary: 'Serve MCP on stdio, so that your own agent can check plans and follow and steer runs',
    example: 'mcp --allow-run',
    load: () => import('./commands/mcp.ts'),
  }).option('--allow-run', "let the agent start and stop runs; a plan's commands then run without your approval");
}
