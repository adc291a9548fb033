import { basename } from 'node:path';
import { readStatus } from '../fields/status.ts';
import { Fields, slotOf } from '../fields/slots.ts';
import { leavesOf } from '../fields/values.ts';
import { Sources } from '../input/source.ts';
import { Problems } from '../problems.ts';
import { TaskNames } from '../references.ts';
import { draftOf, idOf, looksLikeTask } from './json-tasks.ts';
import type { Draft, FileReader, ReadContext } from './reader.ts';
import { readTaskFolder } from './task-folder.ts';

/** One task in a file of its own. */
export const readTaskFile: FileReader = (source, context) => {
  const { json } = source;
  if (!looksLikeTask(json) || Object.keys(json).every((key) => slotOf(key) !== 'id' && key !== 'title'))
    return undefined;
  const draft = draftOf(source, json);
  if (basename(source.folder) === '.task') settleSiblings(draft, context);
  return { format: 'task-file', drafts: [draft] };
};

/** A task picked out of its folder runs alone, so its dependencies on the others there are set aside. */
function settleSiblings(draft: Draft, { problems }: ReadContext): void {
  const written = new Fields(draft.fields).peek('dependencies').flatMap(({ value }) => leavesOf(value));
  if (written.length === 0) return;
  const quiet = new Problems();
  const context = { sources: new Sources(quiet), problems: quiet, tag: undefined };
  const siblings = (quiet.attempt(() => readTaskFolder(draft.source.folder, context))?.drafts ?? []).filter(
    ({ source }) => source.path !== draft.source.path,
  );
  const byId = new Map(siblings.map(({ fields }) => [idOf(fields) ?? '', fields]));
  const names = new TaskNames([...byId.keys()].map((id) => ({ id })));
  draft.elsewhere = [...byId.keys()];
  for (const id of new Set(written.flatMap((text) => names.find(text).ids))) {
    if (readStatus(new Fields(byId.get(id) ?? {}), () => {}) === 'completed') continue;
    const message = `This task depends on ${id}, which is not done and will not run. To run both, name the .task folder.`;
    problems.warn('dependency_left_out', { file: draft.source.path, line: draft.line }, message);
  }
}
