// All that the package exports. It is published as it stands, and api.ts is checked against it.

export interface Place {
  /** A folder in the project. The default is the current one. */
  cwd?: string;
}

export interface Problem {
  severity: 'error' | 'warning';
  code: string;
  message: string;
}

/** What `planfold check --json` prints. */
export interface Plan {
  /** False when a problem is an error. Such a plan cannot run. */
  ok: boolean;
  format: string;
  source: string;
  tasks: {
    id: string;
    title: string;
    status: 'pending' | 'completed' | 'skipped';
    depends_on: string[];
    files: string[];
    verify: string[];
    /** The part of the three above that a model proposed. */
    inferred?: { depends_on: string[]; files: string[]; verify: string[] };
    /** It is left to a person. */
    manual?: true;
    /** Where it was written. */
    file?: string;
    line?: number;
  }[];
  /** What is not run, although it could be taken for work. `task` is its id, if it is among `tasks` as skipped. */
  left_out: { what: string; why: string; file: string; line?: number; end_line?: number; task?: string }[];
  waves: string[][];
  /** From `inferPlan`: who proposed, and the waves of the plan as it is written. */
  inference?: { agent: string; cost_usd: number | null; waves_before: string[][] };
  /** Every shell command of the plan that a run would start. */
  commands: { task: string; kind: 'run' | 'check'; command: string }[];
  problems: Problem[];
}

export type Evidence =
  'proven' | 'checked' | 'tested' | 'reviewed' | 'project-only' | 'unchecked' | 'questioned' | 'overridden';

/** Something that waits for a person. Later versions may add kinds. */
export interface Need {
  kind: 'questioned' | 'broken' | 'reverted' | 'disputed' | 'failed' | 'tests-failing' | 'approval' | 'manual';
  task: string;
  /** One line. */
  why: string;
  /** What they can do. `action` is the name of the command. */
  next: { action: string; command: string; purpose: string }[];
}

/** What `planfold status --json` prints. */
export interface Run {
  run: string;
  status: 'running' | 'completed' | 'failed' | 'interrupted';
  /** Gravest first. A `completed` run may have some. */
  needs: Need[];
  branch: string | null;
  /** Whether git shows all that it landed on a branch of yours. False when it has landed nothing, or works in place. */
  merged: boolean;
  /** An estimate, in the status of a live run that has a basis for one. */
  seconds_left?: number;
  /** Null when an agent did not report it. */
  cost_usd: number | null;
  warnings: string[];
  tasks: {
    id: string;
    title: string;
    status: 'pending' | 'running' | 'waiting' | 'completed' | 'failed' | 'skipped';
    attempts: number;
    evidence: Evidence | null;
    commit: string | null;
    error: string | null;
    /** The git ref that holds its latest work. */
    ref: string | null;
    warnings: string[];
  }[];
  /** Drops and syncs, oldest first. One that could not land is `skipped`, with the reason in `error`. */
  errands?: Run['tasks'];
}

export interface RevisedRun extends Run {
  /** With `dryRun`: what would be done, a line each. */
  would?: string[];
}

/** A line of a run's log. Later versions may add types and fields. */
export interface RunEvent {
  v: number;
  seq: number;
  ts: string;
  type: string;
  [field: string]: unknown;
}

export interface RunOptions extends Place {
  /** The keys of planfold.config.json, which they outrank. */
  settings?: Record<string, unknown>;
  /** For agents and commands. The default is this process's. */
  env?: Record<string, string | undefined>;
  /** Does every task again, though an earlier run has done it or is doing it. For `runPlan`. */
  fresh?: boolean;
  /** Stops the run and saves its agents' work. The run then resolves as `interrupted`. */
  signal?: AbortSignal;
  /** Gets each event from the moment that the run is under way. An error that it throws stops the run. */
  onEvent?: (event: RunEvent) => void;
  onWarning?: (message: string) => void;
  /** As `--notify`. The default is the user's own settings, and `[]` sends nothing. */
  notify?: string | string[];
}

/** They reach a run only when this process has to resume it. A live run takes the request, and goes on by itself. */
export type SteeringOptions = Omit<RunOptions, 'settings' | 'fresh'>;

export type RevisingOptions = Omit<RunOptions, 'fresh'> & { dryRun?: boolean };

/** With a `path` and a `line`, the agent also gets the code that stands there on the run's branch. */
export type RedoNote = string | { text: string; path?: string; line?: number };

/** A problem that the caller can put right. */
export class PlanfoldError extends Error {
  private constructor();
  /** The next step. */
  readonly hint: string;
}

/** Reads and checks a plan in any known format, or several as one. A bad plan does not throw: see `ok`. */
export function loadPlan(path: string | string[], options?: Place & { tag?: string }): Plan;

/** Like `loadPlan`, for GitHub issues: `gh:12,15` or `gh:label=ready`. An earlier run of them follows what this fetches. */
export function loadIssues(which: string, options?: Pick<RunOptions, 'cwd' | 'env' | 'onWarning'>): Promise<Plan>;

/** Like `planfold check --infer -y`. It gives a new plan, to look at and to pass to `runPlan`. */
export function inferPlan(
  plan: Plan,
  options?: Pick<RunOptions, 'cwd' | 'settings' | 'env' | 'onWarning'>,
): Promise<Plan>;

/**
 * Runs a plan exactly as `loadPlan` read it, and asks nothing: calling this approves its commands and those in the
 * settings. It rejects when the run cannot start. A failed task is a result, not an error.
 */
export function runPlan(plan: Plan, options?: RunOptions): Promise<Run>;

/**
 * Like `planfold run --continue -y`, so it also applies and approves edits of the plan. `reread` is `--reread`. It
 * merges in what your branch has gained only with `sync`.
 */
export function continueRun(run: string, options?: RunOptions & { reread?: boolean; sync?: boolean }): Promise<Run>;

/** Like `planfold retry -y`, with edits of the plan and `sync` as in `continueRun`. `note` is advice for the prompt. */
export function retryTasks(
  run: string,
  tasks: string[] | 'failed',
  options?: Omit<RunOptions, 'fresh'> & { note?: string; sync?: boolean },
): Promise<Run>;

/** Like `planfold skip -y`: leaves out a task and what depends on it. */
export function skipTask(run: string, task: string, options?: SteeringOptions): Promise<Run>;

/** Like `planfold accept -y`. `from` is a git ref with your own fix, which has to pass the checks. */
export function acceptTask(run: string, task: string, options?: SteeringOptions & { from?: string }): Promise<Run>;

/** Like `planfold drop -y`. `errands` in the result says whether the revert landed. */
export function dropTask(
  run: string,
  task: string,
  options?: RevisingOptions & { cascade?: boolean },
): Promise<RevisedRun>;

/** Like `planfold redo -y`: another attempt on top of the task's landed work. */
export function redoTask(
  run: string,
  task: string,
  notes: RedoNote | RedoNote[],
  options?: RevisingOptions,
): Promise<RevisedRun>;

/** Like `planfold tell`, for a task that is at work or still to start. */
export function tellTask(
  run: string,
  task: string,
  note: string,
  options?: SteeringOptions & { dryRun?: boolean },
): Promise<RevisedRun>;

/** Like `planfold sync -y`. Unless `resolve` is `agent`, a conflict rejects with the worktree in which to resolve it. */
export function syncRun(
  run: string,
  options?: RevisingOptions & { from?: string; resolve?: 'agent' | 'hand'; continue?: boolean },
): Promise<RevisedRun>;

/** Like `planfold stop`. Resolves once the agents' work is saved. The default is the latest run that is live. */
export function stopRun(run?: string, options?: SteeringOptions): Promise<Run>;

export interface ForgeOptions extends Pick<RunOptions, 'cwd' | 'env' | 'onWarning'> {
  /** The branch to merge into, as `main` or `upstream/main`. The default is the one that the run started from. */
  base?: string;
  /** Where the run's branch is pushed. */
  remote?: string;
  dryRun?: boolean;
}

/** What `planfold pr --json` prints. */
export interface PullRequest {
  run: string;
  title: string;
  body: string;
  base: string;
  head: string;
  /** When it was only pushed, the form on which to open it, if the remote has one. Null on a dry run. */
  url: string | null;
  draft: boolean;
  action: 'opened' | 'updated' | 'pushed' | 'none';
}

/** Like `planfold pr -y`: pushes the run's branch, and opens or updates its pull request. */
export function openPullRequest(
  run?: string,
  options?: ForgeOptions & { title?: string; draft?: boolean },
): Promise<PullRequest>;

/** What `planfold pr --feedback --json` prints: the run, and what was taken from the pull request at `url`. */
export interface Feedback extends Run {
  url: string;
  feedback: {
    kind: 'comment' | 'ci';
    /** Logins, or a job's name. */
    author: string;
    /** Other people's words. */
    text: string;
    url: string;
    path: string | null;
    line: number | null;
    /** The task that is redone for it. Null when it goes to a new one. */
    task: string | null;
  }[];
  /** Comments of people without write access. */
  left_out: { author: string; url: string }[];
}

/** Like `planfold pr --feedback -y`. It pushes nothing. `from` holds more logins whose comments are taken. */
export function takeFeedback(
  run?: string,
  options?: ForgeOptions & Omit<RunOptions, 'fresh'> & { from?: string[]; anyone?: boolean },
): Promise<Feedback>;

/** Like `planfold pr --issues -y`. `is_new` is false for a task that had an issue already. */
export function fileIssues(
  run?: string,
  options?: ForgeOptions,
): Promise<{
  run: string;
  issues: { task: string; title: string; body: string; url: string | null; is_new: boolean }[];
}>;

/** A run as it stands, or as it stood at the event `until`. The default is the latest run. */
export function readRun(run?: string, options?: Place & { until?: number }): Promise<Run>;

/** What `planfold runs --json` prints. */
export function listRuns(options?: Place & { archived?: boolean }): Promise<{
  runs: {
    run: string;
    status: Run['status'] | 'damaged';
    branch: string | null;
    merged: boolean;
    /** Its folder, and the worktrees that are kept for it. */
    bytes: number;
    archived: boolean;
    /** Why a damaged run's log cannot be read. */
    error?: string;
  }[];
  /** The worktrees that wait to be reused, and belong to no run. */
  idle_bytes: number;
}>;

/** Like `planfold clean -y`, so it never removes work that is not merged. With no `run`, it cleans all. */
export function cleanRuns(
  options?: Pick<RunOptions, 'cwd' | 'env' | 'onWarning'> & { run?: string; archive?: boolean; dryRun?: boolean },
): Promise<{
  /** Branches, refs and worktrees. */
  removed: string[];
  /** What stays, each with its reason. */
  kept: string[];
  /** The part of `kept` that is unmerged work. */
  unmerged: string[];
  /** The runs whose folders were put away. */
  archived: string[];
  /** How many idle worktrees were removed. */
  drained: number;
  bytes: number;
}>;

export function readLog(run?: string, options?: Place): RunEvent[];

/** Writes a run's views again from its logs, and gives their paths. */
export function replayRun(run?: string, options?: Place): Promise<string[]>;
