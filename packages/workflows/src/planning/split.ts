// Divides a request into domains that can be planned apart.
import { fenced, jsonText, listed, oneLine, plural } from '@planfold/core';
import * as z from 'zod';
import template from '../../prompts/plan/split.md';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import { WorkflowPaused } from '../flow/workflow.ts';
import { requireAnswer } from './answers.ts';
import { languageProblems, type Request } from './request.ts';
import { numberDomains, proposalSchema, type Split, splitProblems } from './split-rules.ts';

/** Proposes splits until the user takes one. `briefing` is the request with all that is known by now. */
export async function split(flow: Flow, request: Request, briefing: string, maxDomains: number): Promise<Split> {
  const wishes: string[] = [];
  for (let round = 1; ; round++) {
    const id = round === 1 ? 'split' : `split-${round}`;
    const proposal = await requireAnswer(flow, id, {
      title: 'Split the request into domains',
      prompt: fillPrompt(template, { briefing, maxDomains, wishes: wishes.join('\n\n') }),
      schema: proposalSchema,
      validate: (answer) => [
        ...splitProblems(answer, { maxDomains, isAdjusted: round > 1 }),
        ...languageProblems(request, [answer.summary]),
      ],
    });
    const numbered = numberDomains(proposal, request.focus);
    const wish = await flow.remember(`${id}-wish`, z.string(), () => review(flow, numbered));
    if (wish === '') return numbered;
    wishes.push(`## Proposal ${round} was turned down`, fenced(jsonText(proposal)), 'The person said:', fenced(wish));
  }
}

/** What the user wants changed, or nothing. */
async function review({ person }: Flow, { summary, sub_domains: domains, left_out = [] }: Split): Promise<string> {
  const lines = domains.map(({ focus_area, description, dependencies }) => {
    const after = dependencies.length > 0 ? ` (after ${listed(dependencies)})` : '';
    return `  ${focus_area}: ${oneLine(description)}${after}`;
  });
  const later = left_out.map(({ item, why }) => oneLine(`Left for later: ${item} (${why})`));
  person.say([oneLine(summary), `${plural(domains.length, 'domain')}:`, ...lines, ...later].join('\n'));
  const choices = [
    ['plan', 'Plan them'],
    ['adjust', 'Adjust them'],
    ...(domains.length > 1 ? [['later', 'Put one off, for a later plan'] as const] : []),
    ['stop', 'Stop here'],
  ] as const;
  for (;;) {
    const choice = await person.choose('Plan these domains?', choices, 'plan');
    if (choice === 'plan') return '';
    if (choice === 'stop') throw new WorkflowPaused('No tasks were planned.', 'To go on: planfold plan --continue');
    if (choice === 'later') {
      const names = domains.map(({ focus_area }) => [focus_area, focus_area] as const);
      const name = await person.choose('Which one?', names, domains.at(-1)?.focus_area ?? '');
      return `Put off the domain ${name} for a later plan, with whatever cannot be done without it.`;
    }
    const wish = await person.write('What should change?', '');
    if (wish !== '') return wish;
  }
}
