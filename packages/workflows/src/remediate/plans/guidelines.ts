// The file whose rules reach every prompt.
import { PlanfoldError } from '@planfold/core';
import { parseLenientJson, withItem } from '@planfold/plans';
import * as z from 'zod';

export const GUIDELINES_FILE = '.workflow/project-guidelines.json';
const KEY = 'calibration';

const guidelinesSchema = z.object({ [KEY]: z.array(z.unknown()).optional() });

/** The file's text with these rules among its own. Its comments and other entries stay. */
export function withRules(text: string, rules: readonly string[]): string {
  const start = text.trim() === '' ? '{}\n' : text;
  const parsed = parseLenientJson(start);
  const { data } = guidelinesSchema.safeParse(parsed.ok && parsed.value);
  if (!data) {
    throw new PlanfoldError(
      `${GUIDELINES_FILE} must be a JSON object, and its "${KEY}" a list.`,
      'Correct the file, then try again.',
    );
  }
  const added = rules.filter((rule) => !data[KEY]?.includes(rule));
  return added.length === 0 ? text : added.reduce((json, rule) => withItem(json, [KEY], rule), start);
}
