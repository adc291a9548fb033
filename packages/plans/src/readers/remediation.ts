import { basename, join } from 'node:path';
import { namesIn, type Source, statOf } from '../input/source.ts';
import { Markdown, plain, range } from '../markdown/document.ts';
import { labelledFields } from '../markdown/labelled-fields.ts';
import { addProseOrder } from '../markdown/prose-order.ts';
import type { Draft, FileReader, FolderReader } from './reader.ts';

const OVERVIEW = /^(0+[-_. ]|overview\.)/i;
const SUPPORTING = /^([A-Z_-]+|readme|design|notes)\.md$/;
const PREFIX = /^[a-z]{0,2}\d+[a-z]?(?=[-_ ])/i;

function isConcern({ text, syntax }: Source): boolean {
  return syntax === 'text' && /^\**STATUS\**:/m.test(text) && /^\**(PRIORITY|TOUCHES|BLOCKED_BY)\**:/m.test(text);
}

const isEmpty = ({ text }: Source): boolean => text.trim() === '';

/** A folder of `NN-slug.md` files, one concern each, whose overview may give their order. */
export const readRemediationFolder: FolderReader = (folder, { sources, problems }) => {
  if (basename(folder) === '.task' || statOf(join(folder, '.task'))) return undefined;
  const names = namesIn(folder).filter(
    (name) => /\.md$/i.test(name) && !SUPPORTING.test(name) && statOf(join(folder, name))?.isFile(),
  );
  const files = names.flatMap((name) => problems.attempt(() => sources.open(join(folder, name))) ?? []);
  const candidates = files.filter(({ name }) => !OVERVIEW.test(name));
  if (!candidates.some(isConcern)) return undefined;

  const isTask = (source: Source): boolean => isConcern(source) || (PREFIX.test(source.name) && !isEmpty(source));
  const drafts = candidates.filter(isTask).flatMap(concernOf);
  for (const overview of files.filter(({ name }) => OVERVIEW.test(name))) {
    const document = Markdown.of(overview);
    if (document) addProseOrder(document, drafts);
  }
  const documentFiles = files.filter((source) => OVERVIEW.test(source.name) || !isTask(source)).map(({ path }) => path);
  const leftOut = candidates
    .filter(isEmpty)
    .map(({ path }) => ({ what: basename(path), why: 'it is empty', file: path }));
  return { format: 'remediation', source: folder, drafts, documentFiles, leftOut };
};

/** The overview stands for its folder, and any other file for itself alone. */
export const readRemediationFile: FileReader = (source, context) => {
  if (source.syntax === 'text' && OVERVIEW.test(source.name)) return readRemediationFolder(source.folder, context);
  if (!isConcern(source)) return undefined;
  const elsewhere = namesIn(source.folder).flatMap((name) => [name, PREFIX.exec(name)?.[0] ?? name]);
  return { format: 'remediation', drafts: concernOf(source).map((draft) => ({ ...draft, elsewhere })) };
};

function concernOf(source: Source): Draft[] {
  const document = Markdown.of(source);
  if (!document) return [];
  const stem = basename(source.path).replace(/\.\w+$/, '');
  const id = PREFIX.exec(stem)?.[0] ?? stem;
  const slug = stem.slice(id.length + 1);
  const heading = document.headings.find(({ level }) => level === 1);
  const { fields, setStatus } = labelledFields(
    document,
    range(0, document.lines.length).filter((line) => line !== heading?.line),
  );
  const research = /^research/i.test(String(fields.complexity)) && { expect_changes: false };
  return [
    {
      fields: { ...fields, ...research, id, title: plain(heading?.text ?? '') || slug || stem },
      source,
      line: (heading?.line ?? 0) + 1,
      aliases: [stem, slug],
      proseDependencies: true,
      record: ({ status }) => {
        if (status === 'reopened') return setStatus ? [setStatus('pending')] : [];
        if (status !== 'completed') return [];
        return [setStatus?.('done') ?? document.addLineAfter(heading?.line ?? 0, 'STATUS: done')];
      },
    },
  ];
}
