// The loop: decide(state) → commands → effects → events → evolve(state).
import {
  activeTasks,
  allTasks,
  cancelsEffects,
  decide,
  isBusy,
  type Logged,
  messageOf,
  PlanfoldError,
  type RunEvent,
  steer,
  type Steering,
  stepOf,
  type StepStart,
  taskOf,
} from '@planfold/core';
import pLimit from 'p-limit';
import { Checker } from './checker.ts';
import type { Journal } from './journal.ts';
import { Passes } from './passes.ts';
import type { Ports, Workspace } from './ports.ts';
import type { Step } from './step.ts';
import { runAttempt } from './steps/attempt.ts';
import { runCandidate } from './steps/candidate.ts';
import { runLanding } from './steps/landing.ts';
import { runReview } from './steps/review.ts';
import { runBaseCheck, runFinalChecks } from './steps/run-checks.ts';
import { runTestWriting } from './steps/write-tests.ts';
import { runWorkflowStep } from './steps/workflow-step.ts';

/** A task's id, or null for the run itself. */
type Owner = string | null;

interface Effect {
  step: number;
  controller: AbortController;
  ended: Promise<void>;
}

/** Node's timers overflow after 24 days, and stand still while a laptop sleeps. */
const LONGEST_SLEEP_MS = 60_000;
/** Given no reason, each abort would build an error with a stack trace. */
const WOKEN = 'woken';
const CALLS_WORK_OFF: Steering['action'][] = ['revise', 'tell', 'redo', 'drop'];

export class Engine {
  readonly #effects = new Map<Owner, Effect>();
  readonly #workspaces = new Map<Owner, Workspace>();
  readonly #checker: Checker;
  readonly #neverAborted = new AbortController().signal;
  #holds = 0;
  #spares = 0;
  #preparedAt = -1;
  #isOver = false;
  #stopPreparing: (() => Promise<void>) | undefined;
  #wakeUp = new AbortController();
  readonly #steering = pLimit(1);
  readonly #afterLanding: (() => void)[] = [];
  /** The log cannot be written, so not even a halt can be recorded. */
  #fault: Error | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly ports: Ports,
    passes = new Passes(),
  ) {
    this.#checker = new Checker(journal.state.settings.checkConcurrency, passes);
    journal.listen(passes.note);
    journal.listen(() => this.#wakeUp.abort(WOKEN));
  }

  /** Resolves when the run has finished. However it ends, no effect is still in flight. */
  async run(): Promise<void> {
    this.#stopPreparing = this.ports.remote ? undefined : this.ports.workspaces.prepareAhead?.();
    try {
      if (this.ports.remote) this.#reattach();
      for (let until = this.#advance(); until !== 'finished'; until = this.#advance())
        await (until === 'finishing' ? this.#prepareToFinish() : this.#sleep(until));
    } finally {
      for (const { controller } of this.#effects.values()) controller.abort();
      this.#isOver = true;
      for (const apply of this.#afterLanding.splice(0)) apply();
      await Promise.all([this.#stopPreparing?.(), ...[...this.#effects.values()].map(({ ended }) => ended)]);
      for (const workspace of this.#workspaces.values()) workspace.release();
    }
  }

  /** One request at a time. False when the run has finished and someone else has to take it. */
  steer(request: Steering): Promise<boolean> {
    if (CALLS_WORK_OFF.includes(request.action)) return this.#steerBetweenLandings(request);
    return this.#steering(async () => {
      if (!this.#apply(request)) return false;
      // Its work has to be on record before another request can revive it.
      if (request.action === 'skip') await this.#effects.get(request.task)?.ended;
      return true;
    });
  }

  /** Keeps the run from finishing, but not from working, until the returned function is called. */
  hold(): () => void {
    this.#holds += 1;
    return () => {
      this.#holds -= 1;
      this.#wakeUp.abort(WOKEN);
    };
  }

  /** A landing cannot be called off, so the request waits for it. It waits apart, or it would hold up one to stop. */
  #steerBetweenLandings(request: Steering): Promise<boolean> {
    return new Promise((resolve, reject: (error: Error) => void) => {
      const apply = (): void => {
        try {
          resolve(!this.#isOver && this.#apply(request));
        } catch (error) {
          reject(error as Error);
        }
      };
      if (this.#isLanding() && !this.#isOver) this.#afterLanding.push(apply);
      else apply();
    });
  }

  #isLanding(): boolean {
    return activeTasks(this.journal.state).some(({ phase }) => phase.name === 'landing');
  }

  #apply(request: Steering): boolean {
    if (this.journal.state.status !== 'running') return false;
    const events = steer(this.journal.state, request);
    try {
      for (const event of events) this.journal.record(event);
      this.journal.sync();
    } catch (fault) {
      // No event woke the loop, and it must not leave agents running until the next one, least of all after Ctrl-C.
      this.#fault = fault as Error;
      this.#wakeUp.abort(WOKEN);
      throw fault;
    }
    return true;
  }

  /** Attempts on other machines outlive a writer, so recovery leaves them working. */
  #reattach(): void {
    for (const { id: task, phase, attempts: attempt } of allTasks(this.journal.state))
      if (phase.name === 'working') this.#launch(this.journal.record({ type: 'attempt.reattached', task, attempt }));
  }

  /** Carries out commands until the scheduler has none. Returns when to ask it again, if nothing happens sooner. */
  #advance(): number | null | 'finishing' | 'finished' {
    const { journal, ports } = this;
    if (this.#afterLanding.length > 0 && !this.#isLanding()) for (const apply of this.#afterLanding.splice(0)) apply();
    if (this.#fault) throw this.#fault;
    const boardEvent = ports.readBoard();
    if (boardEvent) journal.record(boardEvent);

    const begun: Logged<StepStart>[] = [];
    let command = decide(journal.state, ports.clock.now());
    for (; command.kind === 'begin' || command.kind === 'record'; command = decide(journal.state, ports.clock.now())) {
      if (command.kind === 'begin') begun.push(journal.record(command.event));
      else journal.record(command.event);
    }
    this.#releaseWorkspaces();
    // One sync covers every event so far, and comes before the effects that depend on them.
    if (begun.length > 0) journal.sync();
    for (const event of begun) this.#launch(event);
    for (const [owner, { step, controller }] of this.#effects) {
      if (cancelsEffects(journal.state) || !this.#isWanted(owner, step)) controller.abort();
    }

    this.#wakeUp = new AbortController();
    ports.onBusy?.(command.kind === 'wait' || this.#effects.size > 0);
    if (command.kind === 'wait') return command.until;
    if (this.#effects.size > 0 || (this.#holds > 0 && !cancelsEffects(journal.state))) return null;
    if (ports.beforeFinish && this.#preparedAt !== journal.state.seq) return 'finishing';
    journal.record(command.event);
    journal.sync();
    return 'finished';
  }

  async #prepareToFinish(): Promise<void> {
    await this.#stopPreparing?.();
    await this.ports.beforeFinish?.();
    this.#preparedAt = this.journal.state.seq;
  }

  async #sleep(until: number | null): Promise<void> {
    const { signal } = this.#wakeUp;
    const { clock } = this.ports;
    if (until !== null) await clock.sleep(Math.min(until - clock.now(), LONGEST_SLEEP_MS), signal);
    else await new Promise((resolve) => signal.addEventListener('abort', resolve));
    // Effects that are ending at this very moment get to record that first, so that one sync covers them all.
    await clock.sleep(0, this.#neverAborted);
  }

  #isWanted(owner: Owner, step: number): boolean {
    const { state } = this.journal;
    return (owner === null ? state.step : stepOf(taskOf(state, owner))) === step;
  }

  #releaseWorkspaces(): void {
    for (const [owner, workspace] of this.#workspaces) {
      if (this.#effects.has(owner) || (owner !== null && isBusy(taskOf(this.journal.state, owner)))) continue;
      this.#workspaces.delete(owner);
      workspace.release();
    }
  }

  #launch(event: Logged<StepStart>): void {
    const owner = 'task' in event ? event.task : null;
    const controller = new AbortController();
    const step = this.#stepFor(owner, event.seq, controller.signal);
    // A cancelled effect may still be using the task's workspace.
    const earlier = this.#effects.get(owner);
    earlier?.controller.abort();

    const carryOut = async (): Promise<void> => {
      await earlier?.ended;
      try {
        const closing = await perform(step, event);
        // What an agent wrote and spent is a fact even when nobody is waiting for it any more.
        if (['attempt.finished', 'tests.finished', 'review.finished'].includes(closing.type))
          this.journal.record(closing);
        else step.record(closing);
      } catch (error) {
        if (error !== controller.signal.reason) this.#halt(error);
      }
      if (this.#effects.get(owner)?.step === event.seq) this.#effects.delete(owner);
      this.#wakeUp.abort(WOKEN);
    };
    this.#effects.set(owner, { step: event.seq, controller, ended: carryOut() });
  }

  #stepFor(owner: Owner, seq: number, signal: AbortSignal): Step {
    const { journal } = this;
    return {
      ...this.ports,
      get state() {
        return journal.state;
      },
      signal,
      checker: this.#checker,
      record: (event) => {
        if (this.#isWanted(owner, seq)) journal.record(event);
      },
      workspace: async () => {
        signal.throwIfAborted();
        const workspace = this.#workspaces.get(owner) ?? (await this.ports.workspaces.lease(owner, signal));
        this.#workspaces.set(owner, workspace);
        return workspace;
      },
      spareWorkspace: () => this.#spareWorkspace(),
    };
  }

  async #spareWorkspace(): Promise<Workspace | null> {
    const { state } = this.journal;
    if (activeTasks(state).filter(isBusy).length + this.#spares >= state.settings.concurrency) return null;
    this.#spares += 1;
    let spare: Workspace | null | undefined;
    try {
      spare = await this.ports.workspaces.leaseSpare?.();
    } finally {
      if (!spare) this.#spares -= 1;
    }
    if (!spare) return null;
    const release = spare.release.bind(spare);
    spare.release = () => {
      this.#spares -= 1;
      release();
    };
    return spare;
  }

  /** An effect failed for a reason that is not the task's, such as a full disk. That costs no task a retry. */
  #halt(error: unknown): void {
    const hint = error instanceof PlanfoldError ? error.hint : 'Once that is put right: planfold run --continue';
    try {
      if (cancelsEffects(this.journal.state)) return;
      this.journal.record({ type: 'run.halted', reason: 'error', message: messageOf(error), hint });
    } catch (fault) {
      this.#fault = fault as Error;
    }
  }
}

function perform(step: Step, event: StepStart): Promise<RunEvent> {
  switch (event.type) {
    case 'base.started':
      return runBaseCheck(step, event);
    case 'tests.started':
      return (step.remote?.writeTests(step, event) ?? runTestWriting(step, event)).then((finished) => ({
        ...finished,
        round: event.round,
      }));
    case 'attempt.started': {
      const asked = step.state.graph.task(event.task).step;
      if (asked) return runWorkflowStep(step, event, asked);
      return step.remote?.attempt(step, event) ?? runAttempt(step, event);
    }
    case 'attempt.reattached':
      return step.remote?.reattach(step, event) ?? Promise.reject(new Error('the run has no workers'));
    case 'review.started':
      return step.remote?.review(step, event) ?? runReview(step, event);
    case 'candidate.started':
      return runCandidate(step, event);
    case 'landing.started':
      return runLanding(step, event);
    case 'final.started':
      return runFinalChecks(step, event);
  }
}
