import * as z from 'zod';
import { causeOfStatus, describeTool, option, type Adapter, type Failure, type Report } from '../adapter.ts';

const block = z.object({
  type: z.string(),
  text: z.string().optional(),
  name: z.string().optional(),
  input: z.record(z.string(), z.unknown()).optional(),
});

const eventSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('system'),
    subtype: z.string(),
    session_id: z.string().optional(),
    error_status: z.number().nullish(),
    retry_delay_ms: z.number().optional(),
  }),
  z.object({
    type: z.literal('assistant'),
    error: z.string().optional(),
    message: z.object({ content: z.array(block) }),
  }),
  z.object({
    type: z.literal('result'),
    subtype: z.string(),
    is_error: z.boolean(),
    api_error_status: z.number().nullish(),
    result: z.string().optional(),
    errors: z.array(z.string()).optional(),
    structured_output: z.unknown().optional(),
    total_cost_usd: z.number().optional(),
    usage: z
      .object({
        input_tokens: z.number(),
        cache_creation_input_tokens: z.number().nullish(),
        cache_read_input_tokens: z.number().nullish(),
        output_tokens: z.number(),
      })
      .optional(),
  }),
]);
type ResultEvent = Extract<z.output<typeof eventSchema>, { type: 'result' }>;

// The flag that skips every permission is refused for root, so the tools are allowed by name.
const WRITE = ['--permission-mode', 'acceptEdits', '--allowedTools', 'Bash'];
// The repository's hooks and any MCP server could write, so neither is loaded.
const READ_ONLY = [
  '--permission-mode',
  'dontAsk',
  '--tools',
  'Read,Glob,Grep',
  '--strict-mcp-config',
  '--setting-sources',
  'user',
];

export const claude: Adapter = {
  name: 'claude',
  program: 'claude',
  title: 'Claude Code',
  install: 'npm install -g @anthropic-ai/claude-code',
  login: 'Run `claude` and sign in with /login, or set ANTHROPIC_API_KEY.',
  reportsCost: true,
  reportsTokens: true,
  takesSettingsFile: true,
  cumulative: ['costUsd'],

  invocation: (call) => ({
    args: [
      ...['-p', '--output-format', 'stream-json', '--verbose'],
      ...(call.access === 'write' ? WRITE : READ_ONLY),
      ...call.writableFolders.flatMap((folder) => ['--add-dir', folder]),
      ...option('--model', call.model),
      ...option('--settings', call.settingsFile),
      ...option('--resume', call.resumeId),
      ...option('--json-schema', call.answerSchema && JSON.stringify(call.answerSchema)),
      ...call.extraArgs,
    ],
  }),

  read(raw, report) {
    const event = eventSchema.safeParse(raw).data;
    if (event?.type === 'system' && event.subtype === 'init') {
      report.conversationId = event.session_id;
    } else if (event?.type === 'system' && event.subtype === 'api_retry') {
      report.retries.push({
        cause: causeOfStatus(event.error_status),
        message: `The model's server answered ${event.error_status ?? 'nothing'}.`,
      });
    } else if (event?.type === 'assistant' && event.error === undefined) {
      report.outcome = undefined;
      report.retries = [];
      for (const { text, name, input } of event.message.content) {
        report.activity = name === undefined ? (text ?? 'Thinking') : describeTool(name, input);
      }
    } else if (event?.type === 'result') {
      readResult(event, report);
    }
  },
};

function readResult(event: ResultEvent, report: Report): void {
  const { usage } = event;
  report.usage = {
    inputTokens: usage
      ? usage.input_tokens + (usage.cache_creation_input_tokens ?? 0) + (usage.cache_read_input_tokens ?? 0)
      : null,
    outputTokens: usage?.output_tokens ?? null,
    costUsd: event.total_cost_usd ?? null,
  };
  // `subtype` stays "success" when the API fails.
  if (event.is_error) {
    report.outcome = failureOf(event);
    return;
  }
  report.outcome = 'finished';
  report.text = event.result ?? '';
  report.structured = event.structured_output;
}

function failureOf(event: ResultEvent): Failure {
  return {
    cause: causeOfStatus(event.api_error_status),
    message: event.result ?? event.errors?.join(' ') ?? event.subtype,
  };
}
