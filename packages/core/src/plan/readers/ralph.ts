import { Fields } from '../fields/slots.ts';
import { flagOf } from '../fields/values.ts';
import { isList, isObject } from '../input/json.ts';
import { draftsOf, overviewOf, priorityOf } from './json-tasks.ts';
import type { FileReader } from './reader.ts';

/** Ralph's `prd.json`: user stories, done one at a time by ascending priority. */
export const readRalph: FileReader = (source) => {
  const { json } = source;
  const key = isObject(json)
    ? ['userStories', 'user_stories', 'stories'].find((name) => isList(json[name]))
    : undefined;
  const stories = isObject(json) && key ? json[key] : undefined;
  if (!isObject(json) || !key || !isList(stories) || isList(json.tasks)) return undefined;

  const drafts = draftsOf(source, stories, ({ status }) =>
    status === 'completed' || status === 'reopened' ? { passes: status === 'completed' } : {},
  );
  const rank = ({ fields }: (typeof drafts)[number]): number => priorityOf(fields.priority) ?? Number.MAX_SAFE_INTEGER;
  const statesOrder = drafts.some(({ fields }) => new Fields(fields).peek('dependencies').length > 0);
  for (const [index, draft] of drafts.sort((first, second) => rank(first) - rank(second)).entries()) {
    const { passes, ...fields } = draft.fields;
    draft.fields = flagOf(passes) ? { ...fields, status: 'completed' } : fields;
    if (!statesOrder) draft.stage = index;
  }
  return { format: 'ralph', drafts, documents: overviewOf(json, key, 'branchName') };
};
