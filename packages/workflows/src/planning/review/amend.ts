// The one way in which a written plan changes: for `--revise`, for the repair of `--verify`, and for a check that is mended.
import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { listed, PlanfoldError, showPath, spelledOut } from '@planfold/core';
import {
  applied,
  asRead,
  type Change,
  describeDifference,
  editsToPlan,
  type FileEdit,
  isSame,
  makeEdit,
  type PlanDifference,
  type Sheet,
  taskFolderOf,
  valueIn,
  withHandEdits,
  withoutEchoes,
} from '@planfold/plans';
import * as z from 'zod';
import template from '../../../prompts/plan/amend.md';
import { fillPrompt } from '../../flow/prompt.ts';
import { requireAnswer } from '../answers.ts';
import { taskRules } from '../planned-task.ts';
import { handOver, writing } from '../session.ts';
import { amendmentSchema, differenceOf, differenceProblems } from './amendment.ts';
import { describeSnapshot, lookAt, snapshotFor } from './snapshot.ts';
import type { OpenPlan } from './standing.ts';

/** All that is to be written, logged before any of it is. `copy` is a folder's files by name. */
const writingSchema = z.object({
  edits: z.array(z.custom<FileEdit>()),
  copy: z.record(z.string(), z.string()).optional(),
});
type Writing = z.output<typeof writingSchema>;

/** `show` writes nothing, `ask` asks first, and `write` is for what the person has agreed to in advance. */
export type Consent = 'show' | 'ask' | 'write';

/** Has an agent change the plan as `wish` says. Resolves to whether anything was written. */
export async function amend(
  open: OpenPlan,
  id: string,
  title: string,
  wish: string,
  consent: Consent,
): Promise<boolean> {
  const snapshot = await snapshotFor(open, id);
  const { sheet, finished } = snapshot;
  const answer = await requireAnswer(open.flow, id, {
    title,
    prompt: fillPrompt(template, { title, wish, plan: describeSnapshot(open, snapshot), taskRules }),
    schema: amendmentSchema,
    validate: (given) => differenceProblems(sheet, differenceOf(sheet, given), finished, open.project),
  });
  return carryOut(open, id, { ...differenceOf(sheet, answer), explanation: answer.explanation }, consent);
}

/** Shows a difference to the snapshot of the step `id`, and writes it. */
export async function carryOut(
  open: OpenPlan,
  id: string,
  proposed: PlanDifference & { explanation: string },
  consent: Consent,
): Promise<boolean> {
  const { flow, standing } = open;
  const { sheet, finished } = await snapshotFor(open, id);
  standing.unedited = { ...standing.unedited, tasks: standing.unedited.tasks.map(asRead) };
  const decided = await flow.remember(`${id}-writing`, writingSchema.nullable(), async () => {
    flow.person.say(`\n${proposed.explanation}`);
    const difference = { added: proposed.added, changes: await keepHandEdits(open, sheet, proposed.changes) };
    const lines = describeDifference(sheet, difference);
    if (lines.length === 0) return null;
    flow.person.say(['', ...lines.map(spelledOut), ''].join('\n'));
    if (consent === 'show') return null;
    const source = showPath(resolve(flow.host.root, standing.place.source));
    const isCopy = (await prepare(open, id, difference)).copy !== undefined;
    if (isCopy) {
      const caution =
        finished.length > 0 ? ' It counts what is finished as done, so merge that before you run it.' : '';
      const copy = `The changes go into a copy, ${showPath(copyOf(open))}.${caution}`;
      flow.person.say(`${source} is not in a form that planfold edits, so it stays as it is. ${copy}`);
    }
    if (consent === 'ask' && !(await flow.person.confirm(isCopy ? 'Write that copy?' : 'Write these changes?')))
      return null;
    // The files may have been edited while the question stood.
    return prepare(open, id, difference);
  });
  if (!decided) return false;
  await flow.remember(`${id}-written`, z.null(), () => write(open, decided));
  if (decided.copy) standing.place = { source: relative(flow.host.root, copyOf(open)) };
  // The agent's own values, so that a hand edit which was kept still shows as one next time.
  standing.unedited = applied(standing.unedited, withoutEchoes(proposed, sheet, standing.unedited));
  standing.verification = undefined;
  return true;
}

/** Under `-y` a hand edit always stays. */
async function keepHandEdits({ flow, standing }: OpenPlan, sheet: Sheet, proposed: Change[]): Promise<Change[]> {
  const changes: Change[] = [];
  const choices = [
    ['keep', 'Keep my edit'],
    ['replace', "Take the agent's"],
  ] as const;
  for (const change of proposed) {
    const kept = { ...change, to: withHandEdits(change, sheet, standing.unedited) };
    const clashes = !isSame(kept.to, change.to);
    if (clashes) {
      const lines = describeDifference(sheet, { changes: [change], added: [] }).map(spelledOut);
      flow.person.say(['This would undo an edit of yours:', ...lines].join('\n'));
      if (flow.person.saysYes) flow.person.say('Your edit stays.');
    }
    const chosen = clashes && (await flow.person.choose('Which stands?', choices, 'keep')) === 'keep' ? kept : change;
    if (!isSame(valueIn(sheet, chosen), chosen.to)) changes.push(chosen);
  }
  return changes;
}

/** Holds the difference against the files as they are at this moment. */
async function prepare(open: OpenPlan, id: string, difference: PlanDifference): Promise<Writing> {
  const { standing, project } = open;
  const seen = (await snapshotFor(open, id)).sheet;
  const { plan, sheet, finished } = await lookAt(open);
  const faults = [
    ...difference.changes
      .filter((change) => !isSame(valueIn(sheet, change), valueIn(seen, change)))
      .map(({ task, field }) => `The ${field} of ${task ?? 'the overview'} has been edited meanwhile.`),
    ...differenceProblems(sheet, difference, finished, project),
  ];
  if (faults.length > 0) throw overtaken(faults.join('\n'));

  const edits = editsToPlan(plan, difference);
  if (edits) return { edits };
  if (existsSync(copyOf(open)))
    throw overtaken(
      `The files in ${standing.place.source} cannot hold the changes. Each needs an "id", and its own name.`,
    );
  const tasks = applied(sheet, difference).tasks.map((task) =>
    finished.includes(task.id) && !task.barrier ? { ...task, status: 'completed' as const } : task,
  );
  return { edits: [], copy: Object.fromEntries(taskFolderOf({ ...plan, tasks })) };
}

function copyOf({ flow, findings }: OpenPlan): string {
  return join(flow.host.root, findings.session.folder, '.task');
}

/** Each file is replaced whole, and one that is done already is passed over, so a kill may come at any moment. */
function write(open: OpenPlan, { edits, copy }: Writing): null {
  if (copy) handOver(copyOf(open), new Map(Object.entries(copy)));
  const left = edits.filter((edit) => !writing(edit.path, () => makeEdit(edit))).map(({ path }) => showPath(path));
  if (left.length > 0)
    throw overtaken(`All are written but those to ${listed(left)}, which has been edited meanwhile.`);
  return null;
}

function overtaken(cause: string): PlanfoldError {
  const hint = 'Make the change by hand, or ask for it afresh: planfold plan --revise "..."';
  return new PlanfoldError(`The changes do not fit the plan as it is now. ${cause}`, hint, 'unfinished');
}
