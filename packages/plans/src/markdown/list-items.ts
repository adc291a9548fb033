import { pathsInProse } from '../fields/files.ts';
import type { Draft } from '../readers/reader.ts';
import { indentOf, type Markdown, plain, range } from './document.ts';
import { labelledFields } from './labelled-fields.ts';
import { checksIn } from './checks.ts';
import { Outline } from './outline.ts';
import { onlyLooks } from './roles.ts';
import type { Tasks } from './tasks.ts';
import {
  DONE_MARK,
  doneMarkIn,
  isCalledDone,
  isHedged,
  isPutOff,
  statusInTitle,
  withoutDoneMark,
} from './title-status.ts';

const ITEM = /^(?:[-*+]|\d+[.)]) +(?=\S)/;

/** One task, in order, for each outermost item of the plain lists on the wanted lines. */
export function listItemsOf(document: Markdown, isWanted: (line: number) => boolean): Tasks {
  const starts = range(0, document.lines.length).filter((line) => ITEM.test(document.prose(line)) && isWanted(line));
  return tasksStartingAt(document, starts);
}

/** One task, in order, for each item or paragraph that starts on one of these lines. */
export function tasksStartingAt(document: Markdown, starts: readonly number[]): Tasks {
  const drafts = starts.map((line, index): Draft => {
    const last = lastOfTitle(document, line);
    const texts = range(line, last + 1).map((each) => (document.lines[each] ?? '').trimEnd());
    const written = plain(
      texts
        .map((text) => withoutDoneMark(text).trim())
        .join(' ')
        .replace(ITEM, ''),
    );
    const [, name, title = written] = /^([A-Z]{1,3}\d+)[.:] +(.+)/.exec(written) ?? [];
    const body = range(line + 1, document.endOfItem(line));
    const { fields } = labelledFields(document, body.slice(last - line));
    const checks = checksIn(Outline.of(document), body);
    const sentence = sentenceOf(document, line);
    const isDone = texts.some((text) => doneMarkIn(text) >= 0) || isCalledDone(sentence) || areAllDone(document, body);
    if (!isDone && isHedged(plain(sentence))) {
      const message = `This is called done only in part, so it will run. If it is done, end its line with ${DONE_MARK}.`;
      document.source.problems.warn('unsure_status', { file: document.source.path, line: line + 1 }, message);
    }
    return {
      fields: {
        files: pathsInProse(title),
        ...(onlyLooks(title) && { expect_changes: false }),
        ...(isPutOff(title)
          ? { status: 'skipped' }
          : /^~~|[)\]]$/.test(title) && !isHedged(title) && { status: statusInTitle(title) }),
        ...fields,
        ...(checks.length > 0 && { verify: checks }),
        id: String(index + 1),
        title,
        ...(isDone && { status: 'completed' }),
      },
      source: document.source,
      line: line + 1,
      aliases: name ? [name] : [],
      stage: index,
      numbered: true,
      proseDependencies: true,
      record: ({ status }) => {
        if (status === 'completed' && !isDone)
          return [document.edit(last, texts.at(-1)?.length ?? 0, 0, ` ${DONE_MARK}`)];
        return (status === 'reopened' ? texts : []).flatMap((text, offset) => {
          const mark = text.lastIndexOf(` ${DONE_MARK}`);
          return mark < 0 ? [] : document.edit(line + offset, mark, DONE_MARK.length + 1, '');
        });
      },
    };
  });
  return { drafts, taskLines: new Set(starts.flatMap((line) => range(line, document.endOfItem(line)))) };
}

/** The last line of an item's title, which runs on where an editor wrapped it in mid-sentence. */
function lastOfTitle(document: Markdown, line: number): number {
  const lines = range(line, document.endOfSentence(line));
  const closes = (each: number): boolean =>
    /([.:!?。：]|^\S+ +\*\*[^*]+\*\*)$/.test(withoutDoneMark(document.prose(each)));
  return lines.find(closes) ?? lines.at(-1) ?? line;
}

/** An item's words, which may run over several lines. */
function sentenceOf(document: Markdown, line: number): string {
  return range(line, document.endOfSentence(line))
    .map((each) => document.prose(each).trim())
    .join(' ')
    .replace(ITEM, '');
}

/** Whether an item only groups others, each of which is done. A tick before the words may be just a bullet. */
function areAllDone(document: Markdown, body: readonly number[]): boolean {
  const items = body.filter((line) => ITEM.test(document.prose(line).trimStart()));
  const depth = indentOf(document.prose(items[0] ?? -1));
  const parts = items
    .filter((line) => indentOf(document.prose(line)) <= depth)
    .map((line) => sentenceOf(document, line));
  return parts.length > 0 && parts.every((part) => isCalledDone(part) || doneMarkIn(part) > 0);
}
