import { join } from 'node:path';
import { Markdown } from '../markdown/document.ts';
import type { FileReader } from './reader.ts';
import { readTaskFolder, taskFilesIn } from './task-folder.ts';

/** A document that says it only shows the `.task/` beside it. The task files may have been edited since, so they count. */
export const readTaskView: FileReader = (source, context) => {
  const isView = /^view_of: *\.task\s*$/m.test(Markdown.of(source)?.frontMatter ?? '');
  const folder = join(source.folder, '.task');
  return isView && taskFilesIn(folder).length > 0 ? readTaskFolder(folder, context) : undefined;
};
