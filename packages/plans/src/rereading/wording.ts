// Tells an edit from another reading of the same text. A log holds what was read and not the file, so this goes by words.
import { readFileSync } from 'node:fs';
import { plannedTasks, type Plan, type RunState, sourcesOf, type Task, wordingOf } from '@planfold/core';
import { statOf } from '../input/source.ts';
import { decodeText } from '../input/text.ts';

/** What a reader may leave out of a task: headings, a fence's language, labels, status marks and the targets of links. */
const MARKUP = /^#.*|^\s*(```|~~~).*|^[^:：\n]{0,40}[:：]|\[[xX]\]|\]\([^()]*\)/gm;
/** The first readers kept nothing of it, so all of it would look new. */
const FRONT_MATTER = /^---\r?\n[^]*?\n---/;

/** Only its words, with a space around each, so that `includes` finds whole phrases. */
export function phraseOf(text: string): string {
  return ` ${wordsIn(text).join(' ')} `;
}

export function phraseOfTask(task: Task): string {
  return phraseOf(wordingOf(task).join('\n'));
}

function wordsIn(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

function commandsIn({ run, verify }: Task): string[] {
  return [...verify, run ?? ''].map(phraseOf).filter((phrase) => phrase.trim());
}

function phraseOfPlan(tasks: readonly Task[], documents: Plan['documents']): string {
  const texts = tasks.flatMap((task) => [task.id, task.status, ...wordingOf(task)]);
  return phraseOf([...texts, ...documents.map(({ text }) => text)].join('\n'));
}

export class Wording {
  /** False when no file of the plan has been written since the run began, which rules out an edit. */
  readonly isTouched: boolean;
  readonly #before: string;
  readonly #written: string;
  readonly #now: string;
  readonly #newWords: Set<string>;
  readonly #wordsWritten: Set<string>;
  readonly #wordsNow: Set<string>;

  constructor(state: RunState, saved: Plan) {
    const origins = saved.tasks.flatMap(({ origin, sources }) => (sources ?? [origin]).flatMap((at) => at?.file ?? []));
    const paths = [...new Set([...sourcesOf(saved).map(({ source }) => source), ...origins])];
    this.isTouched = paths.some((path) => (statOf(path)?.ctimeMs ?? Infinity) > Date.parse(state.startedAt));
    const files = this.isTouched ? paths.filter((path) => statOf(path)?.isFile()) : [];
    const text = files.map((path) => decodeText(readFileSync(path)).text.replace(FRONT_MATTER, '')).join('\n');
    this.#written = phraseOf(text);
    this.#before = phraseOfPlan(plannedTasks(state), state.plan.documents);
    this.#now = this.#written + phraseOfPlan(saved.tasks, []);
    // In JSON, an escaped line end sticks to the next word.
    this.#wordsWritten = new Set(wordsIn(`${text} ${text.replace(/\\[nrt]/g, ' ')}`));
    this.#wordsNow = new Set(wordsIn(this.#now));
    const known = new Set(wordsIn(this.#before));
    this.#newWords = new Set(wordsIn(text.replace(MARKUP, ' ')).filter((word) => !known.has(word)));
  }

  /** Whether a task of the run has been taken out of the plan, or given another title. */
  isGone({ title, barrier }: Task): boolean {
    return this.isTouched && !barrier && !this.#now.includes(phraseOf(title));
  }

  /** Whether a task of the run said something that the plan no longer does. */
  hasLost(task: Task): boolean {
    if (!this.isTouched) return false;
    const isWordLost = wordsIn(phraseOfTask(task)).some((word) => !this.#wordsNow.has(word));
    return isWordLost || this.isGone(task) || commandsIn(task).some((command) => !this.#now.includes(command));
  }

  /** Whether a saved task says something that the run has never seen. */
  hasGained(task: Task): boolean {
    // A line with words that are not in the file is the reader's own.
    const lines = wordingOf(task).join('\n').split('\n').map(wordsIn);
    const written = lines.filter((words) => words.every((word) => this.#wordsWritten.has(word)));
    const hasNewWord = written.flat().some((word) => this.#newWords.has(word));
    return hasNewWord || commandsIn(task).some((command) => this.#isNew(command));
  }

  hasNewTitle({ title }: Task): boolean {
    return this.#isNew(phraseOf(title));
  }

  #isNew(phrase: string): boolean {
    return this.#written.includes(phrase) && !this.#before.includes(phrase);
  }
}
