import { isList, isObject, type JsonObject } from '../../json.ts';
import { Fields, slotOf } from '../fields/slots.ts';
import { leavesOf, listOf, numberIn, proseOf, textOf, wordOf } from '../fields/values.ts';
import { setKeys } from '../input/json-edits.ts';
import type { Source } from '../input/source.ts';
import type { PlanInfo } from '../model.ts';
import { quote } from '../problems.ts';
import type { Draft, TaskResult } from './reader.ts';

/** The keys to set in a task's object to record a result. */
export type Recorder = (result: TaskResult, object: JsonObject) => JsonObject;

/** `_execution` holds the result. A status field is brought up to date where there is one. */
const recordExecution: Recorder = (result, object) => {
  const { status, run, commit, evidence, findings, files, error, finishedAt } = result;
  const details = { success: status === 'completed', files_modified: files ?? [], summary: findings, error };
  const keys: JsonObject = { _execution: { status, executed_at: finishedAt, run, commit, evidence, result: details } };
  for (const [key, old] of Object.entries(object)) {
    if (slotOf(key) !== 'status') continue;
    if (status === 'completed') keys[key] = typeof old === 'boolean' ? true : 'completed';
    if (status === 'reopened') keys[key] = typeof old === 'boolean' ? false : 'pending';
  }
  return keys;
};

export function draftOf(source: Source, object: JsonObject, recorder: Recorder = recordExecution): Draft {
  const span = source.spanOf(object);
  const record: Draft['record'] = span ? (result) => setKeys(source.text, span, recorder(result, object)) : undefined;
  return { fields: object, source, line: span?.line, record };
}

export function draftsOf(source: Source, items: readonly unknown[], recorder?: Recorder): Draft[] {
  return items.flatMap((item, index) => {
    if (isObject(item)) return [draftOf(source, item, recorder)];
    const message = `Entry ${index + 1} of the task list is ${quote(proseOf(item) || JSON.stringify(item))}, not a task. Write {"id": "...", "title": "..."}.`;
    source.problems.error('invalid_task', { file: source.path }, message);
    return [];
  });
}

export function idOf(object: JsonObject): string | undefined {
  return new Fields(object).first('id', textOf);
}

export function looksLikeTask(value: unknown): value is JsonObject {
  return isObject(value) && Object.keys(value).some((key) => ['id', 'title'].includes(slotOf(key) ?? ''));
}

/** The tasks, or their ids, that a wave or a phase holds. */
export function membersOf(group: JsonObject): unknown {
  return group.tasks ?? group.steps ?? group.stories ?? group.items;
}

/** Copies what a plan says about its tasks from outside them (waves, execution order, dependencies) into their fields. */
export function applyPlanOrder(plan: JsonObject, drafts: readonly Draft[]): void {
  const flow = isObject(plan.flow_control) ? plan.flow_control : {};
  const waves = [plan.waves, flow.execution_order, plan.execution_order, plan.phases, plan.stages].find(
    (value) => isList(value) || isObject(value),
  );
  const edges = [plan.dependencies, plan.dependency_graph].find(isObject);
  if (!waves && !edges) return;

  const byId = new Map(drafts.map((draft) => [idOf(draft.fields), draft]));
  for (const [index, wave] of Object.values(waves ?? []).entries()) {
    const members = isObject(wave) ? (wave.task_ids ?? membersOf(wave)) : wave;
    const number = (isObject(wave) ? numberIn(wave.wave) : undefined) ?? index + 1;
    for (const member of listOf(members)) {
      const draft = byId.get(isObject(member) ? idOf(member) : textOf(member));
      if (draft) draft.fields = { wave: number, ...draft.fields };
    }
  }
  for (const [id, dependencies] of Object.entries(edges ?? {})) {
    const draft = byId.get(id);
    if (draft) draft.after = leavesOf(isObject(dependencies) ? dependencies.depends_on : dependencies);
  }
}

/** What a JSON plan says besides its tasks, such as its summary and approach. */
export function overviewOf(plan: JsonObject, ...taskKeys: string[]): PlanInfo['documents'] {
  const bookkeeping = /^([$_].*|meta(data)?|tasks|task_(ids|count)|waves|phases|stages|version)$/i;
  const sections = Object.entries(plan)
    .filter(([key, value]) => !bookkeeping.test(key) && !taskKeys.includes(key) && proseOf(value))
    .map(([key, value]) => `## ${key}\n\n${listOf(value).map(proseOf).join('\n\n')}\n`);
  return sections.length > 0 ? [{ name: 'overview.md', text: sections.join('\n') }] : [];
}

/** Lower goes first: `1`, `P0`, or a word such as `high`. */
export function priorityOf(value: unknown): number | undefined {
  const word = [/critical|urgent|immediate|紧急/i, /high|高/i, /medium|normal|中/i, /low|低/i].findIndex((pattern) =>
    pattern.test(wordOf(value)),
  );
  return numberIn(value) ?? (word < 0 ? undefined : word);
}
