// Each tool is one of planfold's commands, and answers with what that command prints under --json.
import type { CallToolResult, McpServer, ToolAnnotations } from '@modelcontextprotocol/server';
import { messageOf, PlanfoldError, type RunSummary } from '@planfold/core';
import * as z from 'zod';
import * as addDiscovery from '../commands/add-discovery.ts';
import * as check from '../commands/check.ts';
import * as discoveries from '../commands/discoveries.ts';
import * as show from '../commands/show.ts';
import * as status from '../commands/status.ts';
import { flag, operands, steeringArguments } from '../runs/background.ts';
import { type Document, documentFromBackground, documentOf } from './documents.ts';

/** Text may travel as an argument of a command, and Linux allows one of those 128 kB. */
const text = z.string().min(1).max(30_000);
const run = text.optional().describe("A run's id, or a part that only it has. The default is the latest run.");
const task = text.describe("A task's id.");
const plan = {
  plan: text.optional().describe("The plan's file or folder. The default is the newest plan in the project."),
  tag: text.optional().describe('The Task Master tag to read.'),
};

const READS: ToolAnnotations = { readOnlyHint: true, openWorldHint: false };
const RECORDS: ToolAnnotations = { readOnlyHint: false, destructiveHint: false, openWorldHint: false };
const STARTS_WORK: ToolAnnotations = { readOnlyHint: false, destructiveHint: true, openWorldHint: true };

export function addTools(server: McpServer, { allowRun }: { allowRun: boolean }): void {
  function tool<Shape extends z.ZodRawShape>(
    name: string,
    annotations: ToolAnnotations,
    description: string,
    shape: Shape,
    call: (input: z.output<z.ZodObject<Shape>>) => Promise<Document>,
  ): void {
    const inputSchema: z.ZodType = z.strictObject(shape);
    server.registerTool(name, { description, inputSchema, annotations }, (input) =>
      call(input as z.output<z.ZodObject<Shape>>).then(answer, refusal),
    );
  }

  tool(
    'check_plan',
    READS,
    'Validate a plan and list its tasks, waves and commands. It starts nothing. "ok" is false when "problems" has an error.',
    plan,
    (input) => documentOf(check, [input.plan], { tag: input.tag, yes: true }),
  );
  tool(
    'status',
    READS,
    "Where a run stands: each task's status, attempts, evidence, commit and error.",
    {
      run,
      only: z
        .array(z.enum(['pending', 'running', 'waiting', 'completed', 'failed', 'skipped']))
        .optional()
        .describe('List only the tasks with one of these statuses. Use it for a large plan.'),
    },
    async ({ run: name, only }) => {
      const summary = await documentOf(status, [name], {});
      const tasks = summary.tasks as RunSummary['tasks'];
      return { ...summary, tasks: tasks.filter((each) => only?.includes(each.status) ?? true) };
    },
  );
  tool(
    'show_task',
    READS,
    "One task's diff, last failure with its output, findings and cost.",
    { task, run },
    (input) => documentOf(show, [input.task], { run: input.run }),
  );
  tool('discoveries', READS, "What tasks and people have shared on a run's discovery board.", { run }, (input) =>
    documentOf(discoveries, [input.run], {}),
  );
  tool(
    'add_discovery',
    RECORDS,
    "Add to a run's discovery board, from which later attempts' prompts are made.",
    {
      type: text.describe(
        'note, convention, code_pattern, integration_point, blocker, tech_stack, test_command or your own.',
      ),
      data: z
        .union([text, z.record(z.string(), z.unknown())])
        .describe('Plain text, or an object. A note needs a "message".'),
      worker: text.default('mcp').describe('Who found it.'),
      run,
    },
    ({ type, data, worker, run: name }) =>
      documentOf(addDiscovery, [type, typeof data === 'string' ? data : JSON.stringify(data)], { run: name, worker }),
  );
  tool(
    'retry',
    STARTS_WORK,
    'Try failed or skipped tasks again, and revive what depends on them. A run that has ended is continued in the background. It answers at once; follow it with "status".',
    {
      tasks: z.array(task).default([]),
      failed: z.boolean().default(false).describe('Retry every failed task.'),
      note: text.optional().describe("Advice for the next attempt's prompt."),
      run,
    },
    ({ run: name, ...request }) => documentFromBackground(steeringArguments({ action: 'retry', ...request }, name)),
  );
  tool(
    'skip',
    RECORDS,
    'Leave out a task and what depends on it. Its work is kept, and "retry" brings it back.',
    { task, run },
    (input) => documentFromBackground(steeringArguments({ action: 'skip', task: input.task }, input.run)),
  );
  if (!allowRun) return;

  tool(
    'start_run',
    STARTS_WORK,
    'Run a plan in the background, or continue its unfinished run. Its agents and shell commands run with no further approval, so read them with "check_plan" first. It answers at once; follow it with "status".',
    {
      ...plan,
      only: z.array(task).min(1).optional().describe('Run only these tasks, and what they depend on.'),
      concurrency: z.number().int().min(1).optional().describe('Tasks at once.'),
      fresh: z.boolean().default(false).describe('Start over, even if the plan has an unfinished or unmerged run.'),
    },
    async ({ plan: path, only, ...settings }) => {
      const flags = Object.entries({ ...settings, only: only?.join(',') }).flatMap(([name, value]) =>
        flag(name, value),
      );
      const document = await documentFromBackground(['run', '--yes', ...flags, ...operands(path)]);
      if (document.ok !== false) return document;
      const errors = (document.problems as { severity: string; message: string }[]).filter(
        ({ severity }) => severity === 'error',
      );
      throw new PlanfoldError(errors.map(({ message }) => message).join('\n'), 'Nothing was started.');
    },
  );
  tool('stop_run', RECORDS, 'Stop a run. What its agents have written is saved.', { run }, (input) =>
    documentFromBackground(steeringArguments({ action: 'stop', message: '' }, input.run)),
  );
}

function answer(document: Document): CallToolResult {
  return { content: [{ type: 'text', text: JSON.stringify(document) }], structuredContent: document };
}

function refusal(error: unknown): CallToolResult {
  const hint = error instanceof PlanfoldError ? error.hint : '';
  return { isError: true, content: [{ type: 'text', text: `${messageOf(error)}\n${hint}`.trimEnd() }] };
}
