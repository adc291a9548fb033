import { EXIT, type ExitCode } from '../exit-codes.ts';
import { choosePlan, type PlanOptions } from '../plans/choose-plan.ts';
import { mermaidOf } from '../plans/mermaid.ts';
import { previewJson } from '../plans/preview-json.ts';
import { printPreview, printProblems } from '../plans/print-preview.ts';
import type { Terminal } from '../terminal.ts';

interface CheckOptions extends PlanOptions {
  plan?: string;
  graph?: boolean;
}

export async function execute(paths: string[], options: CheckOptions, terminal: Terminal): Promise<ExitCode> {
  const chosen = await choosePlan([...paths, ...(options.plan?.split(',') ?? [])], options, terminal);
  // A plan with a cycle is drawn too: that is when a picture helps most.
  const graph = options.graph && chosen.plan.tasks.length > 0 ? mermaidOf(chosen.plan) : undefined;
  if (terminal.wantsJson) terminal.json({ ...previewJson(chosen), graph });
  else if (graph) terminal.say(graph);

  if (terminal.wantsJson || graph) printProblems(chosen.preview.problems, terminal);
  else printPreview(chosen, terminal);
  return chosen.preview.ok ? EXIT.done : EXIT.badInput;
}
