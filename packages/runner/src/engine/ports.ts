// All that the engine asks of the world. The real implementations use git and processes; the simulation uses neither.
import type { AgentEnding } from '@planfold/agents';
import type { Check, Conversation, EventOf, Failure, Kept, Remark, Route, RunState, Usage, Work } from '@planfold/core';
import type { Offer } from './examination.ts';
import type { RemoteSteps } from './remote.ts';

export interface Clock {
  now(): number;
  /** Resolves early, and without an error, when the signal aborts. */
  sleep(milliseconds: number, signal: AbortSignal): Promise<void>;
}

/** On whose behalf something runs. Whatever takes a scope rejects once its signal has aborted. */
export interface Scope {
  /** Null for the checks at the start and the end of a run. */
  task: string | null;
  attempt: number;
  /** Set while tests are being written for the task, which is none of its attempts. */
  round?: number | undefined;
  stage: EventOf<'check.finished'>['stage'];
  /** The commit that the work is built on. */
  base: string;
  /** Seconds that a check may take, when that is not what the settings say. */
  timeout?: number | undefined;
  signal: AbortSignal;
}

export interface CheckRun {
  result: 'passed' | 'failed' | 'no-tests';
  /** How it failed, as in "exited with 1". */
  ending: string;
  output: string;
  durationMs: number;
  /** Where its whole output is, from the run's folder. */
  log: string;
}

export interface StartingPoint {
  conflict: { files: string[]; messages: string } | null;
  /** New files of the work so far that have moved, with a folder that another task renamed. */
  moved?: string[];
  /** Lockfiles that were in conflict and now are the tip's. They are regenerated before the work lands. */
  staleLockfiles?: string[];
  /** Setup does not work on the work so far. The agent has to mend that too. */
  setupFailure: Failure | null;
}

export interface SavedWork {
  work?: Work;
  kept?: Kept;
}

export interface FinishedWork extends SavedWork {
  /** Nothing has changed since `beginWork`. */
  isUntouched: boolean;
  /** The folder, when someone removed it before its work could be saved. */
  lostFrom?: string;
  /** Secrets in the work. They are masked from here on. */
  secrets?: Remark[];
  /** For what was read before they were known. */
  mask?(this: void, text: string): string;
}

/** A folder that one task has to itself. */
export interface Workspace {
  readonly folder: string;
  readonly slot: number;
  /** The commit whose files checks would see now. Null when there is none, and passes are then not cached. */
  readonly commit: string | null;
  /** Exactly the commit's files, with `copy` files in place and setup done. */
  checkOut(commit: string, scope: Scope): Promise<Failure | null>;
  /** Undoes what checks have written. */
  discardChanges(): Promise<void>;
  /** Lays any earlier work and carried tests over the checked-out commit. From here on, what is written cannot be lost. */
  beginWork(task: string, earlier: Work | null, scope: Scope): Promise<StartingPoint>;
  /** A commit of the work so far, taken without disturbing it. Null when there is nothing new. */
  draftWork?(): Promise<{ commit: string; tree: string } | null>;
  saveWork(): Promise<FinishedWork>;
  /** Combines the work with `scope.base`. The default is the task's own work. */
  offer(task: string, scope: Scope, work?: Work): Promise<Offer | { failure: Failure }>;
  /** Checks the work out and returns its diff. */
  showWork(work: Work | null, scope: Scope): Promise<string>;
  /** Whether the files have changed since `showWork`. */
  wasWrittenTo(): Promise<boolean>;
  /** The project check that these files suggest. */
  detectCheck(known: string | null): string | null;
  /** All that it can see of what a check here rests on, besides the command. Null when passes are not to be remembered. */
  conditions?(): Promise<string | null>;
  /** Whether these commands could read the variables that planfold gives them. */
  readsVariables?(commands: readonly string[]): Promise<boolean>;
  runCheck(check: Check, scope: Scope): Promise<CheckRun>;
  /** Gives the folder back until something new is laid out. `commit` stays as it is. */
  setAside?(): void;
  release(): void;
}

export interface Branch {
  head(): Promise<string | null>;
  contains(commit: string, ancestor: string): Promise<boolean>;
  /** Compare-and-swap. Null once it has moved, or why it may not move now. */
  advance(from: string | null, to: string): Promise<string | null>;
}

/** Where a run's work happens and lands: pooled worktrees and a branch, or the user's own folder. */
export interface Workspaces {
  readonly branch: Branch | null;
  /** `task` is null for the checks at the start and the end of a run. */
  lease(task: string | null, signal?: AbortSignal): Promise<Workspace>;
  /** Lets workspaces be set up before a task asks for one, until the returned function is called. */
  prepareAhead?(): () => Promise<void>;
  /** Another one for a cross-check. Null when it would first have to be set up, which costs more than it saves. */
  leaseSpare?(): Promise<Workspace | null>;
  /** What landing means where there is no branch. */
  landInPlace?(task: string, scope: Scope): Promise<{ commit: string | null } | { failure: Failure }>;
  /** Ends what a dead writer left running, and clears its git locks. */
  clearUpAfter(token: string): Promise<void>;
  /** Saves what interrupted agents had written. */
  salvage(): Promise<void>;
  findWork(task: string, attempt: number): Promise<SavedWork>;
}

export interface Job {
  task: string;
  state: RunState;
  workspace: Workspace;
  scope: Scope;
}

export interface Performance {
  ending: AgentEnding;
  /** What the agent said in place of doing the task. */
  answer?: { status: 'already_done' | 'blocked' | 'disputed' | 'withdrawn'; reason: string };
  /** Undefined when it did not close with a list of them. */
  caveats?: string[];
  findings: string;
  output: string;
  usage?: Usage;
  conversation?: Conversation;
}

export interface Review {
  ending: AgentEnding;
  /** Null when the reviewer gave no usable answer. */
  approved: boolean | null;
  reasons: string;
  usage?: Usage;
}

/** Does tasks. It is the only part that talks to a model. */
export interface Worker {
  /** With no route, runs the task's own command. Resolves, as `cancelled`, when the signal aborts. */
  perform(job: Job, route: Route | null, start: StartingPoint): Promise<Performance>;
  writeTests(job: Job, route: Route): Promise<Performance>;
  review(job: Job, route: Route, diff: string): Promise<Review>;
}

export interface Reply {
  ending: AgentEnding;
  /** Undefined when the agent gave no usable one, and `problems` then says why. */
  answer: unknown;
  problems: string[];
  output: string;
  usage: Usage;
}

export interface Probed {
  passed: boolean;
  /** As in "failed with exit code 1" or "timed out after 30 s". */
  ending: string;
  output: string;
  /** `text` is null when the command left no such file. */
  files: { path: string; text: string | null }[];
}

/** Answers the steps of a workflow. */
export interface Answerer {
  answer(job: Job, route: Route): Promise<Reply>;
  probe(job: Job): Promise<Probed>;
}

export interface Ports {
  clock: Clock;
  workspaces: Workspaces;
  worker: Worker;
  answerer?: Answerer;
  /** When it is there, attempts, reviews and checks go to it. Candidates are still built and landed on `workspaces`. */
  remote?: RemoteSteps;
  /** The event for what has been added to the board since the last call, if anything has. */
  readBoard(): EventOf<'board.read'> | null;
  /** Told, time and again, whether anything is running or due to. It is not while only a person is waited for. */
  onBusy?(isBusy: boolean): void;
  /** The last chance to log something, once no effect is in flight. A run that is revived meanwhile calls it again. */
  beforeFinish?(): Promise<void>;
}
