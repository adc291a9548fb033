import { type Asker, type Choices, destinationsFrom, type Nesting, type News, type Person } from '@planfold/app';
import { summarize } from '@planfold/core';
import type { LiveRun, RunningCommand } from '@planfold/runner';
import pLimit from 'p-limit';
import { EXIT } from './exit-codes.ts';
import { sayMerged } from './merging/print-outcome.ts';
import { printMergedPlans, printPreview, printProblems } from './plans/print-preview.ts';
import { choose, confirm, write } from './questions.ts';
import { printLines } from './print-lines.ts';
import { printEnded, printNextSteps } from './runs/print-run.ts';
import { type Progress, showProgress } from './runs/progress.ts';
import { breakSilence } from './runs/running-commands.ts';
import { onInterrupt } from './runs/signals.ts';
import type { Terminal } from './terminal.ts';
import { printSteps } from './workflows/print-steps.ts';

export interface PersonFlags {
  yes?: boolean | undefined;
  notify?: string[] | undefined;
}

export function askerAt(terminal: Terminal, options: PersonFlags = {}): Asker {
  return { cwd: process.cwd(), env: process.env, person: new TerminalPerson(terminal, options) };
}

/** The user at this terminal. What they are told and asked keeps clear of a run's live display. */
export class TerminalPerson implements Person {
  readonly saysYes: boolean;
  readonly isPresent: boolean;
  readonly notifyAt: Person['notifyAt'];
  readonly isNested: boolean;
  #progress: Progress | undefined;
  readonly #questions = pLimit(1);

  constructor(
    private readonly terminal: Terminal,
    { yes, notify }: PersonFlags,
    outer?: Person,
  ) {
    this.notifyAt = notify ? destinationsFrom(notify, '--notify') : outer?.notifyAt;
    this.isNested = outer !== undefined;
    this.saysYes = yes === true;
    this.isPresent = terminal.interactive;
  }

  tell(news: News): void {
    if (this.#progress) this.#progress.aside(() => this.#print(news));
    else this.#print(news);
  }

  confirm(question: string, suggested = true, signal?: AbortSignal): Promise<boolean> {
    return this.#inTurn(() => confirm(this.terminal, question, suggested, signal));
  }

  choose<Value extends string>(question: string, choices: Choices<Value>, signal?: AbortSignal): Promise<Value> {
    return this.#inTurn(() => choose(this.terminal, question, choices, signal));
  }

  write(question: string, suggested: string, signal?: AbortSignal): Promise<string> {
    return this.#inTurn(() => write(this.terminal, question, suggested, signal));
  }

  async follow(run: LiveRun): Promise<() => void> {
    const progress = (this.#progress = await showProgress(run, this.terminal));
    return () => {
      this.#progress = undefined;
      progress.end();
    };
  }

  watch(commands: () => readonly RunningCommand[]): () => void {
    return breakSilence(
      commands,
      (text) => this.tell({ kind: 'aside', text }),
      () => 'on the result',
    ).end;
  }

  within<Result>(
    { isOneOfMany = false, givesNoAdvice }: Nesting,
    action: (inner: Person) => Promise<Result>,
  ): Promise<Result> {
    const terminal = this.terminal.nested({ isShared: isOneOfMany, givesNoAdvice });
    const inner = new TerminalPerson(terminal, { yes: this.saysYes || isOneOfMany }, this);
    return this.#progress?.during(() => action(inner)) ?? action(inner);
  }

  onInterrupt(handle: (reason: string) => void): () => void {
    return onInterrupt(handle);
  }

  /** The screen holds one question at a time. */
  #inTurn<Answer>(question: () => Promise<Answer>): Promise<Answer> {
    return this.#questions(() => this.#progress?.during(question) ?? question());
  }

  #print(news: News): void {
    const { terminal } = this;
    switch (news.kind) {
      case 'note':
        return terminal.say(news.text);
      case 'aside':
        return terminal.aside(news.text);
      case 'warning':
        return terminal.warn(news.text);
      case 'error':
        return terminal.fail(news.message, news.hint);
      case 'preview':
        return printPreview(news.chosen, terminal);
      case 'ended':
        return printEnded(news.state, terminal);
      case 'result':
        return terminal.json(news.status);
      case 'never-began':
        terminal.json({ ...summarize(news.state), merged: false });
        return terminal.fail(news.message, news.hint);
      case 'next-steps':
        return printNextSteps(news.state, summarize(news.state), news, terminal);
      case 'link-ended':
        return printSteps(news.state, news.error, terminal);
      case 'merged':
        return sayMerged(news, terminal);
      case 'stuck':
        terminal.fail('Interrupted, and what it was waiting for did not stop.', 'Run the command again to finish.');
        return process.exit(EXIT.interrupted);
      case 'problems':
        return printProblems(news.problems, terminal);
      case 'plans-merged':
        return printMergedPlans(news.merged, news.folder, terminal);
      case 'commands':
        return printLines(news.lines, terminal);
    }
  }
}
