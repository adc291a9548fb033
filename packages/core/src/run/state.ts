import type { Graph } from '../plan/graph.ts';
import type { PlanInfo } from '../plan/model.ts';
import type { Config, Settings } from '../settings.ts';
import type { Conversation } from '../usage.ts';
import type {
  Check,
  Errand,
  Evidence,
  Failure,
  Halt,
  Kept,
  Note,
  Pace,
  Pause,
  RedoNote,
  RunGroup,
  Tests,
  TestsPart,
  Work,
  WorkflowStart,
  Writer,
} from './facts.ts';
import type { Phase } from './phase.ts';
import type { Spending, Spent } from './spending.ts';

export type RunStatus = 'running' | 'completed' | 'failed' | 'interrupted';
export type WaitingOn = 'person' | 'approval' | 'agent' | 'budget' | 'dispute';
export type LeftOutBy = 'plan' | 'flags' | 'person' | 'removal' | 'workflow' | 'drop' | 'failure';

/** A task's status with its reason, which `error` gives in words. Only `setStatus` changes it. */
export type Standing = Readonly<
  | { status: 'pending' | 'running' | 'completed'; error: null; waitingOn: null; leftOut: null }
  | { status: 'waiting'; error: string; waitingOn: WaitingOn; leftOut: null }
  | { status: 'failed'; error: string; waitingOn: null; leftOut: null }
  /** `leftOut` is null when it is skipped only because of a dependency. */
  | { status: 'skipped'; error: string; waitingOn: null; leftOut: LeftOutBy | null }
>;
export type TaskStatus = Standing['status'];

/** What a task has from its landing. It keeps this through a recheck, and loses it when it has to be done again. */
interface Landed {
  /** Its place among the landings, from 1. */
  order: number;
  /** Null when it has never had anything to commit. */
  commit: string | null;
  /** As it stood at landing. `evidenceOf` gives what stands now. */
  evidence: Evidence;
  /** How many commits of the run's `history` there were once it had landed. */
  height: number;
  remarks: string[];
  /** One of its checks failed on the tip when the run ended. */
  brokenBy: Failure | null;
  /** The task whose commit made that check fail, when one did. */
  culprit: string | null;
}

/** Tests that came before their code. They land with the first task that makes them pass. */
export interface CarriedTests extends Tests {
  /** The task that wrote them, or the one that they were written for. */
  task: string;
  /** The task itself, or the separate agent of `--test-first`. */
  author: 'task' | 'writer';
  /** The files that have yet to land. */
  left: string[];
  /** A held-back test has failed, so the implementer now sees them all. */
  isRevealed: boolean;
}

export type TaskState = Standing & TaskProgress;

interface TaskProgress {
  id: string;
  phase: Phase;
  landed: Landed | null;
  /** Dependencies that have yet to complete. */
  unmet: number;
  attempts: number;
  /** Failed attempts since the task began or a person retried it. Only these use up retries. */
  strikes: number;
  /** What the work is offered as. A `recheck` offers what has landed already, after a change beneath it. */
  claim: 'work' | 'already-done' | 'accepted' | 'override' | 'recheck';
  agent: string | null;
  /** The worker that took its latest attempt. Null on this machine, and while the attempt is queued. */
  worker: string | null;
  conversation: Conversation | null;
  /** How many tasks had landed when its first attempt started. */
  startedAfter: number | null;
  /** Whether one of its own checks failed before the work; null until they have run. */
  failedBefore: boolean | null;
  work: Work | null;
  kept: Kept[];
  /** Files that it lost a race for. They are its claims until it lands. */
  contested: string[];
  review: { verdict: 'approved' | 'rejected' | 'none'; agent: string; reasons: string } | null;
  /** The latest failure, which the next prompt holds as evidence. */
  failure: Failure | null;
  /** The plan no longer has it. It stays in the run, for the record of what it did. */
  isRemoved: boolean;
  /** What has changed since it was last worked on, for the next prompt. */
  edits: string[];
  /** It was finished once, and is being done again. */
  isRedone: boolean;
  /** What it had landed as before it had to be done again. */
  earlierCommits: string[];
  /** Those of them that a redo has built on, and so are no leftovers. */
  amendedCommits: string[];
  /** The carried tests that its commits hold. */
  brought: TestsPart[];
  /** What people want changed in its landed work, until that lands. */
  redoNotes: RedoNote[];
  /** How it stood before that redo, unless the plan has since asked something else of it. */
  beforeRedo:
    ({ landed: Landed } & Pick<TaskProgress, 'changed' | 'deleted' | 'notes' | 'caveats' | 'findings'>) | null;
  /** Its `work` was made without an attempt, and is tried as it is before any agent is called. */
  hasReadyWork: boolean;
  /** What people told it, or said when they retried it. */
  advice: string[];
  findings: string;
  /** What its agent said is left, assumed or changed in a test. */
  caveats: string[];
  /** Why its commits on the branch need a person's look. They outlast a revision, and end with `accept`. */
  doubts: string[];
  /** It has had its one trip back for a suppression. */
  wasWarned: boolean;
  /** Under `--test-first`: how often a writer was started for it, and how often one came to an end. */
  testRounds: { started: number; ended: number };
  /** The tasks whose checks it broke after they had landed, and how it stood when that came out. */
  repair: { of: string[]; evidence: Evidence; landed: Landed } | null;
  /** What a workflow's step came to. */
  answer: unknown;
  /** These three are of its latest candidate, and stay whether or not that lands. */
  notes: Note[];
  changed: string[];
  deleted: string[];
  flaky: string[];
  spending: Spending;
  startedAt: string | null;
  finishedAt: string | null;
  /** Its time at work and under check since it last landed, without the step that began at `busySince`. */
  busyMs: number;
  busySince: string | null;
  /** What that came to when it first landed. */
  tookMs: number | null;
}

export interface TaskPage {
  tasks: TaskState[];
  /** How many of them are ready, so the scheduler can pass over a page without reading it. */
  ready: number;
}

export interface AgentState {
  name: string;
  pause: Pause | null;
  /** Pauses in a row, for back-off. */
  limits: number;
  /** Milliseconds of pause since a call last got through, by cause. */
  waited: Record<string, number>;
  /** A call has got through since the run was started or continued. */
  hasWorked: boolean;
}

export interface RunState {
  run: string;
  seq: number;
  status: RunStatus;
  startedAt: string;
  updatedAt: string;
  plan: PlanInfo;
  /** Its tasks were made for this run, and cannot be read again from `plan.source`. */
  isPlanFixed: boolean;
  /** The tasks as the plan last gave them. */
  written: Graph;
  /** The same, with the dependencies that reach through finished tasks spelled out. */
  graph: Graph;
  /** Commands that an edit brought in. A task that holds one waits. */
  unapproved: string[];
  /** Null unless the run's tasks are the steps of a workflow. */
  workflow: (WorkflowStart & { notes: { key: string; value: unknown }[] }) | null;
  settings: Settings;
  flags: Config;
  rules: string[];
  writer: Writer;

  /** Null when the run works in place, or is a workflow's. */
  branch: string | null;
  /** The user's branch when the run started, or null on a detached HEAD. */
  target: string | null;
  /** The last of the user's commits in `base`, which may also hold other runs' work. Null when none is known. */
  origin: string | null;
  newProject: boolean;
  group: RunGroup | null;
  /** Where an in-place run works, from the project's root. */
  subfolder: string;
  base: string;
  tip: string;
  landings: number;
  /** The branch's commits since `base`, each with its task. Null is for what a person added. */
  history: { task: string | null; commit: string }[];
  carried: CarriedTests[];
  /** Every drop and sync that was asked for, oldest first. */
  errands: Errand[];
  /** The comments and CI failures of its pull request that have been turned into work. */
  feedbackTaken: string[];
  /** Tasks that stay as they are until the run is next continued. */
  held: string[];
  landingPaused: string | null;

  /** Tasks in scheduling order, in pages so that an event copies one page and not the whole table. */
  pages: TaskPage[];
  positions: TaskPositions;
  counts: Record<TaskStatus, number>;
  pace: Pace;
  /** False for a run of a release that ordered by size alone, which keeps its order. */
  isOrderedByPace: boolean;
  /** The tasks whose status is `running`, oldest first. */
  active: string[];
  /** The tasks whose candidates are built one upon another, next to land first. */
  line: string[];

  /** Like a phase's `step`, for the checks at the start and the end. */
  step: number | null;
  baseChecked: boolean;
  baseVerdict: { commit: string; passed: boolean } | null;
  /** Tasks may start before the base has passed, or may have in an earlier process. Null once it is accepted. */
  headStart: 'allowed' | 'over' | null;
  project: { command: string | null; hasPassed: boolean; red: Failure | null };
  suspended: Check[];
  /** Null while landings have happened since the last closing checks. */
  final: { failure: Failure | null } | null;

  agents: AgentState[];
  /** Why work that was sent to other machines is not being taken. */
  workersMissing: string | null;
  spending: Spending;
  /** By the other runs that share its budget. */
  spentElsewhere: Spent;
  /** The latest final failures that were alike. */
  streak: { signature: string; tasks: string[] };
  halt: Halt | null;
  /** What happened beside the work that a person should know of, with the task during which it did. */
  warnings: { task: string | null; message: string }[];
  board: { offset: number; masked: [number, number][] };
}

/** Each task's place in `pages`. A class, so that immer leaves it alone. */
export class TaskPositions {
  readonly #byId: Map<string, number>;

  constructor(ids: readonly string[]) {
    this.#byId = new Map(ids.map((id, position) => [id, position]));
  }

  of(id: string): number | undefined {
    return this.#byId.get(id);
  }
}
