import * as z from 'zod';
import { REQUIRED_EVIDENCE } from './judging/levels.ts';
import { hostsSchema, sandboxLimitsSchema } from './sandbox.ts';

const command = z.string().trim().min(1);
const count = z.int().min(1);
// Node's timers overflow a little past 24 days.
const seconds = z.number().positive().max(2_000_000);
const complexity = z.enum(['low', 'medium', 'high']);

/** The name that the program of `--agent-cmd` goes by. */
export const COMMAND_AGENT = 'command';

/** The `kind` of an agent whose command speaks the Agent Client Protocol. */
export const ACP_KIND = 'acp';

export const agentSettingsSchema = z.strictObject({
  kind: z
    .string()
    .optional()
    .describe(
      'The built-in agent that this entry configures, when its name is not one. Or "acp", for a command that speaks the Agent Client Protocol.',
    ),
  command: command
    .optional()
    .describe('Any program to use as the agent. Unless its kind is "acp", it gets the prompt on stdin.'),
  model: z.string().optional(),
  args: z.array(z.string()).optional().describe("Extra arguments for the agent's CLI."),
  settingsFile: z.string().optional().describe('A settings file for Claude Code. May start with ~.'),
  envFile: z.string().optional().describe('A file of NAME=value lines for this agent alone. May start with ~.'),
});
export type AgentSettings = z.output<typeof agentSettingsSchema>;

const routingRuleSchema = z.strictObject({
  type: z.union([z.string(), z.array(z.string())]).optional(),
  complexity: z.union([complexity, z.array(complexity)]).optional(),
  agent: z.string().optional(),
  model: z.string().optional(),
});

/** What `planfold.config.json` may hold. Flags give the same keys. */
export const configSchema = z
  .strictObject({
    $schema: z.string(),
    agent: z.string().describe('The agent to use, or "auto" to route each task.'),
    agents: z.record(z.string(), agentSettingsSchema),
    routing: z.array(routingRuleSchema).describe('Under "auto", the first rule that matches a task picks its agent.'),
    fallback: z
      .array(z.string())
      .describe('Agents that take over while the chosen one is down, rate-limited or logged out.'),
    setup: command.or(z.literal(false)).describe('Prepares a worktree. false turns detection off.'),
    copy: z.array(z.string()).describe('Untracked files that each worktree needs. They are never committed.'),
    verify: command.or(z.literal(false)).describe('The project check. false turns detection off.'),
    verifyFinal: command.describe('A slow check that runs once, at the end.'),
    allowRedBase: z.boolean().describe('Start although the project check fails on the base.'),
    rememberPasses: z
      .boolean()
      .describe('false runs checks again in each process, and the base check before any task.'),
    concurrency: count,
    checkConcurrency: count.describe('How many project checks may run at once.'),
    mode: z.enum(['parallel', 'sequential', 'waves']),
    retries: z.int().min(0).describe('Further attempts after the first one fails.'),
    timeout: seconds.describe('Seconds that an attempt may take.'),
    checkTimeout: seconds.describe('Seconds that a check or setup may take.'),
    idleTimeout: seconds.describe('Seconds that a built-in agent may stay silent.'),
    maxWait: seconds.describe('Seconds to wait for an agent that is down or limited, before the run stops.'),
    budget: z.number().positive().describe('US dollars past which no attempt starts.'),
    tokenBudget: count.describe('Tokens past which no attempt starts.'),
    review: z.boolean().describe('Have a read-only agent judge tasks that have no check of their own.'),
    reviewer: z.string().describe("The agent that reviews. The default is the task's own."),
    testFirst: z.boolean().describe('Have another agent write tests first for each code task that has no check.'),
    require: z.enum(REQUIRED_EVIDENCE).describe('Only this evidence or stronger may land.'),
    protect: z.array(z.string()).describe('Paths or globs that no agent may change.'),
    tests: z.array(z.string()).describe("Paths or globs of tests that no language's convention finds."),
    note: z.string().describe('Text that reaches every prompt.'),
    commitTemplate: z.string().describe('The commit subject, with {type}, {scope}, {subject}, {title} and {id}.'),
    commitPrefix: z.string().describe("Replaces the subject's type and scope."),
    onFinish: command.describe('Runs in the checkout when a run ends.'),
    sandbox: z
      .union([z.boolean(), sandboxLimitsSchema], 'expected true, false, or an object with "hosts" and "hide"')
      .describe('Confine agents, commands, setup and checks. This can only tighten what the user asks for.'),
    inPlace: z.boolean(),
    autoCommit: z.boolean(),
    writeBack: z.boolean().describe("Record finished tasks in the plan's own file once their work is in the checkout."),
  })
  .partial();

/** Only a flag sends a run to other machines. A settings file comes with the repository, and anyone may have written it. */
export const flagsSchema = z.object({
  ...configSchema.shape,
  temporal: command.or(z.literal(false)).optional(),
  remote: command.optional(),
  sandboxHosts: hostsSchema.optional(),
});
export type Config = z.output<typeof flagsSchema>;

/** Settings as a run uses them: flags, then the settings file, then detection. They enter the log in this shape. */
export const settingsSchema = z.object({
  ...flagsSchema.omit({ $schema: true, sandboxHosts: true }).shape,
  /** Absent when it is off. */
  sandbox: sandboxLimitsSchema.optional(),
  agent: z.string().default('auto'),
  /** The agents that can be started on this machine, in order of preference. */
  available: z.array(z.string()).default([]),
  copy: z.array(z.string()).default([]),
  concurrency: count.default(4),
  checkConcurrency: count.default(2),
  mode: z.enum(['parallel', 'sequential', 'waves']).default('parallel'),
  retries: z.int().min(0).default(2),
  timeout: seconds.default(30 * 60),
  checkTimeout: seconds.default(15 * 60),
  idleTimeout: seconds.default(10 * 60),
});
export type Settings = z.output<typeof settingsSchema>;

/** The commands that the settings name. Detected ones are not among them. */
export function commandsIn({
  setup,
  verify,
  verifyFinal,
  onFinish,
  agents = {},
}: Config): [label: string, command: string][] {
  const named: [string, string | false | undefined][] = [
    ['Setup', setup],
    ['Project check', verify],
    ['Final check', verifyFinal],
    ['On finish', onFinish],
    ...Object.entries(agents).map(([name, { command, args }]): [string, string | undefined] => [
      name === COMMAND_AGENT ? 'Agent command' : `Agent "${name}"`,
      command ?? args?.join(' '),
    ]),
  ];
  return named.flatMap(([label, text]): [string, string][] => (text ? [[label, text]] : []));
}
