// One question covers the trial of a plan's checks and its run. After it, only a command that is new is asked about.
import { commandsOfRun, type Line } from '@planfold/app';
import * as z from 'zod';
import { flagsForChild } from '../../flow/child-run.ts';
import { AGREED_KEY, agreedIn } from '../../flow/notes.ts';
import { WorkflowPaused } from '../../flow/workflow.ts';
import { type OpenPlan, refresh } from './standing.ts';

const COURSE_KEY = 'course';
const courseSchema = z.enum(['run', 'try', 'leave']);
type Course = z.output<typeof courseSchema>;

/** In a chain, the run is the next link's to start. */
export async function chooseCourse(open: OpenPlan, willRun: boolean, hasChecks: boolean): Promise<Course> {
  const { flow } = open;
  const { person } = flow;
  const chosen = refresh(open);
  const earlier = flow.recall(COURSE_KEY, courseSchema);
  if (earlier || (flow.isLink && !hasChecks)) return willRun ? 'run' : (earlier ?? 'try');
  const { tasks, settings } = commandsOfRun(flow.host, chosen.plan, flagsForChild(flow.state));
  person.tell({ kind: 'preview', chosen });
  person.tell({ kind: 'commands', lines: settings });
  let course: Course;
  // `-y` alone must be able to plan without spending on a run, so it is no yes to that.
  if (willRun || flow.isLink || person.saysYes) {
    const question = willRun ? 'Start the run?' : 'Approve this plan and its commands?';
    if (!(await person.confirm(`${question}${hasChecks ? ' Its checks are tried first.' : ''}`))) throw refusal(open);
    course = willRun ? 'run' : 'try';
  } else {
    const choices = [
      ['run', hasChecks ? 'Yes: try its checks on my last commit, then run it' : 'Yes'],
      ...(hasChecks ? [['try', 'Only try its checks'] as const] : []),
      ['leave', 'No, and run none of its commands'],
    ] as const;
    course = await person.choose('Run it now?', choices, 'run');
    if (course === 'leave') return course;
  }
  agree(open, [...tasks, ...settings]);
  if (!person.saysYes) flow.note(COURSE_KEY, course);
  return course;
}

/** Resolves to whether it had to ask. */
export async function approveNewCommands(open: OpenPlan): Promise<boolean> {
  const { host, person, state } = open.flow;
  const { tasks, settings } = commandsOfRun(host, refresh(open).plan, flagsForChild(state));
  const fresh = [...tasks, ...settings].filter(([, text]) => !agreedIn(state).includes(text));
  if (fresh.length === 0) return false;
  if (!(await person.approve('These commands are new. Use them?', fresh))) throw refusal(open);
  agree(open, fresh);
  return true;
}

function agree({ flow }: OpenPlan, lines: readonly Line[]): void {
  flow.note(AGREED_KEY, [...agreedIn(flow.state), ...lines.map(([, text]) => text)]);
}

function refusal({ standing }: OpenPlan): WorkflowPaused {
  const hint = `The plan is written. Edit ${standing.place.source} if you like, then: planfold plan --continue`;
  return new WorkflowPaused('The commands were not approved, and have not been run.', hint);
}
