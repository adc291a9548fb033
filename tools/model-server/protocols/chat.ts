import { textIn, TOKENS, type Protocol, type Turn } from '../protocol.ts';

interface Body {
  messages: { role: Turn['role']; content: unknown }[];
}

/** OpenAI's Chat Completions API, which opencode and Qwen Code speak. */
export const chat: Protocol = {
  name: 'chat',
  route: /^\/v1\/chat\/completions$/,

  turns: (body) => (body as Body).messages.map(({ role, content }) => ({ role, text: textIn(content) })),

  stream(answer, id) {
    const chunk = { id: `chatcmpl-${id}`, object: 'chat.completion.chunk', created: 0, model: 'scripted' };
    const delta =
      'text' in answer
        ? { content: answer.text }
        : {
            tool_calls: [
              {
                index: 0,
                id: `call_${id}`,
                type: 'function',
                function: { name: answer.call.name, arguments: JSON.stringify(answer.call.input) },
              },
            ],
          };
    const usage = {
      prompt_tokens: TOKENS.input,
      prompt_tokens_details: { cached_tokens: TOKENS.cached },
      completion_tokens: TOKENS.output,
      total_tokens: TOKENS.input + TOKENS.output,
    };
    const finishReason = 'text' in answer ? 'stop' : 'tool_calls';
    return [
      { data: { ...chunk, choices: [{ index: 0, delta: { role: 'assistant', ...delta }, finish_reason: null }] } },
      { data: { ...chunk, choices: [{ index: 0, delta: {}, finish_reason: finishReason }], usage } },
      { data: '[DONE]' },
    ];
  },

  error: (_status, message) => ({ error: { message } }),
};
