// What a person has to decide before anything is planned: clashes with the existing code, and open questions.
import { bullets, fenced, jsonText, oneLine, section } from '@planfold/core';
import * as z from 'zod';
import clarifyTemplate from '../../prompts/plan/clarify.md';
import template from '../../prompts/plan/strategies.md';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import { level, prose, requireAnswer } from './answers.ts';
import { type Context, isClash, type OpenQuestion, questionProblems, questionSchema } from './context.ts';
import type { ProjectFiles } from './project-files.ts';
import { ask, askEach, choiceSchema, type Clarification, clarificationSchema, takesQuestions } from './questions.ts';
import { describeRequest, type Request } from './request.ts';

const MOST_QUESTIONS = 6;
const MOST_ROUNDS = 4;
const MOST_FOLLOW_UPS = 4;

const strategySchema = z.object({
  name: prose,
  approach: prose,
  pros: z.array(prose),
  cons: z.array(prose),
  effort: level,
  risk: level,
  clarification_needed: z.array(questionSchema).max(3),
});

const clashSchema = z.object({
  brief: prose,
  category: z.enum(['Architecture', 'API', 'Data', 'Dependency', 'ModuleOverlap']),
  severity: z.enum(['Critical', 'High', 'Medium']),
  affected_files: z.array(prose),
  strategies: z.array(strategySchema).min(2).max(4),
  recommended: z.int().min(0).describe('The position of the best strategy, from 0.'),
});
type Clash = z.output<typeof clashSchema>;

const resolutionSchema = clashSchema.extend({
  conflict_id: z.string(),
  strategy_name: z.string(),
  strategy_approach: z.string(),
  ...choiceSchema.omit({ answer: true }).shape,
  clarifications: z.array(clarificationSchema),
});
type Resolution = z.output<typeof resolutionSchema>;

export const decisionsSchema = z.object({
  resolved_conflicts: z.array(resolutionSchema),
  clarifications: z.array(clarificationSchema),
  /** The decisions as sentences, which every later agent has to keep to. */
  planning_constraints: z.array(z.string()),
  /** Questions beyond the first round's share, when there was no second. */
  unasked: z.array(z.string()).optional(),
});
export type Decisions = z.output<typeof decisionsSchema>;

export async function decide(
  flow: Flow,
  request: Request,
  context: Context,
  project: ProjectFiles,
): Promise<Decisions> {
  const clashes = isClash(context) ? await findStrategies(flow, request, context) : [];
  const resolved: Resolution[] = [];
  for (const [index, clash] of clashes.entries()) {
    const id = `CON-${String(index + 1).padStart(3, '0')}`;
    resolved.push(await resolve(flow, id, { ...clash, affected_files: project.existing(clash.affected_files) }));
  }
  const first = await askEach(flow, 'question', context.clarification_needs.slice(0, MOST_QUESTIONS));
  const unasked = context.clarification_needs.slice(MOST_QUESTIONS).map(({ question }) => question);
  let decisions = decisionsFrom(resolved, first, unasked);
  let latest: Clarification[] = answersIn(decisions);
  for (let round = 2; round <= MOST_ROUNDS; round++) {
    const questions = await followUp(flow, `clarify-${round}`, { request, context, decisions, latest });
    if (!questions) break;
    latest = await askEach(flow, `clarify-${round}-question`, questions);
    decisions = decisionsFrom(resolved, [...decisions.clarifications, ...latest], []);
  }
  return decisions;
}

/** What was put off or never asked. */
export function openQuestionsOf(decisions: Decisions | undefined): string[] {
  const putOff = (decisions ? answersIn(decisions) : []).filter(({ put_off }) => put_off);
  return [...putOff.map(({ question }) => question), ...(decisions?.unasked ?? [])];
}

function decisionsFrom(resolved: Resolution[], clarifications: Clarification[], unasked: string[]): Decisions {
  const made = { resolved_conflicts: resolved, clarifications };
  const planning_constraints = answersIn(made).map(({ question, answer }) => `${question} → ${answer}`);
  return { ...made, planning_constraints, ...(unasked.length > 0 && { unasked }) };
}

function answersIn(made: Pick<Decisions, 'resolved_conflicts' | 'clarifications'>): Clarification[] {
  return [
    ...made.resolved_conflicts.map(({ brief, strategy_name, strategy_approach, decided_by, put_off }) => ({
      question: brief,
      answer: put_off ? strategy_approach : `${strategy_name}: ${strategy_approach}`,
      ...{ decided_by, put_off },
    })),
    ...made.resolved_conflicts.flatMap(({ clarifications }) => clarifications),
    ...made.clarifications,
  ];
}

interface Round {
  request: Request;
  context: Context;
  decisions: Decisions;
  /** The answers of the round before. */
  latest: readonly Clarification[];
}

/** The questions that a person's answers have raised. Undefined when no agent has looked. */
async function followUp(flow: Flow, id: string, round: Round): Promise<OpenQuestion[] | undefined> {
  const { request, context, decisions, latest } = round;
  const hasNews = latest.some(({ decided_by, put_off }) => decided_by === 'user' && !put_off);
  // A split that was begun without this round has not seen its answers.
  const isDue = (): boolean => hasNews && takesQuestions(flow) && !flow.state.graph.has('split');
  if (!(await flow.remember(`${id}-due`, z.boolean(), isDue))) return undefined;
  const asked = answersIn(decisions).map(({ question }) => question.toLowerCase());
  const result = await flow.ask(id, {
    title: 'Find what is still open',
    prompt: fillPrompt(clarifyTemplate, {
      request: describeRequest(request),
      context: fenced(jsonText({ ...context, clarification_needs: undefined, dropped_paths: undefined })),
      decided: fenced(decisions.planning_constraints.join('\n')),
      unasked: section('Raised by the explorers, and not asked yet', bullets(decisions.unasked ?? [])),
      most: MOST_FOLLOW_UPS,
    }),
    schema: z.object({ questions: z.array(questionSchema).max(MOST_FOLLOW_UPS) }),
    validate: ({ questions }) => [
      ...questionProblems(questions),
      ...questions
        .filter(({ question }) => asked.includes(question.toLowerCase()))
        .map(({ question }) => `"${question}" was asked before. Leave it out.`),
    ],
  });
  if (result.ok) return result.answer.questions;
  flow.person.warn(`The search for further questions failed: ${result.error} Going on without it.`);
  flow.note(`${id}-due`, false);
  return undefined;
}

async function findStrategies(flow: Flow, request: Request, context: Context): Promise<Clash[]> {
  const { conflicts } = await requireAnswer(flow, 'strategies', {
    title: 'Find ways around clashes with the existing code',
    prompt: fillPrompt(template, { request: describeRequest(request), context: fenced(jsonText(context)) }),
    schema: z.object({ conflicts: z.array(clashSchema).min(1).max(5) }),
    validate: (answer) =>
      answer.conflicts.flatMap((clash) =>
        questionProblems([questionOf(clash), ...clash.strategies.flatMap((way) => way.clarification_needed)]),
      ),
  });
  return conflicts;
}

function questionOf({ brief, strategies, recommended }: Clash): OpenQuestion {
  const options = strategies.map(({ name, effort, risk }) => `${name} (${effort} effort, ${risk} risk)`);
  return { question: brief, options, recommended };
}

async function resolve(flow: Flow, id: string, clash: Clash): Promise<Resolution> {
  const question = questionOf(clash);
  const details = clash.strategies.flatMap(({ name, approach, pros, cons }) => [
    `  ${oneLine(name)}: ${oneLine(approach)}`,
    ...pros.map((pro) => `    + ${oneLine(pro)}`),
    ...cons.map((con) => `    - ${oneLine(con)}`),
  ]);
  const { answer, ...choice } = await ask(flow, id, question, ['This clashes with the existing code:', ...details]);
  const strategy = clash.strategies[question.options.indexOf(answer)];
  return {
    conflict_id: id,
    ...clash,
    strategy_name: strategy?.name ?? (choice.put_off ? 'Put off' : "The user's own way"),
    strategy_approach: strategy?.approach ?? answer,
    ...choice,
    clarifications: await askEach(flow, `${id}-question`, strategy?.clarification_needed ?? []),
  };
}
