import { join } from 'node:path';
import { checkboxesOf } from '../markdown/checkboxes.ts';
import { Markdown } from '../markdown/document.ts';
import { namedTasksOf } from '../markdown/named-tasks.ts';
import type { FileReader } from './reader.ts';
import { readTaskFolder, taskFilesIn } from './task-folder.ts';

/** `IMPL_PLAN.md`, and any other narrative that names its tasks by id. Task files beside it are the better source. */
export const readImplPlan: FileReader = (source, context) => {
  const hasName = source.syntax === 'text' && /^impl[-_]plan/.test(source.name);
  if (hasName && taskFilesIn(join(source.folder, '.task')).length > 0) return readTaskFolder(source.folder, context);
  const document = Markdown.of(source);
  if (!document) return undefined;
  const { drafts, documents, hasTaskHeadings } = namedTasksOf(document);
  if (drafts.length === 0) return undefined;
  // Under task headings, checkboxes are steps or quality gates. Without such headings, they are the tasks.
  const hasBoxes = checkboxesOf(document).length > 0;
  if (!hasName && !hasTaskHeadings && (hasBoxes || !/plan|task|todo/.test(source.name))) return undefined;
  return { format: 'impl-plan', drafts, documents };
};
