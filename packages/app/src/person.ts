import type { Environment } from '@planfold/agents';
import type { Host, LiveRun, RunningCommand } from '@planfold/runner';
import type { News } from './news.ts';
import type { Destination } from './notifying/destinations.ts';

export type Choices<Value> = readonly (readonly [value: Value, label: string])[];

export interface Nesting {
  /** Other runs go on beside it, so it shows plain lines and asks nothing. Its commands have to be approved already. */
  isOneOfMany?: boolean;
  /** Whether to retry or merge it is for the outer run to say, so it suggests nothing. */
  givesNoAdvice?: boolean;
}

/** Whoever has asked for something, as each door presents them. A signal withdraws a question. */
export interface Person {
  /** They have agreed beforehand to every command, as `-y` does. */
  readonly saysYes: boolean;
  /** The commands, warnings and questions that they have seen beforehand and agreed to, by their text. */
  readonly agreedTo?: readonly string[];
  /** Questions may be asked only when someone is there to answer. */
  readonly isPresent: boolean;
  /** Where they want notices, if not where their own settings say. These are secrets, so they are no setting of a run. */
  readonly notifyAt?: readonly Destination[] | undefined;
  /** Given by `within`: the end of this run is not the end of what they asked for. */
  readonly isNested?: boolean;
  tell(news: News): void;
  confirm(question: string, suggested?: boolean, signal?: AbortSignal): Promise<boolean>;
  choose<Value extends string>(question: string, choices: Choices<Value>, signal?: AbortSignal): Promise<Value>;
  write(question: string, suggested: string, signal?: AbortSignal): Promise<string>;
  /** This process drives the run from now until the returned function is called. */
  follow(run: LiveRun): Promise<() => void>;
  /** The same for the setup and check of a merge's result, which belong to no run. */
  watch?(commands: () => readonly RunningCommand[]): () => void;
  /** Another run or merge goes on inside the followed run, which stands back meanwhile. It gets its own Person. */
  within<Result>(nesting: Nesting, action: (inner: Person) => Promise<Result>): Promise<Result>;
  /** Calls `handle` when they want all to stop, until the returned function is called. */
  onInterrupt(handle: (reason: string) => void): () => void;
}

const nobodyAnswers = (question: string): Promise<never> => Promise.reject(new Error(`nobody can answer: ${question}`));

/** Approves nothing and hears nothing. A door with no terminal starts from this. */
export const absentPerson: Person = {
  saysYes: false,
  isPresent: false,
  tell() {},
  confirm: nobodyAnswers,
  choose: nobodyAnswers,
  write: nobodyAnswers,
  follow: () => Promise.resolve(() => {}),
  within({ isOneOfMany = false }, action) {
    return action({ ...this, saysYes: this.saysYes || isOneOfMany, isNested: true });
  },
  onInterrupt: () => () => {},
};

/** The same person but for `changes`. A door's may be an instance of a class, which cannot be spread. */
export function personWith(person: Person, changes: Partial<Person>): Person {
  const { saysYes, agreedTo = [], isPresent, notifyAt, isNested = false } = person;
  return {
    ...{ saysYes, agreedTo, isPresent, notifyAt, isNested },
    tell: person.tell.bind(person),
    confirm: person.confirm.bind(person),
    choose: person.choose.bind(person),
    write: person.write.bind(person),
    follow: person.follow.bind(person),
    within: person.within.bind(person),
    onInterrupt: person.onInterrupt.bind(person),
    ...changes,
  };
}

export function hasAgreed({ saysYes, agreedTo = [] }: Person, texts: readonly string[]): boolean {
  return saysYes || (texts.length > 0 && texts.every((text) => agreedTo.includes(text)));
}

/** What each action works with: the project, and who asked. */
export interface Context {
  host: Host;
  person: Person;
}

/** Enough for an action that only looks, and need not start git: where they are, and who asked. */
export interface Asker {
  cwd: string;
  env: Environment;
  person: Person;
}

export function askerOf({ host, person }: Context): Asker {
  return { cwd: host.cwd, env: host.env, person };
}

/** They have interrupted a question or a wait. */
export class Cancelled extends Error {}

/** Our children are in sessions of their own, where Ctrl-C does not reach them. The signal ends them first. */
export function untilInterrupted<Result>(
  person: Person,
  action: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const stopHandling = person.onInterrupt(() => controller.abort(new Cancelled()));
  return action(controller.signal).finally(stopHandling);
}
