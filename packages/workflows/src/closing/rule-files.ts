// Adds entries to the two files whose rules reach every prompt. They are the user's, so all their other bytes stay.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isList, isObject, oneLine, PlanfoldError, showPath } from '@planfold/core';
import { decodeText, parseLenientJson, withItem } from '@planfold/plans';
import { readJsonFile, RULE_FILES, rulesIn } from '@planfold/runner';
import { editFile } from '../flow/user-files.ts';
import { writing } from '../planning/session.ts';

const [GUIDELINES, TECH] = RULE_FILES;
const PLACES = {
  lesson: [GUIDELINES, 'learnings'],
  convention: [GUIDELINES, 'conventions'],
  constraint: [GUIDELINES, 'constraints'],
  tech: [TECH, 'facts'],
} as const;

interface Entry {
  kind: keyof typeof PLACES;
  text: string;
}

interface RuleFile {
  /** From the project's root. */
  name: string;
  before: string;
  after: string;
}

export function fileFor({ kind }: Entry): string {
  return PLACES[kind][0];
}

/** Both files as they are and as they would be, and the rules that they would give. A damaged one throws. */
export function withEntries(root: string, entries: readonly Entry[]): { files: RuleFile[]; rules: string[] } {
  const files = RULE_FILES.map((name): RuleFile => {
    const path = join(root, name);
    const value = readJsonFile(path) ?? {};
    const before = existsSync(path) ? decodeText(readFileSync(path)).text : '';
    if (!isObject(value) || valueOf(before) === null)
      throw new PlanfoldError(`${showPath(path)} must hold a JSON object.`, 'Correct it. Nothing was written to it.');
    const own = entries.filter((entry) => fileFor(entry) === name);
    return { name, before, after: own.reduce(withEntry, before) };
  });
  return { files, rules: rulesIn(files.map(({ after }) => valueOf(after))) };
}

/** Whatever its kind, case or spacing. */
export function isAmong(rules: readonly string[], text: string): boolean {
  const plain = (words: string): string => oneLine(words).toLowerCase();
  return rules.some((rule) => plain(rule).includes(plain(text)));
}

/** Doing it twice changes nothing, so a kill may come at any moment. */
export function addEntries(root: string, entries: readonly Entry[]): void {
  const { rules } = withEntries(root, []);
  const lacking = entries.filter(({ text }) => !isAmong(rules, text));
  for (const name of RULE_FILES) {
    const own = lacking.filter((entry) => fileFor(entry) === name);
    writing(join(root, name), () => editFile(join(root, name), (text) => own.reduce(withEntry, text)));
  }
}

/** A section that the person has divided into topics gets one more. */
function withEntry(json: string, { kind, text }: Entry): string {
  const key = PLACES[kind][1];
  const root = valueOf(json);
  const takesItem = (path: readonly string[]): boolean => {
    let value = root;
    for (const step of path) value = isObject(value) ? value[step] : value === undefined ? undefined : null;
    return value === undefined || isList(value);
  };
  const path = [[key], [key, 'learned'], [`${key}_learned`]].find(takesItem);
  if (path) return withItem(json.trim() === '' ? '{}\n' : json, path, text);
  throw new PlanfoldError(`"${key}_learned" in ${PLACES[kind][0]} must be a list.`, 'Correct it. Nothing was written.');
}

function valueOf(json: string): unknown {
  const parsed = parseLenientJson(json.trim() === '' ? '{}' : json);
  return parsed.ok ? parsed.value : null;
}
