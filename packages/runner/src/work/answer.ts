import { oneLine } from '@planfold/core';
import * as z from 'zod';
import type { Performance } from '../engine/ports.ts';

const answerSchema = z.object({ status: z.enum(['already_done', 'blocked']), reason: z.string().optional() });
const PLAIN_ANSWER = /^(?:status: *)?(already[_ ]done|blocked)(?: *[:：-] *(.*))?$/i;

/** `already_done` or `blocked`, when the agent's text ends with one. Anywhere else they are just words. */
export function answerIn(text: string): Performance['answer'] {
  const ending = text.trimEnd().replace(/\s*`+$/, '');
  const plain = PLAIN_ANSWER.exec(ending.slice(ending.lastIndexOf('\n') + 1).trim());
  const value = plain ? { status: plain[1]?.toLowerCase().replace(' ', '_'), reason: plain[2] } : closingObject(ending);
  const { data } = answerSchema.safeParse(value);
  return data && { status: data.status, reason: oneLine(data.reason ?? '', 500) || 'it gave no reason' };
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
