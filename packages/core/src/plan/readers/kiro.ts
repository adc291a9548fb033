import { checkboxesOf, checklistOf } from '../markdown/checkboxes.ts';
import { Markdown } from '../markdown/document.ts';
import type { FileReader } from './reader.ts';

/** Kiro's `tasks.md`: `- [ ] 1. Title`, with `1.1` subtasks whether they are indented or not. */
export const readKiro: FileReader = (source) => {
  const isKiro = /[/\\]\.kiro[/\\]/.test(source.path) || /_Requirements?: \d/.test(source.text);
  const document = isKiro ? Markdown.of(source) : undefined;
  const boxes = document ? checkboxesOf(document) : [];
  return document && boxes.length > 0 ? { format: 'kiro', ...checklistOf(document, boxes) } : undefined;
};
