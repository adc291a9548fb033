import { textIn, TOKENS, type Answer, type Protocol, type Turn } from '../protocol.ts';

interface Body {
  instructions?: string;
  input: { type?: string; role?: string; content?: unknown; output?: unknown }[];
}

/** OpenAI's Responses API, which Codex speaks. */
export const responses: Protocol = {
  name: 'responses',
  route: /^\/v1\/responses$/,

  turns(body) {
    const { instructions = '', input } = body as Body;
    const turns = input.map((item): Turn => {
      if (item.type?.endsWith('_call_output')) return { role: 'tool', text: textIn(item.output) };
      if (item.role === 'user') return { role: 'user', text: textIn(item.content) };
      return { role: item.role === 'developer' ? 'system' : 'assistant', text: textIn(item) };
    });
    return [{ role: 'system', text: instructions }, ...turns];
  },

  stream(answer, id) {
    const usage = {
      input_tokens: TOKENS.input,
      input_tokens_details: { cached_tokens: TOKENS.cached },
      output_tokens: TOKENS.output,
      total_tokens: TOKENS.input + TOKENS.output,
    };
    return [
      { type: 'response.created', response: { id: `resp_${id}` } },
      { type: 'response.output_item.done', item: itemFor(answer, id) },
      { type: 'response.completed', response: { id: `resp_${id}`, usage } },
    ].map((data) => ({ event: data.type, data }));
  },

  error: (_status, message) => ({ error: { message } }),
};

function itemFor(answer: Answer, id: string): object {
  if ('text' in answer) {
    return {
      type: 'message',
      id: `msg_${id}`,
      role: 'assistant',
      content: [{ type: 'output_text', text: answer.text }],
    };
  }
  const { name, input } = answer.call;
  return typeof input === 'string'
    ? { type: 'custom_tool_call', call_id: `call_${id}`, name, input }
    : { type: 'function_call', call_id: `call_${id}`, name, arguments: JSON.stringify(input) };
}
