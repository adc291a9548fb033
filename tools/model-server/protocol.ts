/** One piece of a conversation, whatever the protocol. */
export interface Turn {
  role: 'system' | 'user' | 'assistant' | 'tool';
  text: string;
}

export interface ToolCall {
  name: string;
  /** Arguments, or the raw input of a free-form tool. */
  input: Record<string, unknown> | string;
}

export type Answer = { text: string } | { call: ToolCall };

export interface ServerEvent {
  event?: string;
  data: unknown;
}

/** A model API's wire format. */
export interface Protocol {
  name: 'anthropic' | 'responses' | 'gemini' | 'chat';
  route: RegExp;
  turns(body: unknown): Turn[];
  /** `id` is unique to this answer. */
  stream(answer: Answer, id: string): ServerEvent[];
  error(status: number, message: string): unknown;
}

/** What every answer claims to have consumed. `input` includes `cached`. */
export const TOKENS = { input: 100, cached: 40, output: 20 } as const;

/** Every string in a JSON value, a line each. */
export function textIn(value: unknown): string {
  if (typeof value === 'string') return value;
  return typeof value === 'object' && value !== null ? Object.values(value).map(textIn).join('\n') : '';
}
