import { readPlanOverview } from './plan-overview.ts';
import type { FileReader, FolderReader } from './reader.ts';
import { readTaskFile } from './task-file.ts';
import { readTaskFolder } from './task-folder.ts';
import { readTaskList } from './task-list.ts';

/** The first reader that recognises a file reads it, so the particular formats come before the general ones. */
export const FILE_READERS: readonly FileReader[] = [readPlanOverview, readTaskList, readTaskFile];

export const FOLDER_READERS: readonly FolderReader[] = [readTaskFolder];

/** What a folder is searched for when it is named in place of its plan, the best source first. */
export const PLAN_FILE_NAMES = [
  'plan.json',
  'tasks.json',
  'tasks.jsonl',
  'tasks.csv',
  'tasks.md',
  'plan-note.md',
  'IMPL_PLAN.md',
  'prd.json',
  'issues.jsonl',
  'synthesis.json',
  'conclusions.json',
  'recommendations.json',
  'tasks/tasks.json',
  '.taskmaster/tasks/tasks.json',
  '.beads/issues.jsonl',
];
