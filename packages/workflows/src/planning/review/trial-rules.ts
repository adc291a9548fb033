// What it means that a check did what it did, before any of the plan's work is there.
import { claimCovers, type Graph, type Task } from '@planfold/core';
import { cannotFail } from '@planfold/plans';
import type { Probed } from '@planfold/runner';
import * as z from 'zod';
import { pathsIn } from '../../debug/repro-paths.ts';
import { tasksBefore } from '../planned-task.ts';
import type { ProjectFiles } from '../project-files.ts';

export const OUTCOMES = {
  fails: 'fails today, as it should',
  awaits: 'cannot start until the plan has made what it needs',
  guards: 'passes today, and has to go on passing',
  passes: 'passes already, so it cannot show that the task is done',
  broken: 'cannot start',
  endless: 'did not end in time',
} as const;
type Outcome = keyof typeof OUTCOMES;

export const trialSchema = z.object({
  task: z.string(),
  command: z.string(),
  outcome: z.enum(Object.keys(OUTCOMES) as Outcome[]),
  ending: z.string(),
  output: z.string(),
  /** Why its planner stands by it, having seen this. */
  reason: z.string().optional(),
});
export type Trial = z.output<typeof trialSchema>;

export function isFault({ outcome, reason }: Trial): boolean {
  return reason === undefined && ['passes', 'broken', 'endless'].includes(outcome);
}

const NO_PROGRAM = /exit code 12[67]$/;
const NO_FILE = /(cannot|can't|could not|couldn't) (find|open|access|read)|not found|no such file|not exist|ENOENT/i;
const NO_NAME = /missing script|no rule to make|no module named|no such command|command .*not found|: not found$/i;
/** Where scripts, targets and the tools that they call are declared. */
const MANIFEST =
  /(^|\/)(package\.json|[Mm]akefile|[Jj]ustfile|pyproject\.toml|requirements.*\.txt|Cargo\.toml|go\.mod|Gemfile)$/;

export function outcomeOf(task: Task, command: string, tried: Probed, graph: Graph, project: ProjectFiles): Outcome {
  // A refactoring is to change nothing that a check can see, so running cannot tell its check from an empty one.
  if (tried.passed) return task.type === 'refactor' && !cannotFail(command) ? 'guards' : 'passes';
  if (tried.ending.includes('timed out')) return 'endless';
  const lacksProgram = NO_PROGRAM.test(tried.ending);
  const missing = pathsIn(command).filter((word) => !project.has(word) && isMissed(word, tried.output));
  if (missing.length === 0 && !lacksProgram) return 'fails';

  const written = [task, ...tasksBefore(task.id, graph)].flatMap(({ files }) => files.map(({ path }) => path));
  const declares = written.some((path) => MANIFEST.test(path));
  const willExist = (word: string): boolean => {
    // No file of the project puts a program on PATH.
    if (lacksProgram && !command.includes(`/${word}`) && !word.includes('/')) return false;
    return (
      written.some((path) => claimCovers(path, word) || namesPartOf(word, path)) || (declares && !/[./]/.test(word))
    );
  };
  // Otherwise it is a script that misses a program, which a manifest may bring in.
  const isExcused =
    missing.length > 0 ? missing.every(willExist) : declares || written.some((path) => command.includes(path));
  return isExcused ? 'awaits' : 'broken';
}

/** A test that misses the code under test has started. Only what the command itself names counts. */
function isMissed(word: string, output: string): boolean {
  return output.split('\n').some((line) => {
    // A line's first word is the program that complains.
    const names = pathsIn(line.replace(/^\S+/, '').replace(/[,.](\s|$)/g, ' '));
    const isNamed = names.some((name) => name === word || name.endsWith(`/${word}`));
    return isNamed && (NO_NAME.test(line) || (/[./]/.test(word) && NO_FILE.test(line)));
  });
}

/** As a folder, a module, or a file seen from another folder. */
function namesPartOf(word: string, path: string): boolean {
  const parts = (text: string): string => `/${text}/`.replace(/[./]+/g, '/');
  return parts(path).includes(parts(word));
}
