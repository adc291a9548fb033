import { PlanfoldError } from '@planfold/core';
import { PERSPECTIVES } from '@planfold/workflows';
import type { WorkflowFlags } from '../workflows/drive-workflow.ts';

type Planner = keyof typeof PERSPECTIVES;

export function requireRequest(workflow: Planner, text: string, example: string): string {
  if (text.trim() !== '') return text.trim();
  throw new PlanfoldError(
    `planfold ${workflow} needs a request.`,
    `Give one in quotes: planfold ${workflow} ${example}`,
  );
}

/** A continued run has its request in its log, so a new one would be passed over in silence. */
export function refuseNewRequest<Options extends WorkflowFlags>(
  words: readonly string[],
  options: Options,
  shaping: readonly (keyof Options & string)[],
): void {
  const flag = shaping.find((name) => options[name] !== undefined)?.replace(/[A-Z]/g, '-$&');
  if (options.continue === undefined || (words.length === 0 && flag === undefined)) return;
  throw new PlanfoldError(
    `--continue goes on with what was asked before, so it takes no ${flag ? `--${flag.toLowerCase()}` : 'new request'}.`,
    'Leave out one of the two. To add a remark for the steps that are left, use --note.',
  );
}

/** All of them when none is named. A name may be cut short, as in `arch`. */
export function choosePerspectives(workflow: Planner, names: readonly string[] = []): string[] {
  const known = Object.keys(PERSPECTIVES[workflow]);
  const chosen = names.map((name) => {
    const [match, other] = known.filter((perspective) => perspective.startsWith(name.toLowerCase()));
    if (match !== undefined && other === undefined) return match;
    throw new PlanfoldError(`planfold ${workflow} has no perspective "${name}".`, `Choose from ${known.join(', ')}.`);
  });
  return chosen.length > 0 ? [...new Set(chosen)] : known;
}
