import { oneLine } from '@planfold/core';
import * as z from 'zod';
import type { Performance } from '../engine/ports.ts';

const answerSchema = z.object({ status: z.enum(['already_done', 'blocked']), reason: z.string().nullish() });
/** Models add a closing remark, and wrappers a count of tokens. */
const MOST_LINES_AFTER = 10;
const PLAIN_ANSWER = /^(?:status: *)?(already[_ ]done|blocked)(?: *[:：-] *(.*))?$/i;

/** `already_done` or `blocked`, when the agent's text closes with one. Anywhere else they are just words. */
export function answerIn(text: string): Performance['answer'] {
  const ending = text.trimEnd().replace(/\s*`+$/, '');
  const plain = PLAIN_ANSWER.exec(ending.slice(ending.lastIndexOf('\n') + 1).trim());
  const value = plain ? { status: plain[1]?.toLowerCase().replace(' ', '_'), reason: plain[2] } : closingObject(ending);
  const data = answerSchema.safeParse(value).data ?? answerNearEnd(ending);
  return data && { status: data.status, reason: oneLine(data.reason ?? '', 500) || 'it gave no reason' };
}

/** Short of the very end, only the form that the prompt asks for counts: a line of its own, with a reason. */
function answerNearEnd(text: string): z.output<typeof answerSchema> | undefined {
  const lines = text.split('\n').slice(-MOST_LINES_AFTER - 1);
  return lines
    .map((line) => /^[\s`*>]*(\{.*\})[\s`*.]*$/.exec(line)?.[1] ?? '')
    .map((line) => answerSchema.safeParse(closingObject(line)).data)
    .findLast((answer) => answer?.reason);
}

function closingObject(text: string): unknown {
  const end = text.slice(-4000);
  if (!end.endsWith('}')) return undefined;
  for (const { index } of end.matchAll(/\{/g)) {
    try {
      return JSON.parse(end.slice(index));
    } catch {
      // It begins further on, if anywhere.
    }
  }
  return undefined;
}
