import { basename, dirname, join } from 'node:path';
import { LIMITS } from '@planfold/core';
import { statusOf } from '../fields/status.ts';
import { compareNames, namesIn, type Source, statOf } from '../input/source.ts';
import { Markdown, plain, range } from '../markdown/document.ts';
import { quote, tooManyTasks } from '../problems.ts';
import { heedSprint, sprintStoriesNear } from './bmad-sprint.ts';
import { statusLineOf } from './bmad-status.ts';
import { awaitReview, isInReview, setAside } from './not-for-agents.ts';
import type { Draft, FileReader, FolderReader, Reading } from './reader.ts';
import { boxesOutside, type Section, tasksInSection } from './task-section.ts';
import { unreadFolders } from './unread-folders.ts';

const STORY_TITLE =
  /^\W*(?:User )?(?:Story|Historia|História|故事)[ -]?([A-Z]{0,12}-?\d+[a-z]?(?:[.-]\d+[a-z]?)*)\b[\s:：.–—-]*(.*)/iu;
const STORY_NUMBER = /^(?:story[-_.]?)?(\d+[a-z]?(?:[.-]\d+[a-z]?)+)\b/i;
const WITH_SUBTASKS = /^\W*(\d\. )?(Tasks|Tarefas|Tareas|Tâches|任务) ?(\/|&|and|e|y|et) ?(Sub-?t|Sous-t|子任务)/iu;
const TASKS =
  /^\W*(\d\. )?((Implementation|Technical|Dev|Development) )?(Tasks|Tarefas|Tareas|Tâches|任务)(?! ?\d)( (Breakdown|List|Checklist))?\W*$/iu;
const CRITERIA = /^\W*(Acceptance Criteria|Crit[eéè]r\w+ d\W?\w+ ?ac|验收)/iu;
const AC_NUMBERS = /\(AC\b[^()]*\)/i;
const HOMES = ['', 'stories', 'docs/stories', 'implementation-artifacts', '_bmad-output/implementation-artifacts'];

/** One BMAD story. The sprint's status file stands for the folder that it is in. */
export const readBmadStory: FileReader = (source, context) => {
  if (/^sprint-status\.ya?ml$/.test(source.name)) return readBmadFolder(source.folder, context);
  const document = storyIn(source);
  return document && readStory(document, '');
};

/** A folder of stories, also in a folder for each epic. They go in turn, by their numbers. */
export const readBmadFolder: FolderReader = (given, context) => {
  const { sources, problems } = context;
  const filesIn = (folder: string): string[] => namesIn(folder, /\.md$/i).map((name) => join(folder, name));
  const filesUnder = (folder: string): string[] =>
    [folder, ...namesIn(folder, /^(epic|stories$)/i).map((name) => join(folder, name))].flatMap(filesIn);
  const isNamedAsStory = (file: string): boolean => STORY_NUMBER.test(basename(file)) || /story/i.test(basename(file));
  const folder = HOMES.map((name) => join(given, name)).find(
    (home) =>
      filesIn(home).some(isNamedAsStory) ||
      (/(stories|artifacts)$/.test(home) && filesUnder(home).some(isNamedAsStory)),
  );
  if (folder === undefined) return undefined;
  const paths = filesUnder(folder).filter((path) => statOf(path)?.isFile());
  if (paths.length > LIMITS.tasks) throw tooManyTasks(folder);
  const files = paths.flatMap((path) => problems.attempt(() => sources.open(path)) ?? []);
  const stories = files
    .flatMap((source) => storyIn(source, isNamedAsStory(source.path)) ?? [])
    .map((document) => ({ document, number: numberOf(document) }))
    .sort((first, second) => compareNames(first.number.replaceAll('-', '.'), second.number.replaceAll('-', '.')));
  if (stories.length === 0) return undefined;

  const sprint = sprintStoriesNear(folder, context);
  const written = new Set(stories.map(({ number }) => number.replaceAll('-', '.')));
  const readings = stories.map(({ document, number }, index) => {
    const isRepeated = stories[index - 1]?.number === number;
    const reading = readStory(document, isRepeated ? basename(document.source.path, '.md') : number);
    heedSprint(reading, sprint.get(number.replaceAll('-', '.')));
    return reading;
  });
  const read = new Set(stories.map(({ document }) => document.source));
  const others = files.filter((source) => !read.has(source));
  const open = readings.filter(({ drafts }) => drafts.some(({ fields }) => fields.status === 'pending'));
  return {
    format: 'bmad',
    source: folder,
    drafts: readings.flatMap(({ drafts }) => drafts).map((draft, stage) => ({ ...draft, stage })),
    documents: open.flatMap(({ documents = [] }) => documents),
    leftOut: [
      ...open.flatMap(({ leftOut = [] }) => leftOut),
      ...others.map(({ path }) => ({ what: basename(path), why: 'it is not a story', file: path })),
      ...unreadFolders(
        folder,
        STORY_NUMBER,
        paths.map((path) => dirname(path)),
      ),
      ...[...sprint]
        .filter(([number, { status }]) => !written.has(number) && statusOf(status) !== 'completed')
        .map(([, { name, file, line }]) => ({ what: `story ${name}`, why: 'it has no file yet', file, line })),
    ],
  };
};

/** `isAmongStories` is for a file that its name and its folder mark as one. */
function storyIn(source: Source, isAmongStories = false): Markdown | undefined {
  const document = /^#.*(story|hist[oó]ria|故事|sub-?t|sous-t)/im.test(source.text) ? Markdown.of(source) : undefined;
  if (!document) return undefined;
  const has = (pattern: RegExp): boolean => document.headings.some(({ text }) => pattern.test(plain(text)));
  const isTitled = STORY_TITLE.test(plain(document.headings[0]?.text ?? '')) || /\.story\.md$/.test(source.name);
  // Reviews and reports of a story bear its title too.
  const isReport =
    /review|report|retro|summary|validation|checklist/.test(source.name) && !has(/^\W*(User )?Story\W*$/i);
  const isOwn = has(WITH_SUBTASKS) && (isTitled || has(CRITERIA) || has(/^Dev Notes/i));
  const isPlain =
    isTitled && !isReport && (has(CRITERIA) || has(TASKS)) && (isAmongStories || statusLineOf(document) !== undefined);
  const hasOtherTasks = !has(TASKS) && has(/^\W*(Task|Step|Phase) \d/i);
  return isOwn || (isPlain && (isAmongStories || !hasOtherTasks)) ? document : undefined;
}

function numberOf({ source, headings }: Markdown): string {
  const stem = basename(source.path).replace(/(\.story)?\.md$/i, '');
  return STORY_TITLE.exec(plain(headings[0]?.text ?? ''))?.[1] ?? STORY_NUMBER.exec(stem)?.[1] ?? stem;
}

/** In a folder, `number` is the story's, and sets its tasks apart from those of the others. */
function readStory(document: Markdown, number: string): Reading {
  const { source, headings } = document;
  const find = (pattern: RegExp): Section | undefined => headings.find(({ text }) => pattern.test(plain(text)));
  const section = taskSectionOf(document, find(WITH_SUBTASKS) ?? find(TASKS));
  const state = statusLineOf(document);
  const name = basename(source.path);
  const heading = plain(headings[0]?.text ?? name);
  const tasks = section ? tasksInSection(document, section, number && `${number}-`) : [];
  const criteria = criteriaIn(document, find(CRITERIA));
  const isWhole = tasks.length === 0;
  const drafts = isWhole ? [wholeStory(document, number || numberOf(document), [...criteria.values()])] : tasks;
  for (const draft of drafts) {
    const title = String(draft.fields.title);
    const cited = citedIn(AC_NUMBERS.exec(title)?.[0] ?? '').flatMap((at) => criteria.get(at) ?? []);
    draft.fields = {
      criteria: cited,
      ...draft.fields,
      title: title.replace(/\s*\(AC\b[^()]*\)/i, '') || title,
      story: `${heading}, in ${name}`,
    };
    if (statusOf(state?.word) === 'completed' || statusOf(state?.word) === 'skipped')
      setAside(draft, `its story's status is ${quote(state?.word ?? '')}`);
  }
  const [first] = drafts.filter(({ fields }) => fields.status === 'pending');
  if (first && (isInReview(state?.word) || /^ready for done/i.test(state?.word ?? ''))) {
    const place = { file: source.path, line: first.line };
    const message = 'This story is in review, yet has open tasks, which will run. Tick those that are done.';
    if (isWhole) awaitReview(first);
    else source.problems.warn('in_review', place, message);
  } else if (first && state && /^\W*draft\b/i.test(state.word)) {
    const message =
      'This story is still a draft, and will run all the same. Approve it, or leave its tasks out with --skip.';
    source.problems.warn('draft', { file: source.path, line: state.line + 1 }, message);
  }
  return {
    format: 'bmad',
    drafts,
    documents: [{ name, text: source.text.replace(/\r\n?/g, '\n') }],
    leftOut: boxesOutside(document, isWhole ? undefined : section, "a story's work is under its Tasks heading"),
  };
}

/** "## Task 1" may follow "## Tasks" at the same level. */
function taskSectionOf({ headings }: Markdown, heading: Section | undefined): Section | undefined {
  if (!heading) return undefined;
  let { end } = heading;
  for (const next of headings) if (next.line === end && /^\W*Task \d/i.test(next.text)) ({ end } = next);
  return { line: heading.line, end };
}

/** A story that has not been split up is one task. */
function wholeStory(document: Markdown, id: string, criteria: string[]): Draft {
  const heading = plain(document.headings[0]?.text ?? id);
  const state = statusLineOf(document);
  const isDone = statusOf(state?.word) === 'completed';
  return {
    fields: {
      id,
      title: STORY_TITLE.exec(heading)?.[2] || heading,
      criteria,
      status: isDone ? 'completed' : 'pending',
    },
    source: document.source,
    line: (document.headings[0]?.line ?? 0) + 1,
    record:
      state &&
      (({ status }) =>
        status === (isDone ? 'reopened' : 'completed') ? [state.set(isDone ? 'Approved' : 'Done')] : []),
  };
}

/** The numbered criteria, by number. */
function criteriaIn(document: Markdown, section: Section | undefined): Map<number, string> {
  const numberAt = (line: number): string | undefined =>
    /^(?:(\d+)[.)]\s|[#*\s-]*(?:\[.\] )?\**AC[ #-]*(\d+)\b)/.exec(document.prose(line))?.slice(1).find(Boolean);
  const starts = section ? range(section.line + 1, section.end).filter(numberAt) : [];
  const numbers = starts.map((line) => Number(numberAt(line)));
  // Numbers that start again cannot be pointed at.
  if (new Set(numbers).size < numbers.length) return new Map();
  return new Map(
    starts.map((line, index) => {
      const text = document.text(range(line, starts[index + 1] ?? section?.end ?? line));
      return [numbers[index] ?? 0, text.replace(/^(\d+[.)]|#+|[-*])\s+(\[.\] )?/, '')];
    }),
  );
}

function citedIn(remark: string): number[] {
  return [...remark.matchAll(/(\d{1,3})(?: ?[-–] ?#?(\d{1,3}))?/g)].flatMap(([, from, to = from]) =>
    range(Number(from), Number(to) + 1),
  );
}
