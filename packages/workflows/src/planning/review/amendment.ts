// What an agent may change in a written plan. It names fields, so all that it does not name stays as it is.
import { Graph, oneLine, type Task } from '@planfold/core';
import { applied, type Change, isSame, type PlanDifference, type Sheet, unique, valueIn } from '@planfold/plans';
import * as z from 'zod';
import { prose } from '../answers.ts';
import { cycleProblems, plannedTaskSchema, taskOfPlanned, workProblems } from '../planned-task.ts';
import { cleanPath, type ProjectFiles } from '../project-files.ts';
import { fileChangeSchema } from '../work-rules.ts';

const text = prose.nullable().default(null);
const list = z.array(prose).nullable().default(null);

export const editSchema = z.object({
  id: prose,
  ...{ title: text, description: text, depends_on: list },
  files: z
    .array(fileChangeSchema.omit({ change: true }))
    .nullable()
    .default(null),
  ...{ steps: list, criteria: list, definition_of_done: text, verify: list, why_no_check: text, risks: list },
});

export const amendmentSchema = z.object({
  explanation: prose.describe('What you changed and why, and anything that you could not do, in a few sentences.'),
  overview: z.object({ summary: text, approach: text, constraints: list, interfaces: list }).nullable().default(null),
  edit: z.array(editSchema).default([]),
  add: z.array(plannedTaskSchema.extend({ domain: text })).default([]),
  drop: z.array(z.string()).default([]),
});
type Amendment = z.output<typeof amendmentSchema>;

export function differenceOf(sheet: Sheet, { overview, edit, add, drop }: Amendment): PlanDifference {
  const changesTo = (task: string | null, fields: object): Change[] =>
    Object.entries(fields).flatMap(([field, to]: [string, unknown]) => (to === null ? [] : { task, field, to }));
  const changes = [
    ...changesTo(null, (Object.keys(sheet.overview).length > 0 && overview) || {}),
    ...edit.flatMap(({ id, title, files, verify, ...fields }) =>
      changesTo(id, {
        title: title && oneLine(title),
        files: files && files.map((file) => ({ ...file, path: cleanPath(file.path) ?? file.path })),
        verify: verify && unique(verify),
        ...fields,
      }),
    ),
    ...unique(drop).map((task) => ({ task, field: 'status', to: 'skipped' })),
  ];
  const added = add.map((planned) => {
    const kin = sheet.tasks.find(({ domain }) => domain === planned.domain) ?? sheet.tasks.at(-1);
    const task = taskOfPlanned(planned, { focus_area: planned.domain ?? kin?.domain });
    return { ...task, execution_group: kin?.execution_group };
  });
  return { changes: changes.filter((change) => !isSame(valueIn(sheet, change), change.to)), added };
}

/** What goes back to the agent. What was wrong with the plan before is not held against it. */
export function differenceProblems(
  sheet: Sheet,
  difference: PlanDifference,
  finished: readonly string[],
  project: ProjectFiles,
): string[] {
  const ids = sheet.tasks.map(({ id }) => id);
  const taken = [...ids, ...finished, ...difference.added.map(({ id }) => id)].map((id) => id.toLowerCase());
  const wrongIds = [
    ...unique(difference.changes.flatMap(({ task }) => task ?? [])).flatMap((id) => {
      if (!ids.includes(id)) return `The plan has no task "${id}". A new task goes under "add".`;
      return finished.includes(id) ? `${id} is finished, so it stays as it is. Add a task that builds on it.` : [];
    }),
    ...difference.added.flatMap(({ id }) => {
      if (!/^\w[\w.-]{0,39}$/.test(id)) return `"${id}" is no id. Follow the pattern of the others.`;
      const isFree = taken.indexOf(id.toLowerCase()) === taken.lastIndexOf(id.toLowerCase());
      return isFree ? [] : `The id ${id} is taken. Give the new task another.`;
    }),
  ];
  if (wrongIds.length > 0) return wrongIds;

  const problemsOf = ({ tasks }: Sheet): string[] => {
    const graph = new Graph(tasks);
    const open = tasks.filter(({ id, status }) => status === 'pending' && !finished.includes(id));
    const onDropped = ({ id, depends_on }: Task): string[] =>
      depends_on
        .filter((other) => graph.has(other) && graph.task(other).status === 'skipped')
        .map((other) => `${id} depends on ${other}, which is dropped. Edit its "depends_on", or drop it too.`);
    return [
      ...open.flatMap((task) => [...workProblems(task, graph, project), ...onDropped(task)]),
      ...cycleProblems(graph),
    ];
  };
  const old = problemsOf(sheet);
  return problemsOf(applied(sheet, difference)).filter((problem) => !old.includes(problem));
}
