import type { AddCommand } from './define-command.ts';

export function addSetUpCommands(add: AddCommand): void {
  add({
    usage: 'demo',
    summary: 'Run an example plan in a scratch repository; it needs no agent and no key',
    example: 'demo',
    load: () => import('../commands/demo.ts'),
  });
  add({
    usage: 'init',
    summary: 'Write planfold.config.json from what is detected here',
    example: 'init',
    load: () => import('../commands/init.ts'),
  })
    .option('--force', 'replace an existing file')
    .option('-y, --yes', 'answer yes to every question');
  add({
    usage: 'doctor',
    summary: 'Check that git, the project and the agents are ready for a run',
    example: 'doctor',
    load: () => import('../commands/doctor.ts'),
  });
  add({
    usage: 'mcp',
    summary: 'Serve MCP on stdio, so that your own agent can check plans and follow and steer runs',
    example: 'mcp --allow-run',
    load: () => import('../commands/mcp.ts'),
  }).option('--allow-run', "let the agent start and stop runs; a plan's commands then run without your approval");
}
