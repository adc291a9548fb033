// What a person has to decide before anything is planned: clashes with the existing code, and open questions.
import { fenced, jsonText, oneLine } from '@planfold/core';
import * as z from 'zod';
import template from '../../prompts/plan/strategies.md';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import { level, prose, requireAnswer } from './answers.ts';
import { type Context, isClash, type OpenQuestion, questionProblems, questionSchema } from './context.ts';
import type { ProjectFiles } from './project-files.ts';
import { describeRequest, type Request } from './request.ts';

const MOST_QUESTIONS = 6;
const OWN_WORDS = 'own';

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

const choiceSchema = z.object({ answer: z.string(), decided_by: z.enum(['user', 'recommendation']) });
const clarificationSchema = choiceSchema.extend({ question: z.string() });
type Clarification = z.output<typeof clarificationSchema>;

const resolutionSchema = clashSchema.extend({
  conflict_id: z.string(),
  strategy_name: z.string(),
  strategy_approach: z.string(),
  decided_by: choiceSchema.shape.decided_by,
  clarifications: z.array(clarificationSchema),
});
type Resolution = z.output<typeof resolutionSchema>;

export const decisionsSchema = z.object({
  resolved_conflicts: z.array(resolutionSchema),
  clarifications: z.array(clarificationSchema),
  /** The decisions as sentences, which every later agent has to keep to. */
  planning_constraints: z.array(z.string()),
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
  const clarifications = await clarify(flow, 'question', context.clarification_needs.slice(0, MOST_QUESTIONS));
  const answers = [...resolved.flatMap((resolution) => resolution.clarifications), ...clarifications];
  const constraints = [
    ...resolved.map(
      ({ brief, strategy_name, strategy_approach }) => `${brief} → ${strategy_name}: ${strategy_approach}`,
    ),
    ...answers.map(({ question, answer }) => `${question} → ${answer}`),
  ];
  return { resolved_conflicts: resolved, clarifications, planning_constraints: constraints };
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
  const { answer, decided_by } = await ask(flow, id, question, ['This clashes with the existing code:', ...details]);
  const strategy = clash.strategies[question.options.indexOf(answer)];
  return {
    conflict_id: id,
    ...clash,
    strategy_name: strategy?.name ?? "The user's own way",
    strategy_approach: strategy?.approach ?? answer,
    decided_by,
    clarifications: await clarify(flow, `${id}-question`, strategy?.clarification_needed ?? []),
  };
}

async function clarify(flow: Flow, key: string, questions: readonly OpenQuestion[]): Promise<Clarification[]> {
  const clarifications: Clarification[] = [];
  for (const [index, question] of questions.entries())
    clarifications.push({ question: question.question, ...(await ask(flow, `${key}-${index + 1}`, question)) });
  return clarifications;
}

function ask(
  flow: Flow,
  key: string,
  { question, options, recommended }: OpenQuestion,
  background: readonly string[] = [],
): Promise<z.output<typeof choiceSchema>> {
  const { person } = flow;
  return flow.remember(key, choiceSchema, async () => {
    const best = options[recommended] ?? '';
    if (person.saysYes) {
      person.say(`${oneLine(question)} Taking the recommended answer: ${oneLine(best)}`);
      return { answer: best, decided_by: 'recommendation' as const };
    }
    if (background.length > 0) person.say(background.join('\n'));
    const choices = options.map(
      (option, index) => [String(index), `${oneLine(option)}${index === recommended ? ' (recommended)' : ''}`] as const,
    );
    for (;;) {
      const chosen = await person.choose(
        oneLine(question),
        [...choices, [OWN_WORDS, 'Something else']],
        String(recommended),
      );
      const answer = chosen === OWN_WORDS ? await person.write('What should be done?', '') : options[Number(chosen)];
      if (answer) return { answer, decided_by: 'user' as const };
    }
  });
}
