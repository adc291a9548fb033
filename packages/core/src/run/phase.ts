// Where a task is on its way to the run branch. docs/architecture.md draws the moves between these.
import type { Check, Evidence, Failure, Tests, TestsPart, Work } from './facts.ts';

/** A task's work on a parent commit. */
export interface Candidate {
  parent: string;
  /** The task whose candidate is the parent, or null when the parent is the tip. */
  behind: string | null;
}

/** Exactly what would land. */
export interface BuiltCandidate extends Candidate {
  /** Equal to the parent when there is nothing to commit. */
  commit: string;
  /** Carried tests that it makes pass, and so holds. */
  brings: TestsPart[];
  /** The failing tests that the task wrote, which the commit leaves out. */
  carries: Tests | null;
  /** Of a drop: the work that would put back what it takes out. */
  undo: Work | null;
}

/** What a candidate's checks came to, when they let it land. */
export interface Verdict {
  evidence: Evidence;
  projectCheck: string | null;
  passed: Check[];
  overridden: Check[];
  /** Why it is `questioned`. */
  doubts: string[];
  /** What else its examination found. */
  remarks: string[];
}

/** `step` is the seq of the event that began the effect in flight. An effect whose step is gone gets cancelled. */
export type Phase = Readonly<
  | { name: 'idle' }
  | { name: 'writing-tests'; step: number }
  /** With no step it was called off, or its writer died, and its work has yet to be handed in. */
  | { name: 'working'; step: number | null }
  | { name: 'unreviewed' }
  | { name: 'reviewing'; step: number }
  | { name: 'queued' }
  | { name: 'building'; step: number; candidate: Candidate }
  | { name: 'checking'; step: number; candidate: BuiltCandidate }
  /** The rejection counts only once all that the candidate was built on has landed. */
  | { name: 'rejected'; candidate: Candidate; rejection: Failure }
  | { name: 'passed'; candidate: BuiltCandidate; verdict: Verdict }
  | { name: 'landing'; step: number; candidate: BuiltCandidate; verdict: Verdict }
>;

export type PhaseName = Phase['name'];

export function stepOf({ phase }: { phase: Phase }): number | null {
  return 'step' in phase ? phase.step : null;
}

/** An event names its task by id, so no type can say which phase it finds. One that comes out of turn is refused here. */
export function expectPhase<Name extends PhaseName>(
  { id, phase }: { id: string; phase: Phase },
  ...names: Name[]
): Extract<Phase, { name: Name }> {
  if (!names.includes(phase.name as Name)) throw new Error(`${id} is ${phase.name}, not ${names.join(' or ')}`);
  return phase as Extract<Phase, { name: Name }>;
}
