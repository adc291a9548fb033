import { textIn, TOKENS, type Protocol, type Turn } from '../protocol.ts';

interface Body {
  system?: unknown;
  messages: { role: Turn['role']; content: string | { type: string; text?: string; content?: unknown }[] }[];
}

const ERROR_TYPES: Record<number, string> = { 401: 'authentication_error', 429: 'rate_limit_error' };

export const anthropic: Protocol = {
  name: 'anthropic',
  route: /^\/v1\/messages(\?|$)/,

  turns(body) {
    const { system, messages } = body as Body;
    const turns = messages.flatMap(({ role, content }): Turn[] =>
      typeof content === 'string'
        ? [{ role, text: content }]
        : content.map((block) =>
            block.type === 'tool_result'
              ? { role: 'tool', text: textIn(block.content) }
              : { role, text: block.text ?? textIn(block) },
          ),
    );
    return [{ role: 'system', text: textIn(system) }, ...turns];
  },

  stream(answer, id) {
    const usage = {
      input_tokens: TOKENS.input - TOKENS.cached,
      cache_read_input_tokens: TOKENS.cached,
      output_tokens: 1,
    };
    const [block, delta, stopReason] =
      'text' in answer
        ? [{ type: 'text', text: '' }, { type: 'text_delta', text: answer.text }, 'end_turn']
        : [
            { type: 'tool_use', id: `toolu_${id}`, name: answer.call.name, input: {} },
            { type: 'input_json_delta', partial_json: JSON.stringify(answer.call.input) },
            'tool_use',
          ];
    const message = {
      id: `msg_${id}`,
      type: 'message',
      role: 'assistant',
      model: 'claude-sonnet-4-5',
      content: [],
      usage,
    };
    return [
      { type: 'message_start', message },
      { type: 'content_block_start', index: 0, content_block: block },
      { type: 'content_block_delta', index: 0, delta },
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: stopReason }, usage: { output_tokens: TOKENS.output } },
      { type: 'message_stop' },
    ].map((data) => ({ event: data.type, data }));
  },

  error: (status, message) => ({ type: 'error', error: { type: ERROR_TYPES[status] ?? 'api_error', message } }),
};
