// Names such as gh:12,15 and gh:label=ready, among those of other plans.
import { existsSync } from 'node:fs';
import { PlanfoldError, safeName } from '@planfold/core';
import { quote, unique } from '@planfold/plans';
import type { IssueQuery } from '../forge/github-issues.ts';

const TERM = /^(?:#?([1-9]\d{0,9})|label=(.+))$/;

export function namesIssues(name: string): boolean {
  return name.startsWith('gh:') && !existsSync(name);
}

/** All the issues are one plan, which stands at `place` among the `others`. Null when none is named. */
export function issuesAmong(names: readonly string[]): { query: IssueQuery; others: string[]; place: number } | null {
  const parts = names.flatMap((name) =>
    /(^|,)\s*gh:/.test(name) && !existsSync(name) ? name.split(',').map((part) => part.trim()) : name,
  );
  const place = parts.findIndex(namesIssues);
  if (place === -1) return null;
  const [numbers, labels, others]: [number[], string[], string[]] = [[], [], []];
  let isInList = false;
  for (const part of parts) {
    isInList = namesIssues(part) || (isInList && !existsSync(part));
    if (!isInList) {
      others.push(part);
      continue;
    }
    const [term, number, label = ''] = TERM.exec(part.replace(/^gh:/, '')) ?? [];
    if (term === undefined)
      throw new PlanfoldError(`${quote(part)} names no issue and no file.`, 'Write gh:12,15 or gh:label=ready.');
    if (number === undefined) labels.push(label);
    else numbers.push(Number(number));
  }
  const query = {
    numbers: [...new Set(numbers)].sort((first, second) => first - second),
    labels: unique(labels).sort(),
  };
  return { query, others, place };
}

/** The same for the same issues in any order, so that naming them again finds their run. */
export function nameOfIssues({ numbers, labels }: IssueQuery): string {
  return safeName(['issues', ...numbers, ...labels.map((label) => `label-${label}`)].join('-'));
}
