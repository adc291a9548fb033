// Whether a person's words can reach a task: `tell` for one that has yet to land, `redo` for one that has.
import * as z from 'zod';
import { PlanfoldError } from '../errors.ts';
import { taskSchema } from '../plan/model.ts';
import { asOperand } from '../views/needs.ts';
import { errandOf, freeId } from './errands.ts';
import type { EventOf } from './events.ts';
import { type RedoNote, redoNoteSchema } from './facts.ts';
import { needsAgent } from './routing.ts';
import type { RunState } from './state.ts';
import { refuseErrand, refuseWhileDropping } from './steer-errands.ts';
import { findTask, isOpen, refuseIfBlocked, taskOf } from './tasks.ts';

export const tellRequestSchema = z.object({ action: z.literal('tell'), task: z.string(), note: z.string() });

export const redoRequestSchema = z.object({
  action: z.literal('redo'),
  redos: z.array(z.object({ task: z.string(), notes: z.array(redoNoteSchema) })),
  /** An id that is taken gets a number. They may hold no command, since nobody is asked to approve one. */
  added: z.array(taskSchema.pick({ id: true, title: true, description: true, type: true })),
  /** The comments and CI failures that all this comes from. Each is taken once. */
  sources: z.array(z.string()).optional(),
});

export function tell(state: RunState, { task: id, note }: z.output<typeof tellRequestSchema>): EventOf<'task.told'>[] {
  const task = findTask(state, id);
  requireWords(note);
  refuseErrand(state, id);
  requireAgent(state, id);
  const operand = asOperand(id);
  if (task.status === 'completed' || task.claim === 'recheck')
    throw new PlanfoldError(`${id} is already done.`, `To have it changed: planfold redo ${operand} --note "..."`);
  const isDisputed = task.waitingOn === 'dispute';
  if (task.status === 'failed' || task.leftOut !== null || isDisputed)
    throw new PlanfoldError(
      `${id} is ${isDisputed ? 'disputed' : task.status}.`,
      `To try it with your note: planfold retry ${operand} --note "..."`,
    );
  return task.advice.at(-1) === note ? [] : [{ type: 'task.told', task: id, note }];
}

/** Whether the task has work on the branch that an agent can be asked to change. */
export function canRedo(state: RunState, id: string): boolean {
  if (!state.graph.has(id) || errandOf(state, id) || !needsAgent(state.graph.task(id))) return false;
  const { landed, isRedone, isRemoved } = taskOf(state, id);
  return !isRemoved && (landed !== null || isRedone);
}

/** A note that a task is already being redone for is not given twice, so a request that was cut short can be made again. */
export function askToRedo(state: RunState, request: z.output<typeof redoRequestSchema>): EventOf<'redo.asked'>[] {
  const { sources = [] } = request;
  if (sources.some((source) => state.feedbackTaken.includes(source)))
    throw new PlanfoldError('Some of this feedback has been taken meanwhile.', 'Run the command again for the rest.');
  const named = request.redos.map(({ task }) => task);
  const redos = request.redos.flatMap(({ task: id, notes }) => {
    const task = findTask(state, id);
    refuseErrand(state, id);
    requireAgent(state, id);
    refuseWhileDropping(state, id);
    requireWords(notes[0]?.text ?? '');
    for (const { text } of notes) requireWords(text);
    if (!canRedo(state, id)) throw nothingToRedo(state, id);
    refuseIfBlocked(state, id, named);
    const fresh = notes.filter((note) => !task.redoNotes.some((other) => isSameNote(note, other)));
    return fresh.length > 0 || !isOpen(task) ? { task: id, notes: fresh } : [];
  });
  const ids: string[] = [];
  const added = request.added.map((task) => {
    ids.push(freeId(state, task.id, ids));
    return taskSchema.parse({ ...task, id: ids.at(-1), added: true, extra: { expect: 'green' } });
  });
  if (sources.length > 0) return [{ type: 'redo.asked', redos, added, sources }];
  return redos.length + added.length > 0 ? [{ type: 'redo.asked', redos, added }] : [];
}

/** Whether it was added, or is being redone, because of what others have said. */
export function isFromReview(state: RunState, id: string): boolean {
  return state.graph.task(id).added === true || taskOf(state, id).redoNotes.some(({ author }) => author !== undefined);
}

function isSameNote(first: RedoNote, second: RedoNote): boolean {
  return first.text === second.text && first.path === second.path && first.line === second.line;
}

function nothingToRedo(state: RunState, id: string): PlanfoldError {
  const task = taskOf(state, id);
  if (task.isRemoved) return new PlanfoldError(`${id} was removed from the plan.`, 'Put it back there first.');
  if (task.status === 'completed')
    return new PlanfoldError(`${id} was done before this run.`, 'Add the change to the plan as a task of its own.');
  const command = isOpen(task) ? `tell ${asOperand(id)} "..."` : `retry ${asOperand(id)} --note "..."`;
  return new PlanfoldError(
    `${id} has no work on the branch: it is ${task.status}.`,
    `Give it your note with: planfold ${command}`,
  );
}

function requireAgent(state: RunState, id: string): void {
  if (!needsAgent(state.graph.task(id)))
    throw new PlanfoldError(
      `No agent works on ${id}, so nothing would read a note.`,
      'Change that task in the plan, then: planfold run --continue',
    );
}

function requireWords(note: string): void {
  if (note.trim() === '') throw new PlanfoldError('The note is empty.', 'Say what the agent should do.');
}
