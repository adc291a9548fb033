import { textIn, TOKENS, type Protocol, type Turn } from '../protocol.ts';

interface Body {
  systemInstruction?: unknown;
  contents: { role: string; parts: { text?: string; functionResponse?: { response: unknown } }[] }[];
}

const STATUS_NAMES: Record<number, string> = {
  400: 'INVALID_ARGUMENT',
  401: 'UNAUTHENTICATED',
  429: 'RESOURCE_EXHAUSTED',
};

export const gemini: Protocol = {
  name: 'gemini',
  route: /^\/v1beta\/models\/[^/:]+:streamGenerateContent/,

  turns(body) {
    const { systemInstruction, contents } = body as Body;
    const turns = contents.flatMap(({ role, parts }) =>
      parts.map((part): Turn => {
        if (part.functionResponse) return { role: 'tool', text: textIn(part.functionResponse.response) };
        return { role: role === 'model' ? 'assistant' : 'user', text: part.text ?? textIn(part) };
      }),
    );
    return [{ role: 'system', text: textIn(systemInstruction) }, ...turns];
  },

  stream(answer) {
    const part = 'text' in answer ? answer : { functionCall: { name: answer.call.name, args: answer.call.input } };
    const usageMetadata = {
      promptTokenCount: TOKENS.input,
      cachedContentTokenCount: TOKENS.cached,
      candidatesTokenCount: TOKENS.output,
      totalTokenCount: TOKENS.input + TOKENS.output,
    };
    return [
      { data: { candidates: [{ content: { role: 'model', parts: [part] }, finishReason: 'STOP' }], usageMetadata } },
    ];
  },

  error: (code, message) => ({ error: { code, message, status: STATUS_NAMES[code] ?? 'INTERNAL' } }),
};
