// Files under plans/ are the user's to edit, so each change keeps their other bytes, encoding and line ends.
import { accessSync, existsSync, readFileSync } from 'node:fs';
import { messageOf, PlanfoldError, showPath, writeAtomically } from '@planfold/core';
import { decodeText, lineEndOf } from '@planfold/plans';
import { editFile } from '../../flow/user-files.ts';

const BEGIN = '<!-- planfold:begin (rewritten by each pass; write your own text outside these two marks) -->';
const END = '<!-- planfold:end -->';
const BLOCK = /<!-- planfold:begin(?:(?!<!-- planfold:begin)[^])*?<!-- planfold:end -->/;

/** With plain line ends. Empty when there is no such file. */
export function readText(path: string): string {
  return guarded(path, 'read', () =>
    existsSync(path) ? decodeText(readFileSync(path)).text.replace(/\r\n?/g, '\n') : '',
  );
}

export function createOnce(path: string, text: string): void {
  if (!existsSync(path)) guarded(path, 'written', () => writeAtomically(path, text));
}

/** `change` gets the text as it is, and a function that gives new text the file's own line ends. */
export function editText(path: string, change: (text: string, inStyle: (added: string) => string) => string): void {
  guarded(path, 'written', () => {
    // A file that its owner has deleted must not come back as a stub.
    accessSync(path);
    editFile(path, (text) => change(text, (added) => added.replaceAll('\n', lineEndOf(text))));
  });
}

/** What has to come between a text and a new block after it. */
function gapAfter(text: string): string {
  return /(^|\n\r?\n)$/.test(text) ? '' : text.endsWith('\n') ? '\n' : '\n\n';
}

/** Replaces the part of a file that planfold keeps up to date. A file without one gets it at its end. */
export function writeOwnBlock(path: string, title: string, content: string): void {
  createOnce(path, `# ${title}\n`);
  editText(path, (text, inStyle) => {
    const block = `${BEGIN}\n\n${content.trim()}\n\n${END}`;
    return BLOCK.test(text) ? text.replace(BLOCK, () => inStyle(block)) : text + inStyle(`${gapAfter(text)}${block}\n`);
  });
}

/** Adds a block at the end of a `## heading` section, which is made if need be. Adding it twice changes nothing. */
export function addToSection(path: string, heading: string, block: string): void {
  editText(path, (text, inStyle) => {
    const section = findSection(text, heading);
    if (!section) return text + inStyle(`${gapAfter(text)}## ${heading}\n\n${block}\n`);
    if (section.body.includes(inStyle(block))) return text;
    const end = section.start + section.body.trimEnd().length;
    const continuesList = block.startsWith('- ') && /(^|\n)- .*$/.test(section.body.trimEnd());
    return text.slice(0, end) + inStyle(`${continuesList ? '\n' : '\n\n'}${block}`) + text.slice(end);
  });
}

/** The text under the first `##` heading that starts with these words, whatever their case. */
export function sectionOf(text: string, heading: string): string {
  return findSection(text, heading)?.body.trim() ?? '';
}

function findSection(text: string, heading: string): { start: number; body: string } | undefined {
  const found = new RegExp(`^## +${heading}\\b.*`, 'im').exec(text);
  if (!found) return undefined;
  const start = found.index + found[0].length;
  return { start, body: text.slice(start).split(/^##? /m, 1)[0] ?? '' };
}

function guarded<Result>(path: string, verb: 'read' | 'written', action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new PlanfoldError(
      `${showPath(path)} cannot be ${verb}: ${messageOf(error)}.`,
      'Put that right, then go on with: planfold remediate --continue',
      'unfinished',
    );
  }
}
