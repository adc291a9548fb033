// A run's plan as today's readers give it, when an earlier release read it for the run.
import {
  plannedTasks,
  changedFields,
  digestsOf,
  type Plan,
  READERS_EDITION,
  type RunState,
  type Task,
  taskOf,
} from '@planfold/core';
import { idsInRun, pairUp, standInsFor } from './pairs.ts';
import { planWith } from './plan-with.ts';
import { Wording } from './wording.ts';

/** These state every field, so that any difference in a file that has been written is an edit. */
const OWN_FORMATS = ['task-file', 'task-folder', 'task-list', 'task-lines', 'plan-overview'];

export type Difference =
  /** `doneAs` are the finished tasks that have done its work. */
  | { kind: 'found'; task: Task; doneAs: string[] }
  | { kind: 'lost'; task: Task }
  | { kind: 'changed'; task: Task; now: Task; fields: string[] };

export class Rereading {
  /** The run's task for each saved task that has one. */
  readonly pairs: ReadonlyMap<Task, Task>;
  /** The id that each saved task has in the run, or would get. */
  readonly ids: ReadonlyMap<string, string>;
  readonly #wording: Wording;
  /** The run's tasks that the plan still has, although today's readers make no task of them. */
  readonly #kept: Task[];
  /** Digests of what the saved tasks say only because they are read otherwise. An edit gives a task other digests. */
  readonly #passedOver: ReadonlySet<string>;

  private constructor(
    readonly state: RunState,
    readonly saved: Plan,
    wording: Wording,
  ) {
    this.#wording = wording;
    this.pairs = pairUp(saved.tasks, plannedTasks(state), wording);
    this.ids = idsInRun(saved.tasks, plannedTasks(state), this.pairs);
    const settled = this.isNew ? undefined : state.plan.reread;
    const paired = new Set(this.pairs.values());
    const mayStay = ({ id }: Task): boolean => settled?.kept.includes(id) ?? !taskOf(state, id).isRemoved;
    this.#kept = plannedTasks(state).filter((task) => !paired.has(task) && mayStay(task) && !wording.isGone(task));
    this.#passedOver = new Set(settled?.passedOver ?? this.#findPassedOver());
  }

  /** Undefined when every difference between the two is an edit. */
  static of(state: RunState, saved: Plan): Rereading | undefined {
    const { edition, reread, format } = state.plan;
    if (state.isPlanFixed || (edition === READERS_EDITION && !reread)) return undefined;
    const wording = new Wording(state, saved);
    if (!reread && wording.isTouched && format === saved.format && OWN_FORMATS.includes(format)) return undefined;
    const rereading = new Rereading(state, saved, wording);
    return reread || !rereading.#readsAlike() ? rereading : undefined;
  }

  /** Nobody has chosen between the two readings yet. */
  get isNew(): boolean {
    return this.state.plan.edition !== READERS_EDITION;
  }

  /** Those that bear on what is left to do. */
  get differences(): Difference[] {
    const ofSaved = this.saved.tasks.flatMap((now): Difference[] => {
      const task = this.pairs.get(now);
      if (now.barrier || !this.#passedOver.has(digestsOf(now).work)) return [];
      if (!task) return now.status === 'pending' ? [{ kind: 'found', task: now, doneAs: this.#doneAs(now) }] : [];
      const fields = this.#passedOver.has(digestsOf(now).whole) ? this.#fieldsChanged(now, task) : [];
      return fields.length > 0 && !this.#isDone(task) ? [{ kind: 'changed', task, now, fields }] : [];
    });
    const lost = this.#kept.filter((task) => !task.barrier && !this.#isDone(task) && task.status === 'pending');
    return [...ofSaved, ...lost.map((task): Difference => ({ kind: 'lost', task }))];
  }

  /** The run's own tasks, with the edits. */
  keeping(): Plan {
    return planWith(this, this.#passedOver, this.#kept);
  }

  /** Today's reading of what is left to do. Finished tasks stay as they were. */
  taking(): Plan {
    const finished = this.saved.tasks.filter((now) => {
      const task = this.pairs.get(now);
      return task ? this.#isDone(task) : this.#doneAs(now).length > 0;
    });
    const digests = finished.flatMap((now) => Object.values(digestsOf(now)));
    return planWith(
      this,
      new Set(digests.filter((digest) => this.#passedOver.has(digest))),
      this.#kept.filter((task) => this.#isDone(task)),
    );
  }

  /** The run's id for each saved task that nobody has edited since, by the plan's id. */
  unedited(): Map<string, string> {
    const same = [...this.pairs].filter(
      ([now, task]) => this.#passedOver.has(digestsOf(now).work) || digestsOf(now).work === digestsOf(task).work,
    );
    return new Map(same.map(([now, task]) => [now.id, task.id]));
  }

  #isDone({ id }: Task): boolean {
    return taskOf(this.state, id).status === 'completed';
  }

  #doneAs(now: Task): string[] {
    const standIns = standInsFor(now, this.#kept);
    return standIns.every((task) => this.#isDone(task)) ? standIns.map(({ id }) => id) : [];
  }

  #findPassedOver(): string[] {
    const wording = this.#wording;
    return this.saved.tasks.flatMap((now) => {
      const { work, whole } = digestsOf(now);
      const task = this.pairs.get(now);
      if (!task) {
        const isAdded = wording.hasNewTitle(now) && standInsFor(now, this.#kept).length === 0;
        return isAdded || wording.hasGained(now) ? [] : [work];
      }
      if (taskOf(this.state, task.id).isRemoved) return wording.isTouched ? [] : [work];
      // A new status or order redoes nothing, so where it may be an edit it counts as one.
      if (work === digestsOf(task).work) return wording.isTouched ? [] : [work, whole];
      return wording.hasGained(now) || wording.hasLost(task) ? [] : [work, whole];
    });
  }

  #fieldsChanged(now: Task, task: Task): string[] {
    const waitsFor = now.depends_on.map((id) => this.ids.get(id));
    const isMoved = waitsFor.toSorted().join('\n') !== task.depends_on.toSorted().join('\n');
    return [
      ...changedFields(task, now),
      ...(now.status === task.status ? [] : ['status']),
      ...(isMoved ? ['order'] : []),
    ];
  }

  #readsAlike(): boolean {
    const isAlike = (now: Task): boolean => {
      const task = this.pairs.get(now);
      const isPassedOver = this.#passedOver.has(digestsOf(now).work);
      if (!task) return !isPassedOver && (now.numbered === true || !this.state.written.has(now.id));
      const hasSameId = now.numbered ? task.numbered === true : now.id === task.id;
      return hasSameId && (!isPassedOver || this.#fieldsChanged(now, task).length === 0);
    };
    return this.#kept.length === 0 && this.saved.tasks.every(isAlike);
  }
}
