// The run that `watch --run` keeps in step with its plan. It finishes like any other, and is resumed by the next edit.
import {
  type AgreedWish,
  attendWith,
  type ChosenWork,
  type Context,
  grant,
  openAfresh,
  type Person,
  personWith,
  planForRun,
  reopen,
  type RunRequest,
  sendOrTakeOver,
  sumUp,
} from '@planfold/app';
import { foreseeRevision, type Plan, recallRun, type RunState, type Steering } from '@planfold/core';
import { catchUpWithTarget } from '@planfold/merge';
import { Host, type LiveRun } from '@planfold/runner';
import pLimit from 'p-limit';
import { askForApproval } from './approval-questions.ts';
import { report } from './report.ts';
import type { Saves } from './saves.ts';

/** A file that is cut short, or a folder half copied, can be a valid plan. So an edit that undoes work has to last. */
const SETTLING_MS = 700;

export class KeptRun {
  /** Undefined until the plan has had a valid save. */
  folder: string | undefined;
  onOpen: (folder: string) => void = () => {};
  onIdle: () => void = () => {};
  #live: LiveRun | undefined;
  #driven: Promise<void> = Promise.resolve();
  readonly #inTurn = pLimit(1);
  readonly #report = (error: unknown): void => report(this.context.person, error);

  constructor(
    private readonly context: Context,
    private request: RunRequest,
    private readonly ending: AbortSignal,
  ) {
    ending.addEventListener('abort', () => this.#stopLive());
  }

  /** Starts the run, or picks the earlier one up. */
  async begin(work: ChosenWork): Promise<void> {
    await this.#inTurn(async () => {
      if (this.folder !== undefined) await this.#reopen(this.folder);
      else if (work.preview.ok) await this.#drive((context) => openAfresh(context, work, this.request));
    });
  }

  /** Turns a valid save into events. It gives way to a later save. */
  async follow(folder: string, whole: Plan, saves: Saves): Promise<void> {
    const { person } = this.context;
    const state = this.#live?.state ?? recallRun(folder).state;
    const saved = await planForRun(this.context, state, whole);
    if ('obstacle' in saved)
      return person.tell({ kind: 'warning', text: `${saved.obstacle} The run keeps the plan that it has.` });
    const { revision, changesWork, undoesWork } = foreseeRevision(state, saved.plan);
    if (!revision || (undoesWork && (await saves.comesWithin(SETTLING_MS)))) return;
    const request: Steering = { action: 'revise', plan: saved.plan, approved: person.saysYes };
    await this.#send(folder, request, () => (changesWork ? this.#reopen(folder, saved.plan) : Promise.resolve()));
  }

  /** For the page. A run with no writer is taken over here, so that it ends with the daemon. */
  async grant(agreed: AgreedWish, folder: string): Promise<string[]> {
    const { wish } = agreed;
    // Not in turn, or it would wait behind an edit that waits for a paused landing.
    if (wish.action === 'stop' && this.#live) return this.#live.steer(wish).then(() => []);
    return this.#inTurn(async () => {
      if (!this.#live) await this.#driven;
      if (this.ending.aborted) return [];
      return new Promise((resolve, reject) => {
        let isDriving = false;
        const onDriving = (): void => {
          isDriving = true;
          resolve([]);
        };
        const granted = this.#grantHere(agreed, folder, onDriving).then(
          (told) => (isDriving ? this.onIdle() : resolve(told)),
          (error: Error) => (isDriving ? this.#report(error) : reject(error)),
        );
        this.#driven = Promise.all([this.#driven, granted]).then(() => {});
      });
    });
  }

  async #grantHere(agreed: AgreedWish, folder: string, onDriving: () => void): Promise<string[]> {
    const { person } = this.context;
    using host = await Host.open(this.context.host.cwd, process.env);
    const follow: Person['follow'] = async (run) => {
      const stopFollowing = await person.follow(run);
      this.#live = run;
      if (this.ending.aborted) this.#stopLive();
      askForApproval(person, run);
      onDriving();
      return () => {
        this.#live = undefined;
        stopFollowing();
      };
    };
    // A live run keeps its settings.
    return await grant(
      { host, person: personWith(person, { follow }) },
      folder,
      agreed,
      this.#live ? {} : this.request.flags,
    );
  }

  /** Resolves once the agents' work is saved. */
  async ended(): Promise<void> {
    await this.#inTurn(() => {});
    await this.#driven;
  }

  /** To the run's writer, which may be this process or another. */
  #send(folder: string, request: Steering, takeOver: () => Promise<void>): Promise<void> {
    return this.#inTurn(async () => {
      if (this.ending.aborted || (await this.#live?.steer(request))) return;
      await this.#driven;
      await sendOrTakeOver(this.context.host, { folder, request, takeOver, signal: this.ending });
    });
  }

  #reopen(folder: string, savedPlan?: Plan): Promise<void> {
    const { host, person } = this.context;
    const beforeResuming = (state: RunState): Promise<void> => catchUpWithTarget(host, state);
    const request = { ...this.request, savedPlan, beforeResuming, leavesUnapproved: !person.saysYes };
    return this.#drive((context) => reopen(context, folder, request));
  }

  /** Resolves when the run is under way. Each writer is a host of its own, so that it can be cleared up after alone. */
  async #drive(open: (context: Context) => Promise<LiveRun | null>): Promise<void> {
    const { person } = this.context;
    const host = await Host.open(this.context.host.cwd, process.env);
    const context = { host, person };
    const run = await open(context).catch((error: unknown) => {
      host[Symbol.dispose]();
      throw error;
    });
    this.folder = run?.folder ?? this.folder;
    if (this.folder !== undefined) this.onOpen(this.folder);
    if (!run) return host[Symbol.dispose]();

    // They have been applied, and a task that is added later is not to be left out by them.
    this.request = { ...this.request, only: undefined, skip: undefined };
    this.#live = run;
    if (this.ending.aborted) this.#stopLive();
    this.#driven = attendWith(context, run, () => {
      askForApproval(person, run);
      return run.drive();
    })
      .finally(() => (this.#live = undefined))
      .then(() => sumUp(context, run))
      .then(() => this.onIdle(), this.#report)
      .finally(() => host[Symbol.dispose]());
  }

  #stopLive(): void {
    if (this.#live?.state.halt?.reason === 'interrupted') return;
    this.#live?.steer({ action: 'stop', message: 'the watch was ended' }).catch(this.#report);
  }
}
