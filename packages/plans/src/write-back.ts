import { listed, messageOf, type PlanInfo, type PlanSource, type Problem, writeAtomically } from '@planfold/core';
import { Fields } from './fields/slots.ts';
import { readStatus } from './fields/status.ts';
import { onOneLine, textOf, unique } from './fields/values.ts';
import type { Source } from './input/source.ts';
import { applyEdits, type Edit, encodeText } from './input/text.ts';
import { readPlan } from './load.ts';
import { BARRIER_PREFIX } from './order.ts';
import { Problems } from './problems.ts';
import { idOf } from './readers/json-tasks.ts';
import type { Draft, TaskResult } from './readers/reader.ts';

export interface WrittenBack {
  /** The absolute paths of the files that changed. */
  files: string[];
  problems: Problem[];
}

/** Records results in the plan's own files as they are now, and changes nothing else in them. */
export function writeBack(plan: PlanInfo, results: readonly TaskResult[]): WrittenBack {
  if (!plan.merged) return writeToSource(plan, results);
  const written = plan.merged.plans.flatMap((part, index) => {
    // A duplicate that its own plan had finished or left out stays as it is.
    const own = results.flatMap((result) =>
      (result.sources ?? [])
        .filter((source) => source.plan === index + 1 && source.status === 'pending')
        .map(({ id, title }) => ({ ...result, id, title })),
    );
    return own.length > 0 ? writeToSource(part, own) : [];
  });
  return {
    files: unique(written.flatMap(({ files }) => files)),
    problems: written.flatMap(({ problems }) => problems),
  };
}

function writeToSource(plan: PlanSource, results: readonly TaskResult[]): WrittenBack {
  const faults = new Problems();
  const reading = readPlan(plan.source, plan.tag, faults);
  const problems = new Problems();
  for (const fault of faults.list)
    if (fault.severity === 'error') problems.list.push({ ...fault, severity: 'warning' });

  const find = draftFinder(reading?.drafts ?? []);
  const edits = new Map<Source, Edit[]>();
  const missing: string[] = [];
  for (const result of new Map(results.map((result) => [result.id, result])).values()) {
    const draft = find(result);
    if (!draft?.record) {
      if (!result.id.startsWith(BARRIER_PREFIX)) missing.push(result.id);
      continue;
    }
    if (result.status === 'reopened' && readStatus(new Fields(draft.fields), () => {}) !== 'completed') continue;
    for (const edit of draft.record(result)) {
      if (!edits.has(draft.source)) edits.set(draft.source, reading?.prepare?.() ?? []);
      edits.get(draft.source)?.push(edit);
    }
  }
  if (missing.length > 0) {
    const message = `The result of ${listed(missing)} was not recorded, because the plan no longer has that task, or has no place for a status. Mark it by hand.`;
    problems.warn('not_written_back', { file: plan.source }, message);
  }

  const files: string[] = [];
  for (const [source, changes] of edits) {
    const text = applyEdits(source.text, changes);
    if (text === source.text) continue;
    try {
      replaceFile(source, text);
      files.push(source.path);
    } catch (error) {
      const message = `Results were not recorded here (${messageOf(error)}). Mark the finished tasks by hand.`;
      problems.warn('not_written_back', { file: source.path }, message);
    }
  }
  return { files, problems: problems.list };
}

/** Ids that come from position shift when someone adds a line, so there the title has the last word. */
function draftFinder(drafts: readonly Draft[]): (result: TaskResult) => Draft | undefined {
  const byId = new Map(drafts.toReversed().map((draft) => [idOf(draft.fields), draft]));
  const titleOf = (draft: Draft): string => onOneLine(new Fields(draft.fields).first('title', textOf) ?? '');
  const byTitle = new Map<string, Draft | undefined>();
  // A title that several share says of none that it is the one.
  for (const draft of drafts.filter(({ numbered }) => numbered))
    byTitle.set(titleOf(draft), byTitle.has(titleOf(draft)) ? undefined : draft);
  return ({ id, title }) => {
    const draft = byId.get(id);
    const isSame = draft && (!draft.numbered || title === undefined || titleOf(draft) === title);
    return isSame ? draft : byTitle.get(title ?? '');
  };
}

/** Keeps its encoding and mode. Throws when the file is no longer what was decoded. */
export function replaceFile({ path, decoded }: Pick<Source, 'path' | 'decoded'>, text: string): void {
  writeAtomically(path, encodeText({ ...decoded, text }), encodeText(decoded));
}
