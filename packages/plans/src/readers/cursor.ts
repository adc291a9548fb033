import { basename } from 'node:path';
import { isObject, type JsonObject } from '@planfold/core';
import { listOf, proseOf, textOf } from '../fields/values.ts';
import type { Source } from '../input/source.ts';
import { splitFrontMatter, Yaml } from '../input/yaml.ts';
import { addClosingChecks } from '../markdown/checks.ts';
import { Markdown } from '../markdown/document.ts';
import { Outline } from '../markdown/outline.ts';
import type { Draft, FileReader, Reading } from './reader.ts';
import { boxesOutside, tasksInSection } from './task-section.ts';
import { yamlDrafts } from './yaml-drafts.ts';

const NOT_TODOS = "a Cursor plan's tasks are its todos";

/** Cursor's `*.plan.md`: `todos` in the front matter, and the design below. Without todos, the body is the plan. */
export const readCursorPlan: FileReader = (source) => {
  const { text = '', body = '' } = splitFrontMatter(source) ?? {};
  const front = /^[ \t-]*todos:/m.test(text) ? Yaml.frontMatterOf(source, /^(name|overview|todos|phases):/) : undefined;
  const plan: JsonObject = isObject(front?.value) ? front.value : {};
  const lists = [plan, ...listOf(plan.phases).filter(isObject)].map(({ todos }) => listOf(todos));
  if (!front || lists.flat().length === 0) return readClosingTodos(source);

  const drafts = yamlDrafts(
    front,
    lists.map((items) => ({ items, groups: [] })),
    { done: 'completed', open: 'pending' },
  );
  const document = Markdown.of(source);
  const unchecked = document ? addClosingChecks(Outline.of(document), drafts, new Set()) : [];
  const design = [textOf(plan.name), proseOf(plan.overview), body].filter(Boolean).join('\n\n');
  return {
    format: 'cursor',
    drafts,
    documents: [{ name: basename(source.path), text: `${design}\n` }],
    leftOut: document ? [...boxesOutside(document, undefined, NOT_TODOS), ...unchecked] : [],
  };
};

/** Earlier versions of Cursor put them at the end, as boxes. */
function readClosingTodos(source: Source): Reading | undefined {
  const document = source.name.endsWith('.plan.md') ? Markdown.of(source) : undefined;
  const section = document?.headings.findLast(({ text }) => text === 'To-dos');
  const drafts: Draft[] = document && section ? tasksInSection(document, section) : [];
  if (!document || !section || drafts.length === 0) return undefined;
  const text = `${document.lines.slice(0, section.line).join('\n').trim()}\n`;
  const documents = [{ name: basename(source.path), text }];
  return { format: 'cursor', drafts, documents, leftOut: boxesOutside(document, section, NOT_TODOS) };
}
