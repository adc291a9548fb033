// What a person has to know first of a run that has ended.
import {
  EVIDENCE_MEANING,
  printable,
  type RunState,
  type RunSummary,
  taskOf,
  type TaskSummary,
  weakestFirst,
} from '@planfold/core';
import type { Concern, Verdict } from './protocol.ts';
import { hintForPage } from './refusal.ts';

export function verdictOf(state: RunState, summary: RunSummary): Verdict {
  const evidence = new Map<string, Verdict['evidence'][number]>();
  for (const { evidence: name } of weakestFirst(summary.tasks))
    if (name)
      evidence.set(name, { name, meaning: EVIDENCE_MEANING[name], count: (evidence.get(name)?.count ?? 0) + 1 });
  const failure = state.final?.failure;
  return {
    evidence: [...evidence.values()],
    concerns: concernsOf(state, summary),
    finalFailure: failure ? { summary: printable(failure.summary), output: printable(failure.output) } : null,
    advice: state.halt?.hint && state.halt.reason !== 'interrupted' ? hintForPage(printable(state.halt.hint)) : null,
  };
}

/** What needs a person, gravest first, and then what only warns. */
function concernsOf(state: RunState, { needs, tasks, errands = [] }: RunSummary): Concern[] {
  const rows = new Map([...tasks, ...errands].map((row) => [row.id, row]));
  const concerns = new Map<string, Concern>();
  const add = (row: TaskSummary | undefined, kind: Concern['kind'], why: string | null): void => {
    if (!row) return;
    const { failure, doubts } = taskOf(state, row.id);
    // A landed task's reasons name their files.
    const files = row.status === 'completed' ? [] : (failure?.files ?? row.files);
    const concern = concerns.get(row.id) ?? { task: row.id, kind, reasons: [], files: files.map(printable) };
    // The warnings hold a questioned task's doubts, one by one.
    const reasons = why === null || (kind === 'questioned' && doubts.length > 0) ? [] : [why];
    concern.reasons = [...new Set([...concern.reasons, ...[...reasons, ...row.warnings].map(printable)])];
    concerns.set(row.id, concern);
  };
  for (const { task, kind, why } of needs) add(rows.get(task), kind, why);
  for (const row of rows.values()) {
    if (concerns.has(row.id)) continue;
    if (row.status === 'failed' || row.status === 'waiting') add(row, row.status, row.error);
    else if (row.warnings.length > 0) add(row, 'warning', null);
  }
  return [...concerns.values()];
}
