import { posix } from 'node:path';
import * as z from 'zod';
import prompt from '../../prompts/debug/hypotheses.md';
import { fillPrompt } from '../flow/prompt.ts';
import { describeSituation } from './briefing.ts';
import { type DebugContext, isInScope, required, routingFor } from './context.ts';
import { type Hypothesis, standings, understandingSchema } from './model.ts';

const text = z.string().regex(/\S/);
const proposalSchema = z.object({
  description: text.describe('What goes wrong, and how that leads to the symptom.'),
  testable_condition: text.describe('The values to log.'),
  file: text.describe('Where to log them, from the top of the repository.'),
  line: z.int().min(1),
  confirm: text.describe('What in the log would confirm it.'),
  reject: text.describe('What in the log would reject it.'),
});

const DEPTHS = {
  first: {
    least: 1,
    count: 'one hypothesis if the code makes the cause plain, and invent no rivals for it. Otherwise give up to five',
    thoroughness: '',
  },
  standard: { least: 3, count: 'three to five hypotheses', thoroughness: '' },
  deep: {
    least: 5,
    count: 'five hypotheses',
    thoroughness: 'Also read its callers, its configuration and its tests, and look in the history for what changed.',
  },
} as const;

/** Asks for new hypotheses. Their ids go on from those of earlier rounds. */
export async function hypothesize(context: DebugContext, round: number): Promise<Hypothesis[]> {
  const { flow, found, files } = context;
  const { depth } = found.input;
  // Once a round has failed, the cause is not plain.
  const { least, ...wording } = DEPTHS[depth === 'standard' && round === 1 ? 'first' : depth];
  const earlier = standings(found);
  const problemsOf = ({ file, description }: z.output<typeof proposalSchema>): string[] => {
    const path = posix.normalize(file);
    if (!files.has(path)) return [`${file} is not a file of this repository.`];
    if (!isInScope(found.input, path)) return [`${file} lies outside ${found.input.scope.join(', ')}.`];
    const same = earlier.find(({ hypothesis }) => hypothesis.description === description);
    return same?.judgement?.status === 'rejected' ? [`The log has rejected this already: ${description}`] : [];
  };
  const step = flow.ask(`R${round}-hypotheses`, {
    title: 'Name possible causes',
    ...routingFor(found.input),
    prompt: fillPrompt(prompt, { situation: describeSituation(found), ...wording }),
    schema: z.object({ hypotheses: z.array(proposalSchema).min(least).max(5), understanding: understandingSchema }),
    validate: ({ hypotheses }) => hypotheses.flatMap(problemsOf),
  });
  const { answer } = await required(context, 'Naming possible causes', step);
  found.understanding = answer.understanding;
  return answer.hypotheses.map(({ description, testable_condition, file, line, confirm, reject }, index) => ({
    id: `H${earlier.length + index + 1}`,
    description,
    testable_condition,
    logging_point: `${posix.normalize(file)}:${line}`,
    evidence_criteria: { confirm, reject },
    likelihood: index + 1,
  }));
}
