// Runs the planner's checks where none of the work is done, and has it mend those that could never judge that work.
import { fenced, Graph, keepEnd, oneLine, plural, sha256 } from '@planfold/core';
import { applied, asRead, type PlanDifference } from '@planfold/plans';
import * as z from 'zod';
import template from '../../../prompts/plan/mend-checks.md';
import checkRules from '../../../prompts/plan/check-rules.md';
import { fillPrompt } from '../../flow/prompt.ts';
import { prose, requireAnswer } from '../answers.ts';
import { carryOut } from './amend.ts';
import { amendmentSchema, differenceOf, differenceProblems, editSchema } from './amendment.ts';
import { approveNewCommands } from './approve.ts';
import { describeSnapshot, lookAt, snapshotFor } from './snapshot.ts';
import { type OpenPlan, refresh } from './standing.ts';
import { isFault, outcomeOf, OUTCOMES, type Trial, trialSchema } from './trial-rules.ts';

const MOST_MENDINGS = 2;
const MOST_OUTPUT = 2_000;

const mendingSchema = z.object({
  explanation: amendmentSchema.shape.explanation,
  edit: z.array(editSchema.pick({ id: true, files: true, steps: true, verify: true, why_no_check: true })),
  stands: z.array(z.object({ task: z.string(), command: z.string(), reason: prose })),
});
type Check = Pick<Trial, 'task' | 'command'>;
type Mending = z.output<typeof mendingSchema>;

/** The checks that an agent wrote for work still to do, and that have not been found sound. */
export async function checksToTry(open: OpenPlan): Promise<Check[]> {
  const { unedited, broughtChecks, trials } = open.standing;
  const { sheet, finished } = await lookAt(open);
  // Reading tidies a command, and that does not make it the person's own.
  const written = unedited.tasks.flatMap((task) => asRead(task).verify);
  const planned = written.filter((command) => !broughtChecks.includes(command));
  return sheet.tasks
    .filter(({ id, status }) => status === 'pending' && !finished.includes(id))
    .flatMap(({ id, verify }) => verify.map((command) => ({ task: id, command })))
    .filter((check) => planned.includes(check.command) && !trials.some((each) => isOf(check, each) && !isFault(each)));
}

/** Without `mayTry`, it only recalls what was tried before. */
export async function tryChecks(open: OpenPlan, mayTry: boolean): Promise<void> {
  const { flow, standing } = open;
  for (let round = 1; mayTry || flow.recall(`trials-${round}`, z.unknown()); round++) {
    const trials = await flow.remember(`trials-${round}`, z.array(trialSchema), () => tryAll(open));
    standing.trials = [...standing.trials.filter((old) => !trials.some((each) => isOf(old, each))), ...trials];
    const faults = trials.filter(isFault);
    if (faults.length === 0) return;
    if (round > MOST_MENDINGS) return faults.forEach((fault) => flow.person.warn(describeTrial(fault)));
    await mend(open, `mend-checks-${round}`, faults);
  }
}

async function tryAll(open: OpenPlan): Promise<Trial[]> {
  const { flow, project } = open;
  let checks = await checksToTry(open);
  if (checks.length === 0) return [];
  // What is read after a question may differ from what it showed.
  while (await approveNewCommands(open)) checks = await checksToTry(open);
  const graph = new Graph(refresh(open).plan.tasks);
  const probes: Record<string, ReturnType<typeof flow.probe>> = {};
  const attempt = async ({ task, command }: Check): Promise<Trial[]> => {
    const order = { title: `Try ${oneLine(command, 80)}`, command };
    const id = `try-${sha256(command).slice(0, 8)}`;
    const result = await (probes[id] ??= flow.probe(id, order));
    if (!result.ok) flow.person.warn(`The checks could not all be tried: ${result.error}`);
    if (!result.ok || !graph.has(task)) return [];
    const { ending, output } = result.answer;
    const outcome = outcomeOf(graph.task(task), command, result.answer, graph, project);
    return [{ task, command, outcome, ending, output: keepEnd(output, MOST_OUTPUT) }];
  };
  // The first goes alone, since a setup that fails would fail for all.
  const trials = checks[0] ? await attempt(checks[0]) : [];
  if (trials.length === 0) return [];
  trials.push(...(await Promise.all(checks.slice(1).map(attempt))).flat());
  const faults = trials.filter(isFault).map((fault) => `  ${describeTrial(fault)}`);
  const found = faults.length > 0 ? 'These will not do:' : 'None needs mending.';
  flow.person.say([`Tried ${plural(trials.length, 'check')} on your last commit. ${found}`, ...faults].join('\n'));
  return trials;
}

async function mend(open: OpenPlan, id: string, faults: Trial[]): Promise<void> {
  const snapshot = await snapshotFor(open, id);
  const { sheet, finished } = snapshot;
  const difference = (mending: Mending): PlanDifference => differenceOf(sheet, amendmentSchema.parse(mending));
  const reports = faults.map(({ task, command, outcome, ending, output }) =>
    [
      `### ${task}: this check ${OUTCOMES[outcome]}`,
      fenced(command),
      `It ${ending}, and printed${output ? `:\n\n${fenced(output)}` : ' nothing.'}`,
    ].join('\n\n'),
  );
  const answer = await requireAnswer(open.flow, id, {
    title: 'Mend the checks',
    prompt: fillPrompt(template, { plan: describeSnapshot(open, snapshot), faults: reports.join('\n\n'), checkRules }),
    schema: mendingSchema,
    validate: (given) => {
      const { tasks } = applied(sheet, difference(given));
      const isLeft = ({ task, command }: Trial): boolean =>
        tasks.some((each) => each.id === task && each.verify.includes(command));
      return [
        ...given.edit
          .filter((edit) => !faults.some(({ task }) => task === edit.id))
          .map((edit) => `No check of ${edit.id} was at fault. Leave that task as it is.`),
        ...faults
          .filter((fault) => isLeft(fault) && !given.stands.some((each) => isOf(each, fault)))
          .map(
            ({ task, command }) => `${task} still has the check \`${command}\`. Replace it, or list it under "stands".`,
          ),
        ...differenceProblems(sheet, difference(given), finished, open.project),
      ];
    },
  });
  for (const fault of faults) fault.reason = answer.stands.find((each) => isOf(each, fault))?.reason;
  await carryOut(open, id, { ...difference(answer), explanation: answer.explanation }, 'write');
}

function isOf(first: Check, second: Check): boolean {
  return first.task === second.task && first.command === second.command;
}

function describeTrial({ task, command, outcome }: Trial): string {
  return `${task}: \`${oneLine(command)}\` ${OUTCOMES[outcome]}.`;
}
