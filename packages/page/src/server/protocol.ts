// What the server sends to the page. The page imports only types from here. Times are milliseconds since the epoch.
import type { Evidence, Failure, Need, PlannedCommand, Problem, RedoNote, RunStatus, TaskStatus } from '@planfold/core';

export type {
  ChangedFiles,
  CommentPlace,
  DiffLine,
  Exhibit,
  FileHunks,
  ListedPart,
  Offers,
  Part,
  ReviewedFile,
} from '@planfold/app';

/** All that the page shows until a task is opened. */
export interface View {
  /** Null while there is only a plan. */
  run: RunHead | null;
  plan: { name: string; problems: readonly Problem[] } | null;
  /** Why the run cannot be read any further, or could not take the last save. */
  fault: Refusal | null;
  graph: GraphNode[];
  criticalPath: string[];
  /** Null until the run has ended. */
  verdict: Verdict | null;
  /** The latest events, oldest first. */
  recent: EventLine[];
  board: BoardView;
  tasks: TaskRow[];
  spans: Span[];
}

/** The parts of a view that differ from the one before. The two long lists go item by item. */
export interface Patch {
  parts: Partial<Omit<View, 'tasks' | 'spans'>>;
  tasks: ListPatch<TaskRow>;
  spans: ListPatch<Span>;
}

export interface ListPatch<Item> {
  length: number;
  changed: [index: number, item: Item][];
}

export interface RunHead {
  id: string;
  name: string;
  status: RunStatus;
  branch: string | null;
  tip: string;
  seq: number;
  startedAt: number;
  /** When it was last known to be at work. */
  updatedAt: number;
  /** Up to then, without the time for which it stood ended, stopped or dead. */
  workedMs: number;
  /** An estimate as of then. Null with no basis for one. */
  leftMs: number | null;
  spent: string;
  /** What waits for a person, gravest first. */
  needs: Need[];
  warnings: string[];
  /** Commands that an edit brought in, and that nobody has agreed to yet. */
  awaitingApproval: PlannedCommand[];
}

export interface GraphNode {
  id: string;
  after: string[];
  wave: number;
  /** It stands between two large waves and is no task, so it has no row. */
  isBarrier: boolean;
}

export interface TaskRow {
  id: string;
  title: string;
  status: TaskStatus;
  /** What it is doing, or why it is not done. */
  note: string | null;
  /** The last thing that its agent or command said, while it works. */
  latestLine: string | null;
  attempts: number;
  evidence: Evidence | null;
  /** It has a warning, so its being done is not the whole story. */
  isFlagged: boolean;
  /** A drop or a sync. It is listed like a task, and not counted as one. */
  isErrand: boolean;
  /** The machine that its latest attempt ran on, if not this one. */
  worker: string | null;
}

/** A stretch of time for which a task held a slot. */
export interface Span {
  task: string;
  attempt: number;
  slot: number;
  kind: 'tests' | 'work' | 'review' | 'checks';
  from: number;
  /** Both are null while it lasts. */
  to: number | null;
  outcome: 'passed' | 'failed' | 'stopped' | null;
}

export interface EventLine {
  seq: number;
  at: number;
  type: string;
  task: string | null;
  isFailure: boolean;
  text: string;
}

export interface BoardView {
  /** The latest, oldest first. */
  entries: { type: string; worker: string | null; fields: [name: string, value: string][] }[];
  total: number;
  malformed: number;
}

export interface TaskDetail {
  id: string;
  description: string;
  criteria: string[];
  run: string | null;
  verify: string[];
  evidenceMeaning: string | null;
  spent: string;
  commit: string | null;
  ref: string | null;
  warnings: string[];
  failure: Failure | null;
  review: { verdict: string; agent: string; reasons: string } | null;
  findings: string;
  attempts: Attempt[];
}

export interface Attempt {
  /** 0 is for checks with no attempt. The rounds of a writer of tests count down from -1. */
  number: number;
  agent: string | null;
  model: string | null;
  worker: string | null;
  startedAt: number;
  spent: string;
  checks: CheckRun[];
  events: EventLine[];
  /** The files in its folder: the prompt, the transcript and each check's output. */
  files: string[];
}

export interface CheckRun {
  /** The task that the check belongs to, or null for the project's. */
  owner: string | null;
  command: string;
  stage: string;
  /** What it ran on, when it only gathers evidence. Empty when it decides whether work lands. */
  purpose: string;
  result: string;
  durationMs: number;
  file: string;
}

/** More of a file's text. With `restart`, it replaces what came before. */
export interface OutputChunk {
  text: string;
  restart: boolean;
  /** How many bytes lie before `text` and are not sent. */
  skipped: number;
}

export type PageRequest =
  | { action: 'retry'; tasks?: string[]; failed?: boolean; note?: string | undefined }
  | { action: 'redo'; task: string; notes: Omit<RedoNote, 'author'>[] }
  | { action: 'tell'; task: string; note: string }
  | { action: 'skip' | 'accept' | 'drop'; task: string }
  | { action: 'merge'; squash?: boolean }
  | { action: 'stop' | 'continue' | 'approve' | 'sync' | 'pr' };

export interface Refusal {
  error: string;
  hint: string;
  /** The request is taken once this is agreed to. */
  question?: Question;
}

/** What a request would do. */
export interface Question {
  digest: string;
  lines: string[];
  warnings: string[];
  commands: [label: string, command: string][];
  /** What would be published, if anything. */
  document: string;
  /** It goes against a reason to refuse it. */
  needsForce: boolean;
}

/** One of the project's runs, as `planfold runs --json` gives it. */
export interface RunLine {
  run: string;
  status: RunStatus | 'damaged';
  merged: boolean;
  progress: string | null;
  updated: string | null;
  error?: string;
}

export interface Verdict {
  /** Weakest first. */
  evidence: { name: Evidence; meaning: string; count: number }[];
  concerns: Concern[];
  finalFailure: { summary: string; output: string } | null;
  /** What to do about that which halted the run, if anything did. */
  advice: string | null;
}

export interface Concern {
  task: string;
  kind: Need['kind'] | 'waiting' | 'warning';
  reasons: string[];
  files: string[];
}
