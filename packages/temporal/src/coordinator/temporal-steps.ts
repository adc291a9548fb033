import {
  asOperand,
  errandOf,
  type EventOf,
  knowledgeFor,
  messageOf,
  oneLine,
  listed,
  PlanfoldError,
  type RunState,
  safeName,
  taskOf,
  UNKNOWN_USAGE,
} from '@planfold/core';
import type { Repository } from '@planfold/git';
import {
  attemptName,
  type Checked,
  type CheckRequest,
  type CheckStep,
  planFilesOf,
  type RemoteContext,
  type RemoteRun,
  type Scope,
  type Step,
} from '@planfold/runner';
import type { Job, JobRequest, Report } from '../messages.ts';
import type { Queue } from '../queue.ts';
import type { Remote } from '../remote.ts';
import { CodeTransfer } from './code-transfer.ts';
import { Dispatcher } from './dispatcher.ts';
import { type EarlierJobs, earlierJobsOf } from './earlier-jobs.ts';
import { Inbox, unreadable } from './inbox.ts';
import { boardFor, jobFor, sendableDocuments } from './jobs.ts';

/** A task that takes its worker down, as by using up its memory, must not go on to take down the rest. */
const MOST_LOSSES = 3;

interface Coordinator extends RemoteContext {
  repository: Repository;
  remote: Remote;
  queue: Queue;
  version: string;
}

type Finished = EventOf<'attempt.finished'>;

/** One run's attempts, tests, reviews and checks, as jobs for Temporal's workers. */
export class TemporalSteps implements RemoteRun {
  readonly #dispatcher: Dispatcher;
  readonly #code: CodeTransfer;
  readonly #losses = new Map<string, number>();
  #checks = 0;
  #hasSoughtOrphans = false;
  #earlierJobs: EarlierJobs | undefined;

  constructor(private readonly context: Coordinator) {
    this.#code = new CodeTransfer(context);
    this.#dispatcher = new Dispatcher(context.queue, (message) => {
      if (context.state().status !== 'running') return;
      context.record(message === null ? { type: 'workers.found' } : { type: 'workers.missing', message });
    });
  }

  attempt(step: Step, started: EventOf<'attempt.started'>): Promise<Finished> {
    const { state } = step;
    const knowledge = knowledgeFor(state, state.graph.task(started.task), this.context.discoveries());
    return this.#seeAttempt(step, started, { kind: 'attempt', started, knowledge, ...this.#surroundings(state) });
  }

  reattach(step: Step, event: EventOf<'attempt.reattached'>): Promise<Finished> {
    return this.#seeAttempt(step, event, null);
  }

  async writeTests(step: Step, started: EventOf<'tests.started'>): Promise<EventOf<'tests.finished'>> {
    const { task, round, agent } = started;
    const { openRounds } = this.#earlier;
    const earlier = (openRounds.get(task) ?? []).filter((other) => other < round);
    openRounds.delete(task);
    for (const other of earlier) {
      const finished = await this.#seeTests(step, { ...started, round: other }, null);
      if (finished) return finished;
    }
    const finished = await this.#seeTests(step, started, { kind: 'tests', started, ...this.#surroundings(step.state) });
    return finished ?? { type: 'tests.finished', task, agent, outcome: 'interrupted', reason: '' };
  }

  async review(step: Step, started: EventOf<'review.started'>): Promise<EventOf<'review.finished'>> {
    const { task, agent } = started;
    const { attempts: attempt, spending } = taskOf(step.state, task);
    // The count of calls moves on once a review is in the log, so only one that never got there is found again.
    const id = `${this.#idOf(task, attempt)}/review-${spending.calls}`;
    const inbox = new Inbox({ runFolder: this.context.runFolder, scope: { task, attempt }, step });
    const report = await this.#send(id, task, { kind: 'review', started }, inbox, step.signal);
    if (!report) return { type: 'review.finished', task, agent, verdict: 'interrupted', reasons: '' };
    if (report.closing?.type !== 'review.finished') throw unreadable('closing');
    return { ...report.closing, task, worker: report.worker };
  }

  async check(step: CheckStep, { signal, ...scope }: Scope, request: CheckRequest): Promise<Checked> {
    for (;;) {
      const id = `${this.#idOf(scope.task, scope.attempt)}/check-${step.state.writer.token}-${++this.#checks}`;
      const inbox = new Inbox({ runFolder: this.context.runFolder, scope, step });
      const report = await this.#send(id, scope.task, { kind: 'check', scope, ...request }, inbox, signal);
      signal.throwIfAborted();
      if (report?.checked) return report.checked;
      if (report) throw unreadable('checked');
    }
  }

  async finish(): Promise<string[]> {
    const warnIfFails = (chore: Promise<void>, consequence: string): Promise<string[]> =>
      chore.then(
        () => [],
        (error: unknown) => [`${consequence}: ${oneLine(messageOf(error), 300)}`],
      );
    const warnings = await Promise.all([
      warnIfFails(
        this.#withdraw(() => true),
        'Workers may still be on jobs of this run, since Temporal did not answer',
      ),
      warnIfFails(this.#code.tidyUp(), "The run's refs are still on the remote"),
    ]);
    return warnings.flat();
  }

  /** With no request, it follows the job that an earlier process sent. */
  async #seeAttempt(
    step: Step,
    { task, attempt }: Pick<Finished, 'task' | 'attempt'>,
    request: JobRequest | null,
  ): Promise<Finished> {
    const { context } = this;
    const inbox = new Inbox({
      runFolder: context.runFolder,
      scope: { task, attempt },
      step,
      logged: request ? 0 : this.#earlier.logged.get(task),
      onProgress: ({ worker, activity }) => {
        if (taskOf(step.state, task).worker !== worker)
          context.record({ type: 'attempt.assigned', task, attempt, worker });
        context.onActivity(task, activity);
      },
    });
    const report = await this.#send(this.#idOf(task, attempt), task, request, inbox, step.signal);
    if (report) {
      if (report.closing?.type !== 'attempt.finished') throw unreadable('closing');
      const { work, kept } = report.closing;
      return {
        ...report.closing,
        task,
        attempt,
        work: work && (await this.#code.receive(task, attempt, work)),
        kept: kept && { ...kept, folder: `${report.worker}:${kept.folder}` },
      };
    }
    await this.#code.receiveDraft(task, attempt);
    const { agent, worker } = taskOf(step.state, task);
    // An agent that was at work has spent something, and the totals must not pass for whole.
    const usage = agent !== null && worker !== null ? UNKNOWN_USAGE : undefined;
    const saved = await step.workspaces.findWork(task, attempt);
    return { type: 'attempt.finished', task, attempt, outcome: 'interrupted', usage, ...saved };
  }

  /** Null when no worker was ever heard from. With no request, it follows the job that an earlier process sent. */
  async #seeTests(
    step: Step,
    { task, round, agent }: EventOf<'tests.started'>,
    request: JobRequest | null,
  ): Promise<EventOf<'tests.finished'> | null> {
    const scope = { task, attempt: taskOf(step.state, task).attempts, round };
    const inbox = new Inbox({
      runFolder: this.context.runFolder,
      scope,
      step,
      logged: request ? 0 : this.#earlier.logged.get(task),
      onProgress: ({ activity }) => this.context.onActivity(task, activity),
    });
    const report = await this.#send(this.#idOf(task, attemptName(scope)), task, request, inbox, step.signal);
    if (inbox.worker === null) return null;
    await this.#code.receiveDraft(task, attemptName(scope));
    if (!report)
      return { type: 'tests.finished', task, agent, outcome: 'interrupted', reason: '', usage: UNKNOWN_USAGE };
    if (report.closing?.type !== 'tests.finished') throw unreadable('closing');
    const { tests, kept } = report.closing;
    return {
      ...report.closing,
      task,
      tests: tests && (await this.#code.receiveTests(task, tests)),
      kept: kept && { ...kept, folder: `${report.worker}:${kept.folder}` },
    };
  }

  /** Null when the job ended with no report. That is never the task's fault. */
  async #send(
    id: string,
    task: string | null,
    request: JobRequest | null,
    inbox: Inbox,
    signal: AbortSignal,
  ): Promise<Report | null> {
    const { context } = this;
    this.#withdrawOrphans();
    // Cross-checks run side by side, and one lost worker may have had them all.
    const lane = JSON.stringify([task, request?.kind === 'check' && request.scope.stage]);
    this.#refuseAfterLosses(task, lane);
    const job = request ? await this.#jobFor(request) : undefined;
    if (job) await this.#code.send(job.commits, signal);
    const outcome = await this.#dispatcher.follow({
      id,
      job,
      // Work that is waiting to land goes before new work.
      isUrgent: request?.kind === 'check' || request?.kind === 'review',
      signal,
      onProgress: (progress) => inbox.takeProgress(progress),
    });
    if (outcome.kind === 'done') {
      this.#losses.delete(lane);
      return inbox.takeReport(outcome.report);
    }
    // A failure that an earlier process met has stopped the run once already, and may have been put right since.
    if (outcome.kind === 'failed' && job) throw new PlanfoldError(outcome.message, outcome.hint, 'unfinished');
    if (outcome.kind === 'lost') {
      inbox.takeProgress(outcome.progress);
      context.record({ type: 'worker.lost', task, worker: inbox.worker ?? 'unknown' });
      // A worker that never spoke was gone before the job reached it.
      if (inbox.worker !== null) this.#losses.set(lane, (this.#losses.get(lane) ?? 0) + 1);
    }
    return null;
  }

  async #jobFor(request: JobRequest): Promise<Job> {
    const { context } = this;
    const task = request.kind === 'attempt' || request.kind === 'review' ? request.started.task : null;
    const work = task === null ? null : await this.#code.sendable(task, taskOf(context.state(), task).work);
    // What came back would lack those files of the person's own, and pass for a resolution.
    if (task !== null && work?.isPartial && errandOf(context.state(), task))
      throw new PlanfoldError(
        `${task} needs an agent, and holds what looks like a secret, which is never sent to a worker.`,
        `Go on without workers (planfold run --continue --temporal ""), or give it up: planfold skip ${asOperand(task)}`,
        'unfinished',
      );
    if (request.kind === 'attempt') this.#tellOfCutDocuments();
    return jobFor(request, context.state(), work, context.version, context.processes);
  }

  #tellOfCutDocuments(): void {
    const { plan, warnings } = this.context.state();
    const { cut } = sendableDocuments(plan);
    const message = `Workers get only the beginning of ${listed(cut)}, which is all that Temporal carries. Commit the whole, and name it in the tasks.`;
    if (cut.length > 0 && !warnings.some((known) => known.message === message)) this.context.warn(null, message);
  }

  #refuseAfterLosses(task: string | null, lane: string): void {
    if ((this.#losses.get(lane) ?? 0) < MOST_LOSSES) return;
    throw new PlanfoldError(
      `${MOST_LOSSES} workers in a row were lost while they had ${task ?? "the run's checks"}.`,
      'See whether it uses up their memory or disk. Then: planfold run --continue',
      'unfinished',
    );
  }

  #idOf(task: string | null, attempt: number | string): string {
    return `${this.context.state().run}/${task === null ? '_run' : safeName(task)}/${attempt}`;
  }

  get #earlier(): EarlierJobs {
    return (this.#earlierJobs ??= earlierJobsOf(this.context.runFolder));
  }

  /** What any agent's job is given besides its task. */
  #surroundings(state: RunState): { board: string[]; planFiles: string[] } {
    return { board: boardFor(this.context.discoveries()), planFiles: planFilesOf(state, this.context.root) };
  }

  /** A dead writer's checks are of candidates that will be built anew. Left alone, they would only hold slots. */
  #withdrawOrphans(): void {
    if (this.#hasSoughtOrphans) return;
    this.#hasSoughtOrphans = true;
    const { token } = this.context.state().writer;
    const isOrphan = (id: string): boolean => /\/check-[^/]+$/.test(id) && !id.includes(token);
    this.#withdraw(isOrphan).catch(() => {});
  }

  async #withdraw(picks: (id: string) => boolean): Promise<void> {
    const { queue } = this.context;
    const ids = await queue.list(`${this.context.state().run}/`);
    await Promise.all(ids.filter(picks).map((id) => queue.withdraw(id)));
  }
}
