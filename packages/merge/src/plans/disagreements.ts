// What plans disagree on about one task, and how a rule settles it.
import type { MergeRule, Task } from '@planfold/core';
import { proseOf } from '@planfold/plans';
import { complexityOf, disagree, effortOf, type Estimate, medianOf, riskOf, urgencyOf } from './estimates.ts';
import type { Member, Members } from './member.ts';

export interface Disagreement {
  /** The merged task's id. */
  task: string;
  kind: 'effort' | 'priority' | 'risk' | 'scope' | 'approach' | 'status' | 'order';
  /** What each plan says, the highest-ranking first. */
  positions: { plan: number; id: string; value: string }[];
  /** False when the rule could not decide. `outcome` then only stands in. */
  settled: boolean;
  outcome: string;
  reason: string;
  /** By an agent's proposal that a person accepted, and not by the rule. */
  proposed?: true;
}

/** What the arbiter needs of an accepted proposal. */
interface Ruling {
  follows: number | null;
  approach: string;
  reason: string;
}

type Result = Pick<Disagreement, 'settled' | 'outcome' | 'reason' | 'proposed'>;

interface Position<Value> extends Member {
  value: Value;
}

const REMOVES = /^(delete|remove)/i;

/** Decides, field by field, what one merged task gets, and keeps a record of each disagreement. */
export class Arbiter {
  readonly disagreements: Disagreement[] = [];

  constructor(
    readonly id: string,
    /** The highest-ranking first. */
    readonly members: Members,
    readonly rule: MergeRule,
    readonly ruling?: Ruling,
  ) {}

  /** The fields of `extra` for effort, priority and risk, and the members' own fields that they replace. */
  estimates(): { chosen: Task['extra']; replaced: Set<string> } {
    const chosen: Task['extra'] = {};
    const replaced = new Set<string>();
    for (const [kind, read] of [
      ['effort', effortOf],
      ['priority', urgencyOf],
      ['risk', riskOf],
    ] as const) {
      const positions = this.#positions(read);
      const estimate = this.#estimate(kind, positions);
      if (estimate) chosen[estimate.key] = estimate.written;
      for (const { value } of positions) replaced.add(value.key);
    }
    return { chosen, replaced };
  }

  complexity(): Task['complexity'] {
    const written = this.#estimate('effort', this.#positions(complexityOf))?.written;
    return this.members.find(({ task }) => task.complexity === written)?.task.complexity;
  }

  files(): Task['files'] {
    const positions = this.#positions(({ files }) => (files.length > 0 ? files : undefined));
    const show = (files: Task['files']): string =>
      files
        .map(({ path }) => path)
        .sort()
        .join(', ');
    const byPath = new Map<string, Task['files'][number]>();
    const inOrder = this.#followedFirst(positions);
    for (const { value } of this.rule === 'consensus' ? inOrder : inOrder.slice(0, 1))
      for (const file of value) if (!byPath.has(file.path)) byPath.set(file.path, file);
    const files = [...byPath.values()];
    if (differ(positions, show)) {
      const first = inOrder[0] === positions[0] ? byRank(positions) : 'As in the plan that the proposal follows';
      const reason = this.rule === 'consensus' ? 'Every file that any plan names' : first;
      this.#record('scope', positions, show, { settled: true, outcome: show(files), reason });
    }
    if (positions.some(({ value }) => value.some(({ action = '' }) => REMOVES.test(action))))
      for (const { path } of files) this.choice((task) => fateOf(path, task));
    return files;
  }

  /** One of several ways to do the work, between which there is no middle. */
  choice<Value>(read: (task: Task) => Value | undefined): Value | undefined {
    const positions = this.#positions(read);
    if (differ(positions, proseOf)) {
      if (this.ruling) this.#record('approach', positions, proseOf, settledBy(this.ruling));
      else this.#recordFirst('approach', positions, proseOf);
    }
    return this.#followedFirst(positions)[0]?.value;
  }

  #followedFirst<Value>(positions: Position<Value>[]): Position<Value>[] {
    const isFollowed = ({ plan }: Member): number => Number(plan === this.ruling?.follows);
    return this.ruling ? positions.toSorted((first, second) => isFollowed(second) - isFollowed(first)) : positions;
  }

  /** One plan's "done" does not show that another's checks pass, so under every rule the task stays to do. */
  status(): Task['status'] {
    const positions = this.#positions(({ status }) => status);
    const has = (status: Task['status']): boolean => positions.some(({ value }) => value === status);
    const outcome = (['pending', 'completed'] as const).find(has) ?? 'skipped';
    if (differ(positions, String)) {
      const reason = outcome === 'pending' ? 'A task is to do while any plan says so' : 'No plan has it left to do';
      this.#record('status', positions, String, { settled: true, outcome, reason });
    }
    return outcome;
  }

  #estimate(
    kind: Disagreement['kind'],
    positions: Position<Estimate>[],
  ): Pick<Estimate, 'key' | 'written'> | undefined {
    const estimates = positions.map(({ value }) => value);
    if (positions.length < 2 || !disagree(estimates)) return estimates[0];
    const show = ({ written }: { written: unknown }): string => proseOf(written);
    const median = this.rule === 'consensus' ? medianOf(estimates) : undefined;
    if (median) this.#record(kind, positions, show, { settled: true, outcome: show(median), reason: 'The median' });
    else this.#recordFirst(kind, positions, show);
    return median ?? estimates[0];
  }

  /** A plan that says nothing on a point takes no side. */
  #positions<Value>(read: (task: Task) => Value | undefined): Position<Value>[] {
    return this.members.flatMap((member) => {
      const value = read(member.task);
      return value === undefined ? [] : [{ ...member, value }];
    });
  }

  #recordFirst<Value>(kind: Disagreement['kind'], positions: Position<Value>[], show: (value: Value) => string): void {
    const [first] = positions;
    if (!first) return;
    const settled = this.rule !== 'consensus';
    const reason = settled ? byRank(positions) : `These have no median, so plan ${first.plan} stands in`;
    this.#record(kind, positions, show, { settled, outcome: show(first.value), reason });
  }

  #record<Value>(
    kind: Disagreement['kind'],
    positions: Position<Value>[],
    show: (value: Value) => string,
    result: Result,
  ): void {
    const shown = positions.map(({ plan, task, value }) => ({ plan, id: task.id, value: show(value) }));
    this.disagreements.push({ task: this.id, kind, positions: shown, ...result });
  }
}

export function settledBy({ approach, reason }: Ruling): Result {
  return { settled: true, outcome: approach, reason: `An agent's proposal, accepted: ${reason}`, proposed: true };
}

function differ<Value>(positions: readonly Position<Value>[], show: (value: Value) => string): boolean {
  return new Set(positions.map(({ value }) => show(value))).size > 1;
}

function byRank(positions: readonly Member[]): string {
  return `Plan ${positions[0]?.plan} ranks highest`;
}

function fateOf(path: string, { files }: Task): string | undefined {
  const action = files.find((file) => file.path === path)?.action;
  return action && `${REMOVES.test(action) ? 'delete' : 'keep'} ${path}`;
}
