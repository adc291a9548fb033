import { join } from 'node:path';
import { isObject, type JsonObject } from '@planfold/core';
import { leavesOf, listOf, textOf } from '../fields/values.ts';
import { namesIn, statOf } from '../input/source.ts';
import { Markdown } from '../markdown/document.ts';
import { readMarkdown } from '../markdown/read.ts';
import { idOf } from './json-tasks.ts';
import type { FileReader, ReadContext } from './reader.ts';
import { taskFilesIn } from './task-folder.ts';

const POOL = /^(任务池|task pool)/i;

/** `plan-note.md`: `### TASK-001: Title [domain]` in task pools, filled out from the task files that came with it. */
export const readPlanNote: FileReader = (source, context) => {
  const document = Markdown.of(source);
  if (!document) return undefined;
  const isNote =
    /^session_id: *["']?CPLAN/m.test(document.frontMatter) || document.headings.some(({ text }) => POOL.test(text));
  if (!isNote && source.name !== 'plan-note.md') return undefined;

  const reading = readMarkdown(document, context.tag) ?? { drafts: [] };
  const folders = ['.', ...namesIn(join(source.folder, 'agents')).map((name) => join('agents', name))];
  const taskFiles = folders.flatMap((folder) => taskFilesIn(join(source.folder, folder, '.task')));
  const fuller = new Map(taskFiles.map((file) => objectIn(file, context)).map((task) => [idOf(task), task]));
  const groups = listOf(objectIn(join(source.folder, 'execution-groups.json'), context).groups).filter(isObject);

  for (const draft of reading.drafts) {
    const { description, ...noted } = draft.fields;
    const [, named = noted.title, tagged] = /^(.+) \[Group: *([^[\]]+)\]$/i.exec(textOf(noted.title) ?? '') ?? [];
    const [, title = named, domain] = /^(.+) \[([^[\]]+)\]$/.exec(textOf(named) ?? '') ?? [];
    const pool = document.headingsAbove((draft.line ?? 1) - 1).find(({ text }) => POOL.test(text));
    const group = groups.find(({ domains }) => leavesOf(domains).includes(domain ?? ''));
    const execution_group = tagged ?? /\bEG-\w+/.exec(pool?.text ?? '')?.[0] ?? group?.group_id;
    const full = fuller.get(idOf(noted)) ?? {};
    const joined = (key: string): unknown[] => [...listOf(full[key]), ...listOf(noted[key])];
    const lists = { depends_on: joined('depends_on'), files: joined('files') };
    draft.fields = { domain, execution_group, ...full, ...noted, ...lists, title, details: description };
  }
  return { ...reading, format: 'plan-note' };
};

function objectIn(file: string, { sources, problems }: ReadContext): JsonObject {
  const json = statOf(file) && problems.attempt(() => sources.open(file).json);
  return isObject(json) ? json : {};
}
