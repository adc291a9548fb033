import { join } from 'node:path';
import { readJsonFile } from './config.ts';

const RULE_FILES = ['project-guidelines.json', 'project-tech.json'];
/** Bookkeeping, which tells an agent nothing. */
const NOISE = /^(_|\$schema$|statistics$|development_index$|features$)|_at$/;
/** Prompts take far fewer; this only keeps a huge file out of the log. */
const MOST_RULES = 200;

/** The project's own rules as lines of text, constraints first because prompts keep only as many as fit. */
export function readProjectRules(root: string): string[] {
  const rules = RULE_FILES.flatMap((name) => flatten(readJsonFile(join(root, '.workflow', name)), []));
  const isConstraint = (rule: string): boolean => rule.startsWith('constraints');
  return [...rules.filter(isConstraint), ...rules.filter((rule) => !isConstraint(rule))].slice(0, MOST_RULES);
}

function flatten(value: unknown, path: readonly string[], isItem = false): string[] {
  if (value === null || value === '') return [];
  if (Array.isArray(value)) return value.flatMap((item) => flatten(item, path, true));
  const label = path.length > 0 ? `${path.join(' / ')}: ` : '';
  // An object in a list is one rule, and its fields belong together.
  if (typeof value !== 'object' || isItem) return [label + (typeof value === 'string' ? value : JSON.stringify(value))];
  return Object.entries(value).flatMap(([key, inner]) => (NOISE.test(key) ? [] : flatten(inner, [...path, key])));
}
