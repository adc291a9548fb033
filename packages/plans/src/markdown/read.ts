// Reads a Markdown plan by its structure: first where the work is, then what everything else belongs to.
import { listed } from '@planfold/core';
import { quote, Unreadable } from '../problems.ts';
import type { Reading } from '../readers/reader.ts';
import { addClosingChecks } from './checks.ts';
import type { Markdown } from './document.ts';
import { warnOfAlternatives, warnOfCriteriaAsTasks, warnOfOddSections } from './doubts.ts';
import { finishTickedSections, holdBlockedTasks, inheritStatus } from './inherited-status.ts';
import { accountForRest, restOf } from './left-out.ts';
import { warnOfMixedMarks } from './mixed-marks.ts';
import { Outline, placeOf } from './outline.ts';
import { likeliestOf } from './likeliest.ts';
import { type Candidate, readingsOf, type Way, WAYS } from './readings.ts';
import { textAround } from './tasks.ts';
import { warnOfUnreadMarks } from './unread-marks.ts';
import { warnOfUnreadWork } from './unread-work.ts';

type MarkdownReading = Omit<Reading, 'format'> & { way: Way };

/** `tag` is the user's choice of reading. `usual` is the one that the document's format prescribes, if any. */
export function readMarkdown(
  document: Markdown,
  tag: string | undefined,
  usual?: Candidate,
): MarkdownReading | undefined {
  const { path: file, problems } = document.source;
  const outline = Outline.of(document);
  const readings = readingsOf(outline);
  const all = Object.values(readings.found).filter((each) => each !== undefined);
  const [likeliest, rival] = likeliestOf(outline, readings);
  const first = usual ?? likeliest;
  const chosen = tag === undefined || tag === first?.way ? first : all.find(({ way }) => way === tag);
  if (!chosen && tag !== undefined && all.length > 0) {
    const message = `It cannot be read as ${quote(tag)}. Leave out --tag, or choose from ${listed(
      all.map(({ way }) => way),
      10,
    )}.`;
    throw new Unreadable('unknown_tag', { file }, message);
  }
  if (!chosen) return undefined;

  const tasks = chosen.read();
  const { drafts, taskLines } = tasks;
  if (rival && !usual && tag === undefined) {
    const holders = chosen.lines.map((line) => outline.sectionsAt(line).find((above) => above.line !== line));
    // To name the places of only some tasks would hide the others.
    const under = holders.every((each) => each !== undefined)
      ? ` under ${listed([...new Set(holders)].map(placeOf))}`
      : '';
    const taken =
      chosen.way === 'whole'
        ? 'The whole plan was read as one task'
        : `The tasks were taken from ${WAYS[chosen.way]}${under}`;
    const other =
      rival === chosen
        ? 'To divide it, give each part a heading such as "## Step 1: Title"'
        : `To run ${WAYS[rival.way]} ${rival.way === 'whole' ? 'as one task' : `from line ${(rival.lines[0] ?? 0) + 1}`} instead, use --tag ${rival.way}`;
    problems.warn('ambiguous_reading', { file, line: (chosen.lines[0] ?? 0) + 1 }, `${taken}. ${other}.`);
  }
  inheritStatus(outline, drafts);
  finishTickedSections(outline, drafts);
  holdBlockedTasks(outline, drafts);
  const rest = restOf(outline, tasks);
  warnOfUnreadWork(
    outline,
    tasks,
    rest,
    all.filter(({ way }) => way !== chosen.way),
  );
  warnOfUnreadMarks(outline, tasks, warnOfMixedMarks(outline, tasks));
  warnOfOddSections(outline, tasks);
  warnOfAlternatives(outline, tasks);
  if (tag === undefined) warnOfCriteriaAsTasks(outline, tasks);
  const unchecked = addClosingChecks(outline, drafts, taskLines);
  return {
    way: chosen.way,
    drafts,
    documents: textAround(document, taskLines),
    leftOut: [...accountForRest(outline, tasks, rest), ...unchecked],
    ...(tag !== undefined && { tag }),
  };
}
