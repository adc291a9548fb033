// Putting an agent's questions to the person, who may answer, put one off, or have had enough.
import { oneLine } from '@planfold/core';
import * as z from 'zod';
import type { Flow } from '../flow/flow.ts';
import type { OpenQuestion } from './context.ts';

const ENOUGH_KEY = 'enough-questions';
const WAYS_OUT = [
  ['own', 'Something else'],
  ['later', 'Put it off, for a later plan'],
  ['enough', 'Enough questions: take the recommended answers from here on'],
] as const;

/** In place of an answer, for the agents that plan and work without one. */
const PUT_OFF =
  'Put off for a later plan. Leave out the work that depends on it, and keep what the code does there today.';

export const choiceSchema = z.object({
  answer: z.string(),
  decided_by: z.enum(['user', 'recommendation']),
  put_off: z.literal(true).optional(),
});
type Choice = z.output<typeof choiceSchema>;

export const clarificationSchema = choiceSchema.extend({ question: z.string() });
export type Clarification = z.output<typeof clarificationSchema>;

export function takesQuestions(flow: Flow): boolean {
  return !flow.person.saysYes && !flow.recall(ENOUGH_KEY, z.boolean());
}

export async function askEach(flow: Flow, key: string, questions: readonly OpenQuestion[]): Promise<Clarification[]> {
  const clarifications: Clarification[] = [];
  for (const [index, question] of questions.entries())
    clarifications.push({ question: question.question, ...(await ask(flow, `${key}-${index + 1}`, question)) });
  return clarifications;
}

export function ask(
  flow: Flow,
  key: string,
  { question, options, recommended }: OpenQuestion,
  background: readonly string[] = [],
): Promise<Choice> {
  const { person } = flow;
  return flow.remember(key, choiceSchema, async (): Promise<Choice> => {
    if (background.length > 0 && takesQuestions(flow)) person.say(background.join('\n'));
    const choices = options.map(
      (option, index) => [String(index), `${oneLine(option)}${index === recommended ? ' (recommended)' : ''}`] as const,
    );
    while (takesQuestions(flow)) {
      const chosen = await person.choose(oneLine(question), [...choices, ...WAYS_OUT], String(recommended));
      if (chosen === 'later') return { answer: PUT_OFF, decided_by: 'user', put_off: true };
      if (chosen === 'enough') flow.note(ENOUGH_KEY, true);
      const answer = chosen === 'own' ? await person.write('What should be done?', '') : options[Number(chosen)];
      if (answer) return { answer, decided_by: 'user' };
    }
    const best = options[recommended] ?? '';
    person.say(`${oneLine(question)} Taking the recommended answer: ${oneLine(best)}`);
    return { answer: best, decided_by: 'recommendation' };
  });
}
