import { isList, isObject, type JsonObject } from '../../json.ts';
import { Fields } from '../fields/slots.ts';
import { flagOf, listOf } from '../fields/values.ts';
import { draftsOf, idOf, overviewOf, priorityOf } from './json-tasks.ts';
import type { FileReader } from './reader.ts';

/** Ralph's `prd.json`: user stories, done one at a time by ascending priority. */
export const readRalph: FileReader = (source) => {
  const { json } = source;
  const plan = isObject(json) ? json : { items: json };
  const key = storiesKeyOf(plan);
  const stories = listOf(key && plan[key]);
  if (!key) return undefined;

  const drafts = draftsOf(source, stories, ({ status }) =>
    status === 'completed' || status === 'reopened' ? { passes: status === 'completed' } : {},
  );
  if (drafts.every(({ fields }) => idOf(fields) === undefined)) {
    for (const [index, draft] of drafts.entries()) {
      const title = draft.fields.title ?? draft.fields.name ?? draft.fields.description;
      Object.assign(draft, { numbered: true, fields: { ...draft.fields, id: String(index + 1), title } });
    }
  }
  const rank = ({ fields }: (typeof drafts)[number]): number => priorityOf(fields.priority) ?? Number.MAX_SAFE_INTEGER;
  const statesOrder = drafts.some(({ fields }) => new Fields(fields).peek('dependencies').length > 0);
  for (const [index, draft] of drafts.sort((first, second) => rank(first) - rank(second)).entries()) {
    const { passes, ...fields } = draft.fields;
    draft.fields = flagOf(passes) ? { ...fields, status: 'completed' } : fields;
    if (!statesOrder) draft.stage = index;
  }
  return { format: 'ralph', drafts, documents: overviewOf(plan, key, 'branchName') };
};

/** Other loops of the kind call their list "features" or "tasks", or keep it bare, and all have `passes`. */
function storiesKeyOf(plan: JsonObject): string | undefined {
  const named = ['userStories', 'user_stories', 'stories'].find((name) => isList(plan[name]));
  if (named && !isList(plan.tasks)) return named;
  const key = ['tasks', 'features', 'items'].find((name) => isList(plan[name]));
  const items = listOf(key && plan[key]);
  return items.length > 0 && items.every((item) => isObject(item) && typeof item.passes === 'boolean')
    ? key
    : undefined;
}
