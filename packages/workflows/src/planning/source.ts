// What `plan --from` names: an analysis, a brainstorm, a run or a requirements file.
import { readFileSync, statSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { describeWhatIsLeft, messageOf, oneLine, PlanfoldError, showPath } from '@planfold/core';
import { namesIn } from '@planfold/git';
import { decodeText, parseLenientJson } from '@planfold/plans';
import * as z from 'zod';
import { runNamed } from './what-is-left.ts';

/** It goes into every prompt. */
const MOST_BYTES = 200 * 1024;
const SESSIONS = [
  { word: 'analysis', parent: '.workflow/.analysis', file: 'conclusions.json' },
  { word: 'brainstorm', parent: '.workflow/.brainstorm', file: 'synthesis.json' },
];
const HINT =
  'Give --from a text file, the folder or id of an analysis or brainstorm, the id of a run, or "analysis", "brainstorm" or "run" for the latest.';

const sessionFileSchema = z.object({
  topic: z.string().optional().catch(undefined),
  top_ideas: z.array(z.object({ title: z.string() })).catch([]),
  recommendations: z.array(z.unknown()).optional().catch(undefined),
});

interface Source {
  /** From the project's root, or a run's id. */
  path: string;
  text: string;
  /** Stands in for the request when the user gives none. */
  title: string;
  ideas: string[];
  /** An analysis that found nothing to do. */
  recommendsNothing: boolean;
}

export function readSource(root: string, name: string): Source {
  const run = runNamed(root, name);
  if (run) return { ...describeWhatIsLeft(run), path: run.run, ideas: [], recommendsNothing: false };
  const file = locate(root, name);
  const text = textOf(file);
  const session = file.endsWith('.json') ? sessionFileIn(file, text) : undefined;
  const opening = /^#+ +(.+)/m.exec(text)?.[1] ?? /.*[\p{L}\p{N}].*/u.exec(text)?.[0];
  return {
    path: relative(root, file),
    text,
    title: oneLine((session ? session.topic : opening) || basename(file), 200),
    ideas: session?.top_ideas.map(({ title }) => title) ?? [],
    recommendsNothing: session?.recommendations?.length === 0,
  };
}

function locate(root: string, name: string): string {
  const candidates = [
    resolve(name),
    ...SESSIONS.flatMap(({ parent, file }) => [resolve(name, file), join(root, parent, name, file)]),
    ...SESSIONS.filter(({ word }) => word === name)
      .flatMap(({ parent, file }) => namesIn(join(root, parent)).map((id) => join(root, parent, id, file)))
      .filter(isFile)
      .sort((first, second) => statSync(second).mtimeMs - statSync(first).mtimeMs),
  ];
  const found = candidates.find(isFile);
  if (found === undefined) throw new PlanfoldError(`There is nothing to plan from at "${name}".`, HINT);
  return found;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function textOf(file: string): string {
  const refuse = (cause: string, hint = HINT): PlanfoldError => new PlanfoldError(`${showPath(file)} ${cause}.`, hint);
  if (statSync(file).size > MOST_BYTES)
    throw refuse(`is larger than ${MOST_BYTES / 1024} kB`, 'Cut it down, or commit it and name it in the request.');
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw refuse(`cannot be read: ${messageOf(error)}`);
  }
  const text = decodeText(bytes).text.replace(/\r\n?/g, '\n').trim();
  if (text.includes('\0') || text.startsWith('%PDF-'))
    throw refuse('is not text', 'Save it as Markdown or plain text.');
  if (text === '') throw refuse('is empty');
  return text;
}

function sessionFileIn(file: string, text: string): z.output<typeof sessionFileSchema> {
  const parsed = parseLenientJson(text);
  if (parsed.ok) return sessionFileSchema.catch({ top_ideas: [] }).parse(parsed.value);
  const [{ line, column, message }] = parsed.faults;
  throw new PlanfoldError(`${showPath(file)}:${line}:${column}: ${message}`, 'Correct the file, then try again.');
}
