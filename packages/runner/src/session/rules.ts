import { join } from 'node:path';
import { RULES_BUDGET } from '../work/prompts.ts';
import { readJsonFile } from './config.ts';

export const RULE_FILES = ['.workflow/project-guidelines.json', '.workflow/project-tech.json'] as const;
/** Bookkeeping, which tells an agent nothing. */
const NOISE = /^(_|\$schema$|statistics$|development_index$|features$)|_at$/;
/** Prompts take far fewer; this only keeps a huge file out of the log. */
const MOST_RULES = 200;

export function readProjectRules(root: string): string[] {
  return rulesIn(RULE_FILES.map((name) => readJsonFile(join(root, name)))).slice(0, MOST_RULES);
}

/** Those that some prompts leave out, or cut short. */
export function rulesBeyondPrompts(rules: readonly string[]): string[] {
  let used = 0;
  return rules.filter((rule, index) => (used += `- ${rule}\n`.length) > RULES_BUDGET || index >= MOST_RULES);
}

/** The files' rules as lines of text, constraints first because prompts keep only as many as fit. */
export function rulesIn(files: readonly unknown[]): string[] {
  const rules = files.flatMap((file) => flatten(file, []));
  const isConstraint = (rule: string): boolean => rule.startsWith('constraints');
  return [...rules.filter(isConstraint), ...rules.filter((rule) => !isConstraint(rule))];
}

function flatten(value: unknown, path: readonly string[], isItem = false): string[] {
  if (value === null || value === '') return [];
  if (Array.isArray(value)) return value.flatMap((item) => flatten(item, path, true));
  const label = path.length > 0 ? `${path.join(' / ')}: ` : '';
  // An object in a list is one rule, and its fields belong together.
  if (typeof value !== 'object' || isItem) return [label + (typeof value === 'string' ? value : JSON.stringify(value))];
  return Object.entries(value).flatMap(([key, inner]) => (NOISE.test(key) ? [] : flatten(inner, [...path, key])));
}
