import { fenced, oneLine } from '@planfold/core';
import * as z from 'zod';

/** What the user asked for. A document enters the log whole, so a continued run does not need its file. */
export const requestSchema = z.object({
  text: z.string(),
  focus: z.string().optional(),
  source: z.object({ path: z.string(), text: z.string() }).optional(),
});
export type Request = z.output<typeof requestSchema>;

/** A Chinese sentence often holds English names, and an English one may quote a Chinese label. */
export function isChinese(text: string): boolean {
  const characters = text.match(/\p{Script=Han}/gu)?.length ?? 0;
  const words = text.match(/\p{Script=Latin}+/gu)?.length ?? 0;
  return characters > 0 && characters >= words && !/[\p{Script=Hiragana}\p{Script=Katakana}]/u.test(text);
}

/** Goes back to an agent that answered a Chinese request with these texts, none of them Chinese. */
export function languageProblems({ text }: Request, written: readonly string[]): string[] {
  const isWrong = isChinese(text) && written.length > 0 && !/\p{Script=Han}/u.test(written.join());
  return isWrong ? ['The request is in Chinese, so write the titles and all other prose in Chinese.'] : [];
}

/** The part of every prompt that says what was asked. */
export function describeRequest({ text, focus, source }: Request): string {
  const language = isChinese(text) ? 'Chinese' : 'the language of the request';
  return [
    '## The request',
    fenced(text),
    ...(focus === undefined ? [] : [`The person wants attention kept to this: ${oneLine(focus)}`]),
    ...(source ? [`It comes with ${oneLine(source.path)}, which you may not find on disk:`, fenced(source.text)] : []),
    `Write all prose in ${language}. Keep JSON keys, fixed values, ids, paths and commands as they are.`,
  ].join('\n\n');
}
