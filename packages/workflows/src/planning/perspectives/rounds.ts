// Between the rounds of an analysis: whether another is worth it, and where it should look.
import { bullets, fenced, inline, jsonText, oneLine, section } from '@planfold/core';
import * as z from 'zod';
import template from '../../../prompts/analyze/further.md';
import type { Flow } from '../../flow/flow.ts';
import { fillPrompt } from '../../flow/prompt.ts';
import { type Panel, panelSchema } from './consult.ts';

/** What the next round is to do: the person's own `words`, or else the `leads`. With neither, there is no next round. */
const steeringSchema = z.object({ words: z.string().default(''), leads: z.array(z.string()).default([]) });
type Steering = z.output<typeof steeringSchema>;

export const pastRoundSchema = steeringSchema.extend({ summary: z.string(), panel: panelSchema });
export type PastRound = Steering & { summary: string; panel: Panel };

interface Standing {
  summary: string;
  /** What more reading could settle. */
  leads: string[];
  /** What only a person can tell. */
  questions: string[];
}

export async function steer(flow: Flow, round: number, standing: Standing): Promise<Steering | undefined> {
  const { person } = flow;
  const { summary, leads, questions } = standing;
  const steering = await flow.remember(`steering-${round}`, steeringSchema, async () => {
    const open = [...leads.map((lead) => `Lead: ${lead}`), ...questions.map((question) => `For you: ${question}`)];
    person.say([`\nAfter round ${round}: ${oneLine(summary)}`, ...open.map((line) => `  ${oneLine(line)}`)].join('\n'));
    const choices = [
      ...(leads.length > 0 ? [['leads', `Follow ${leads.length > 1 ? 'all the leads' : 'the lead'}`] as const] : []),
      ...(leads.length > 1 ? leads.map((lead, index) => [String(index), `Only: ${oneLine(lead, 100)}`] as const) : []),
      ['own', 'Correct it, answer a question, or ask one'] as const,
      ['end', 'That is enough'] as const,
    ];
    for (;;) {
      const chosen = await person.choose('Another round?', choices, leads.length > 0 ? 'leads' : 'end');
      if (chosen !== 'own')
        return { words: '', leads: leads.filter((_lead, index) => chosen === 'leads' || chosen === String(index)) };
      const words = await person.write('What should the next round know, or look into?', '');
      if (words !== '') return { words, leads: [] };
    }
  });
  return steering.words !== '' || steering.leads.length > 0 ? steering : undefined;
}

/** For the prompts of the round after these. What the person has said holds for all later rounds. */
export function describeRounds(past: readonly PastRound[], conclusions: unknown): string {
  const said = past.flatMap(({ words }, index) =>
    words === ''
      ? []
      : [`After round ${index + 1} the person said this. What they state as fact outweighs any guess:`, fenced(words)],
  );
  const leads = (past.at(-1)?.leads ?? []).map((lead) => `- ${oneLine(lead)}`).join('\n');
  const aim = leads
    ? `This round is to settle these leads, and what they change in the answer:\n\n${leads}`
    : 'This round is to follow up what they said last.';
  return fillPrompt(template, {
    round: past.length + 1,
    conclusions: fenced(jsonText(conclusions)),
    direction: [...said, aim].join('\n\n'),
  }).trim();
}

export function roundsSection(past: readonly PastRound[]): string {
  const rounds = past.map(({ summary, panel, words, leads }, index) => {
    const points = [
      ...panel.opinions.map(({ perspective, position }) => `The ${perspective} perspective: ${position}`),
      ...(words ? [`Then you said: ${words}`] : leads.map((lead) => `Then followed: ${lead}`)),
    ];
    return [`### Round ${index + 1}`, inline(summary), bullets(points)].join('\n\n');
  });
  return section('Earlier rounds', rounds.join('\n\n'));
}
