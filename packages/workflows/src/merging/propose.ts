// `merge-plans --propose`: an agent rules on approaches that clash, and the rulings that a person accepts are applied.
import { resolve } from 'node:path';
import {
  askerOf,
  chooseSeveralPlans,
  type ChosenPlan,
  type Context,
  errorOfPlan,
  type PlanOptions,
  previewJson,
  previewOf,
  writeMergedPlan,
} from '@planfold/app';
import { fenced, fittedTo, oneLine, PlanfoldError, plural, sha256 } from '@planfold/core';
import {
  describeRuling,
  faultsOfRulings,
  loadPlans,
  type MergedPlan,
  type Ruling,
  rulingSchema,
} from '@planfold/merge';
import * as z from 'zod';
import template from '../../prompts/merge-plans/propose.md';
import { carryOutWorkflow, type Driven, type WorkflowRequest } from '../flow/drive-workflow.ts';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import type { Workflow } from '../flow/workflow.ts';
import { requireAnswer } from '../planning/answers.ts';

/** In characters. An agent that saw part of a task would rewrite it without the rest. */
const MOST_TEXT = 300_000;
const MOST_BACKGROUND = 12_000;

const inputSchema = z.object({
  plans: z.array(z.object({ source: z.string(), tag: z.string().optional() })),
  rule: z.enum(['consensus', 'priority', 'hierarchy']),
  ranking: z.array(z.int()).optional(),
  output: z.string().optional(),
});
type Input = z.output<typeof inputSchema>;

interface Ruled {
  rulings: (Ruling & { accepted: boolean })[];
  chosen: ChosenPlan;
  output: string | undefined;
}

const workflow: Workflow<Input, null, Ruled> = {
  name: 'merge-plans',
  input: inputSchema,
  findings: z.null(),
  documents: () => ({}),
  script: propose,
};

export async function proposeMerge(
  context: Context,
  request: WorkflowRequest & PlanOptions & { output?: string },
): Promise<Driven> {
  const asker = askerOf(context);
  const output = request.output === undefined ? undefined : resolve(asker.cwd, request.output);
  const driven = await carryOutWorkflow(context, workflow, request, async () => {
    const chosen = await chooseSeveralPlans(asker, [...request.words], request);
    if (!chosen.preview.ok) throw errorOfPlan(chosen, 'Correct the plans. No agent was asked.');
    return { input: inputSchema.parse({ ...chosen.plan.merged, output }), subject: chosen.plan.name };
  });
  if (!driven.result) return driven;
  // Only now, since a run warns of what changes in the checkout while it goes on.
  const { rulings, chosen } = driven.result;
  const result = { ...previewJson(writeMergedPlan(asker, chosen, output ?? driven.result.output)), rulings };
  const unsettled = chosen.disagreements?.filter(({ settled }) => !settled).length;
  if (!unsettled) return { ...driven, result };
  const message = `The merged plan is written, with ${plural(unsettled, 'disagreement')} unsettled.`;
  const error = new PlanfoldError(message, 'Edit it, or use --rule priority or hierarchy.', 'unfinished');
  return { ...driven, result, error, ending: 'notDone' };
}

async function propose(flow: Flow, { plans, output, ...options }: Input): Promise<Ruled> {
  const { host, person } = flow;
  const merge = (rulings: readonly Ruling[]): MergedPlan => loadPlans(plans, { ...options, rulings });
  const plain = merge([]);
  const before = previewOf(plain, host.root);
  if (!before.preview.ok) throw errorOfPlan(before, 'Correct the plans, then: planfold merge-plans --continue');
  const prompt = promptFor(plain);
  // The plans are read again on each continue, and an answer holds only for the plans that it was given.
  const id = `propose-${sha256(prompt).slice(0, 8)}`;
  const answer = await requireAnswer(flow, id, {
    title: 'Settle clashes between the plans',
    prompt,
    schema: z.object({ rulings: z.array(rulingSchema) }),
    validate: ({ rulings }) => faultsOfRulings(rulings, plain.plan.tasks, plain.disagreements),
  });
  if (answer.rulings.length === 0) person.say('The agent found no approaches that clash.');
  const rulings: Ruled['rulings'] = [];
  for (const [index, ruling] of answer.rulings.entries()) {
    const accepted = await flow.remember(`${id}-${index + 1}`, z.boolean(), () => {
      person.say(describeRuling(ruling, plain.plan.tasks, merge([ruling]).plan.tasks));
      return person.confirm(`Accept proposal ${index + 1} of ${answer.rulings.length}?`);
    });
    rulings.push({ ...ruling, accepted });
  }
  if (promptFor(merge([])) !== prompt)
    throw new PlanfoldError(
      'The plans have changed meanwhile.',
      'To ask anew: planfold merge-plans --continue',
      'unfinished',
    );
  const merged = merge(rulings.filter(({ accepted }) => accepted));
  const chosen = { ...previewOf(merged, host.root), disagreements: merged.disagreements };
  if (!chosen.preview.ok) throw errorOfPlan(chosen, 'Nothing was written. Start again, and accept all or fewer.');
  return { rulings, chosen, output };
}

function promptFor({ plan, disagreements }: MergedPlan): string {
  const open = plan.tasks.filter(({ status, barrier }) => status === 'pending' && !barrier);
  const tasks = open.map(({ id, title, sources = [], description, steps, criteria, verify, depends_on, ...rest }) => ({
    ...{ id, title, plans: sources.map((source) => source.plan), description, approach: rest.extra.approach },
    ...{ run: rest.run, steps, criteria, checks: [...verify, ...(rest.prose_checks ?? [])], depends_on },
    files: rest.files.map(({ path, action }) => ({ path, action })),
  }));
  const known = disagreements
    .filter(({ kind, task }) => kind === 'approach' && open.some(({ id }) => id === task))
    .map(({ task, positions, settled }) => {
      const sides = positions.map(({ plan: number, value }) => `plan ${number} says ${JSON.stringify(value)}`);
      const standing = settled
        ? `The person's rule settles it for plan ${positions[0]?.plan}: keep to that.`
        : 'Not settled.';
      return `- ${task}: ${sides.join('; ')}. ${standing}`;
    });
  const text = tasks.map((task) => JSON.stringify(task)).join('\n');
  if (text.length > MOST_TEXT)
    throw new PlanfoldError('The plans are too long for one agent to read.', 'Merge fewer, or leave out --propose.');
  const names = (plan.merged?.plans ?? []).map((part, index) => `- Plan ${index + 1}: ${oneLine(part.name)}`);
  const documents = fittedTo(
    plan.documents.map(({ name, text: body }) => `${name}:\n${body}`),
    MOST_BACKGROUND,
  );
  return fillPrompt(template, {
    plans: [names.join('\n'), ...documents.map(fenced)].join('\n\n'),
    tasks: fenced(text),
    known: known.join('\n') || 'None was found by comparing fields.',
  });
}
