// Plans each domain as soon as those that it depends on are planned.
import { fenced, jsonText, listed, type Task } from '@planfold/core';
import { unique } from '@planfold/plans';
import * as z from 'zod';
import template from '../../prompts/plan/domain.md';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import { failure, prose } from './answers.ts';
import { plannedTaskSchema, taskOfPlanned, taskProblems, taskRules } from './planned-task.ts';
import type { ProjectFiles } from './project-files.ts';
import { languageProblems, type Request } from './request.ts';
import { describeRange, type Domain, type Split } from './split-rules.ts';

const answerSchema = z.object({
  summary: prose,
  interfaces: z.array(prose).describe('The names, signatures and formats that other domains can rely on.'),
  tasks: z.array(plannedTaskSchema).min(1),
});

export const domainPlanSchema = answerSchema.extend({ focus_area: z.string() });
export type DomainPlan = z.output<typeof domainPlanSchema>;

export function tasksOfDomain(plan: DomainPlan): Task[] {
  return plan.tasks.map((task) => taskOfPlanned(task, plan));
}

interface Groundwork {
  request: Request;
  /** The request with all that is known by now, as prompts give it. */
  briefing: string;
  split: Split;
  project: ProjectFiles;
}

/** Fails only once every domain that can be planned has been. `onProgress` gets those done so far, in order. */
export async function planDomains(
  flow: Flow,
  groundwork: Groundwork,
  onProgress: (plans: DomainPlan[]) => void,
): Promise<DomainPlan[]> {
  const domains = groundwork.split.sub_domains;
  const plans = new Map<string, DomainPlan>();
  const faults = new Map<string, string>();
  const inOrder = <Value>(values: Map<string, Value>): Value[] =>
    domains.flatMap(({ focus_area }) => values.get(focus_area) ?? []);
  /** Each gives the domain's plan after those that it builds on, or nothing when it has none. */
  const lineages = new Map<string, Promise<DomainPlan[]>>();

  const planAfterDependencies = async (domain: Domain): Promise<DomainPlan[]> => {
    const { focus_area: name, dependencies } = domain;
    const earlier = unique((await Promise.all(dependencies.flatMap((other) => lineages.get(other) ?? []))).flat());
    const lacking = dependencies.filter((other) => !plans.has(other));
    const result = lacking.length > 0 ? `it needs ${listed(lacking)}.` : await ask(flow, groundwork, domain, earlier);
    if (typeof result === 'string') {
      faults.set(name, `The domain ${name} was not planned: ${result}`);
      return [];
    }
    plans.set(name, result);
    onProgress(inOrder(plans));
    return [...earlier, result];
  };
  for (const domain of domains) lineages.set(domain.focus_area, planAfterDependencies(domain));
  await Promise.all(lineages.values());

  if (faults.size === 0) return inOrder(plans);
  const kept = plans.size > 0 ? ` Planned so far: ${listed(inOrder(plans).map(({ focus_area }) => focus_area))}.` : '';
  throw failure(flow, [...inOrder(faults), `No plan was written, since it would lack that work.${kept}`].join('\n'));
}

/** A string says why there is no plan. */
async function ask(
  flow: Flow,
  { request, briefing, split, project }: Groundwork,
  domain: Domain,
  earlier: readonly DomainPlan[],
): Promise<DomainPlan | string> {
  const { focus_area } = domain;
  const result = await flow.ask(`domain-${focus_area}`, {
    title: `Plan the domain ${focus_area}`,
    prompt: fillPrompt(template, {
      domain: focus_area,
      range: describeRange(domain),
      briefing,
      split: fenced(jsonText(split)),
      earlier: earlier.length > 0 ? fenced(jsonText(earlier)) : 'Your domain depends on no other.',
      taskRules,
    }),
    schema: answerSchema,
    validate: ({ tasks }) => [
      ...taskProblems(tasks, domain, earlier.flatMap(tasksOfDomain), project),
      ...languageProblems(
        request,
        tasks.map(({ title }) => title),
      ),
    ],
  });
  return result.ok ? { focus_area, ...result.answer } : result.error;
}
