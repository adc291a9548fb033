// A written plan as an agent is shown it.
import { landedTasksOf } from '@planfold/app';
import { fenced, isObject, jsonText, keepStart, type Plan, section } from '@planfold/core';
import { taskFileOf, unique } from '@planfold/plans';
import * as z from 'zod';
import { describeRequest } from '../request.ts';
import { type OpenPlan, readPlanAt, sheetOf, sheetSchema } from './standing.ts';

const MOST_OF_A_DOCUMENT = 40_000;

const snapshotSchema = z.object({
  sheet: sheetSchema,
  /** Done by the plan's own word, or landed in one of its runs. */
  finished: z.array(z.string()),
  documents: z.array(z.object({ name: z.string(), text: z.string() })),
});
type Snapshot = z.output<typeof snapshotSchema>;

export async function lookAt({ flow, standing }: OpenPlan): Promise<Snapshot & { plan: Plan }> {
  const chosen = readPlanAt(flow, standing.place);
  const { plan } = chosen;
  const done = plan.tasks.filter(({ status, barrier }) => status === 'completed' || barrier).map(({ id }) => id);
  const sheet = sheetOf(chosen);
  const hasOverview = Object.keys(sheet.overview).length > 0;
  const documents = plan.documents.filter(({ name }) => !hasOverview || name !== 'overview.md');
  return { plan, sheet, finished: unique([...done, ...(await landedTasksOf(flow.host, plan))]), documents };
}

/** The plan as the step `id` sees it, however often the run is continued. */
export function snapshotFor(open: OpenPlan, id: string): Promise<Snapshot> {
  return open.flow.remember(`${id}-plan`, snapshotSchema, async () => snapshotSchema.parse(await lookAt(open)));
}

/** The part of a prompt that says what was asked, and what the plan is. */
export function describeSnapshot({ request, standing }: OpenPlan, { sheet, finished, documents }: Snapshot): string {
  const { _metadata, task_ids: _ids, task_count: _count, ...overview } = sheet.overview;
  const tasks = sheet.tasks.map((task) => {
    const { convergence, extra: _extra, ...fields } = taskFileOf(task);
    return {
      ...task.extra,
      ...fields,
      ...(isObject(convergence) && convergence),
      ...(finished.includes(task.id) && { status: 'completed' }),
    };
  });
  return [
    request.text === '' ? section('The request', 'The plan came without one.') : describeRequest(request),
    section(
      'Changes that the person has asked for since, which outrank it',
      standing.revisions.map(fenced).join('\n\n'),
    ),
    ...documents.map(({ name, text }) =>
      section(`The plan's document ${name}`, fenced(keepStart(text, MOST_OF_A_DOCUMENT))),
    ),
    section('The plan', fenced(jsonText({ ...(Object.keys(overview).length > 0 && { overview }), tasks }))),
    'A task whose status is `completed` is finished, even where the current folder lacks its work. One that is `skipped` will not be done.',
  ]
    .filter(Boolean)
    .join('\n\n');
}
