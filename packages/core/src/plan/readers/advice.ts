import { Fields } from '../fields/slots.ts';
import { listOf, textOf } from '../fields/values.ts';
import { isObject } from '../input/json.ts';
import type { Source } from '../input/source.ts';
import { draftOf, idOf, priorityOf } from './json-tasks.ts';
import type { Draft } from './reader.ts';

const TITLE_KEYS = ['title', 'action', 'recommendation', 'objective', 'fix', 'name', 'summary', 'description', 'text'];

/** Tasks from a list of ideas or recommendations, which seldom have ids. They go by priority, or else in order. */
export function adviceOf(source: Source, items: readonly unknown[], idPrefix: string): Draft[] {
  const drafts = items.map((item, index): Draft => {
    const draft: Draft = isObject(item) ? draftOf(source, item) : { fields: { title: item }, source };
    const titleKey = TITLE_KEYS.find((key) => textOf(draft.fields[key])) ?? 'title';
    const { [titleKey]: title, review_status, ...rest } = draft.fields;
    const id = idOf(rest);
    const targets = listOf(rest.steps).flatMap((step) => (isObject(step) ? (textOf(step.target) ?? []) : []));
    const fields = { focus_paths: targets, state: review_status, ...rest, id: id ?? `${idPrefix}-${index + 1}`, title };
    return { ...draft, fields, numbered: id === undefined };
  });
  if (drafts.some(({ fields }) => new Fields(fields).peek('dependencies').length > 0)) return drafts;
  const ranks = drafts.map(({ fields }) => priorityOf(fields.priority ?? fields.rank));
  const anyRanked = ranks.some((rank) => rank !== undefined);
  return drafts.map((draft, index) => ({
    ...draft,
    stage: anyRanked ? (ranks[index] ?? Number.MAX_SAFE_INTEGER) : index,
  }));
}
