// What the engine learns of a task's change before it runs anything on it.
import type { CarriedTests, Failure, Note, Remark, Work } from '@planfold/core';

/** The change with some of its files put back as they are on its parent. */
export type View =
  | 'whole'
  | 'without-tests'
  | 'nothing'
  /** The new code with tests and harness exactly as they were. */
  | 'old-tests'
  /** The same, and the tests that it added. */
  | 'old-and-added-tests'
  /** The same, and the changes to tests and harness that the plan asked for. */
  | 'asked-for-tests'
  /** The old code with its tests. */
  | 'new-tests';

export interface Finding extends Remark {
  /** The plan's `files` names the path as one to change. */
  isAskedFor: boolean;
}

export interface CarriedPart {
  tests: CarriedTests;
  files: string[];
}

export interface Examination {
  /** What never lands. */
  refused: Remark[];
  /** What makes a checker look at less. */
  suspect: Finding[];
  /** Tests and harness that were there, and that it changed or removed. */
  moved: Finding[];
  /** Each of those is a file of tests that has gained cases and lost no word. */
  onlyAddsCases: boolean;
  /** Every test file that it added, changed or removed. */
  tests: string[];
  addsTests: boolean;
  /** What is left of those files holds no assertion, or only empty cases. */
  testsAreHollow: boolean;
  changesCode: boolean;
  /** It made a script or settings that its own checks need in order to start. */
  createsHarness: boolean;
  /** Changed source files that hold tests too. */
  inlineTests: string[];
  /** Its own checks that run only tests which it added. */
  selfMade: string[];
  /** The files of test cases that were there before. */
  oldTestCases(): Promise<string[]>;
  /** The change as checks that do not bind see it. Null unless it moves, unasked, what these in particular run. */
  seenBy(checks: readonly string[]): Promise<Examination | null>;
  /** A check without the steps that ask for its edits to tests: those that read a test, or look for a new one. */
  withoutAskingSteps(this: void, command: string): Promise<string>;
  /** The checks and views with every linter switched off. Null when none lints, or it moved more than the text of tests. */
  withoutLinters(): Promise<{ found: Examination; commandFor(this: void, command: string): string } | null>;
  /** Null where nothing else can be checked out, and when the carried tests conflict. */
  commitFor(this: void, view: View, carried?: readonly CarriedPart[]): Promise<string | null>;
}

export interface BuiltCandidate {
  commit: string;
  files: string[];
  deleted: string[];
  notes: Note[];
  /** Of a drop: the work that would put back what it takes out. */
  undo?: Work | undefined;
}

/** A task's work, combined with its parent and not yet committed. */
export interface Offer {
  /** Of the commit once there is one that hooks have altered. `checks` are all the commands that bind. */
  examine(checks: readonly string[]): Promise<Examination>;
  /** Puts its tests in a ref of their own, on top of the carried ones that it saw. */
  keepTests(): Promise<Work & { files: string[] }>;
  /** Commits it with the user's hooks, and checks the result out. */
  commit(shape: {
    withoutTests: boolean;
    carried: readonly CarriedPart[];
  }): Promise<BuiltCandidate | { failure: Failure }>;
}

/** For work that nobody has to answer for, such as a person's own. */
export const NOTHING_FOUND: Examination = {
  refused: [],
  suspect: [],
  moved: [],
  onlyAddsCases: true,
  tests: [],
  addsTests: false,
  testsAreHollow: false,
  changesCode: true,
  createsHarness: false,
  inlineTests: [],
  selfMade: [],
  oldTestCases: () => Promise.resolve([]),
  seenBy: () => Promise.resolve(null),
  withoutAskingSteps: (command) => Promise.resolve(command),
  withoutLinters: () => Promise.resolve(null),
  commitFor: () => Promise.resolve(null),
};
