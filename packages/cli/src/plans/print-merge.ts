import type { ChosenPlan } from '@planfold/app';
import { oneLine, plural, showSource } from '@planfold/core';
import { type Terminal, toned } from '../terminal.ts';

const MOST_LINES = 20;

/** Which plan has which number, which tasks became one, and what the rule decided. Nothing for a single plan. */
export function printMerge({ plan, disagreements = [] }: ChosenPlan, terminal: Terminal): void {
  if (!plan.merged) return;
  for (const [index, part] of plan.merged.plans.entries())
    terminal.say(`  Plan ${index + 1}: ${showSource(part)} (${part.format})`);
  const list = (heading: string, lines: readonly string[]): void => {
    if (lines.length > 0) terminal.say(toned('bold', heading));
    for (const line of lines.slice(0, MOST_LINES)) terminal.say(`  ${line}`);
    if (lines.length > MOST_LINES) terminal.say(`  and ${lines.length - MOST_LINES} more`);
  };
  const shared = plan.tasks.flatMap(({ id, title, sources = [] }) => {
    const places = sources.map((source) => `${source.id} of plan ${source.plan}`);
    return sources.length > 1 ? `${id}  ${oneLine(title, 60)}  (${places.join(', ')})` : [];
  });
  list(`${plural(shared.length, 'task')} in several plans`, shared);
  for (const [how, byProposal] of [
    [`under ${plan.merged.rule}`, undefined],
    ['as proposed', true],
  ] as const) {
    const settled = disagreements.filter((each) => each.settled && each.proposed === byProposal);
    list(
      `${plural(settled.length, 'disagreement')} settled ${how}`,
      settled.map(({ task, kind, positions, outcome }) => {
        const sides = positions.map(({ value }) => oneLine(value, 40));
        return `${task}  ${kind}: ${sides.join(' | ')} -> ${oneLine(outcome, 60)}`;
      }),
    );
  }
}
