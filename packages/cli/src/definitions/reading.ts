import { Option } from 'commander';
import { hostName, portNumber, wholeNumberFrom } from '../flags/values.ts';
import type { AddCommand } from './define-command.ts';

export function addReadingCommands(add: AddCommand): void {
  add({
    usage: 'status [run]',
    summary: 'Show where a run stands',
    example: 'status --json',
    load: () => import('../commands/status.ts'),
  })
    .option('--web', 'follow and steer it in a browser, until Ctrl-C')
    .addOption(
      new Option('--port <port>', "the page's port (default: any free one)")
        .argParser(portNumber)
        .implies({ web: true }),
    )
    .addOption(
      new Option('--tunnel-host <name>', 'also answer to this host name, for a tunnel of your own')
        .argParser(hostName)
        .implies({ web: true }),
    );
  add({
    usage: 'show <task>',
    summary: "Show one task's diff, failure and cost",
    example: 'show TASK-002',
    load: () => import('../commands/show.ts'),
  }).option('--run <run>', 'the default is the latest');
  add({
    usage: 'report [run]',
    summary: 'Print the body that "pr" sends: what was built, what needs a look, and the evidence',
    example: 'report > body.md',
    load: () => import('../commands/report.ts'),
  });
  add({
    usage: 'log [run]',
    summary: "Print a run's events; with --json, one object a line",
    example: 'log --follow',
    load: () => import('../commands/log.ts'),
  }).option('-f, --follow', 'keep printing until the run ends');
  const discoveries = add({
    usage: 'discoveries [run]',
    summary: 'Show what tasks have shared on the discovery board',
    example: 'discoveries --json',
    load: () => import('../commands/discoveries.ts'),
  });
  add(
    {
      usage: 'add <type> <data>',
      summary: 'Add a discovery or a note; data is a JSON object or plain text',
      example: `discoveries add note '{"severity":"critical","message":"Do not touch the billing tables"}'`,
      load: () => import('../commands/add-discovery.ts'),
    },
    discoveries,
  )
    .option('--run <run>', "the default is the calling task's run, or else the latest")
    .option('--worker <name>', 'who found it (default: the calling task, or "user")');
  add({
    usage: 'replay [run]',
    summary: "Write a run's views again from its logs",
    example: 'replay --check',
    load: () => import('../commands/replay.ts'),
  })
    .option('--until <seq>', 'show the run as it was at this event; its own views stay as they are', wholeNumberFrom(1))
    .addOption(new Option('--check', 'write nothing, and exit 1 if a view differs').conflicts(['until', 'output']))
    .option('-o, --output <folder>', 'write the views here instead');
}
