// The parts that the prompts share. Each prompt stands alone, so it carries all that is known.
import { fenced, oneLine, section } from '@planfold/core';
import { type Hypothesis, type Investigation, type LogLine, type Reproduction, standings } from './model.ts';

/** The fix gets neither the bounds of the search nor the output of logging that its folder does not have. */
export function describeSituation(investigation: Investigation, isForFix = false): string {
  const { input, baseline, rounds, understanding } = investigation;
  const limits = [
    ...(input.scope.length > 0 ? [`Keep to these paths: ${input.scope.join(', ')}`] : []),
    ...(input.focus ? [`The person who reported it suspects this part: ${input.focus}`] : []),
  ];
  const verdicts = standings(investigation).flatMap(({ hypothesis, judgement }) =>
    judgement && !(isForFix && judgement.status === 'confirmed' && rounds.at(-1)?.judgements.includes(judgement))
      ? `${hypothesis.id} (${hypothesis.description}) is ${judgement.status}: ${judgement.reason}`
      : [],
  );
  const failedFixes = rounds.flatMap(({ number, fix }) =>
    fix?.commit === null ? `After round ${number}, a fix for what was confirmed did not cure it: ${fix.summary}` : [],
  );
  const latest = rounds.findLast(({ reproduction }) => reproduction)?.reproduction;
  const differs = !isForFix && latest && (latest.output !== baseline?.output || latest.ending !== baseline.ending);
  return paragraphs([
    section('The bug', fenced(input.bug)),
    section(
      'The task whose work has the bug',
      input.task
        ? `Another agent's work on this task is in the folder, and has not landed.\n\n${fenced(input.task.brief)}`
        : '',
    ),
    section('What reproduces it', input.repro && baseline ? `${fenced(input.repro)}\n\n${describeRun(baseline)}` : ''),
    section('The same command, with the latest logging', differs ? describeRun(latest) : ''),
    section('Where to look', isForFix ? '' : list(limits)),
    section('Known so far', list(understanding.known)),
    section(isForFix ? 'Other causes that were tried' : 'Verdicts so far', list([...verdicts, ...failedFixes])),
  ]);
}

export function describeHypothesis(hypothesis: Hypothesis, more: readonly string[], lines: readonly LogLine[]): string {
  const { id, description, testable_condition, logging_point, evidence_criteria } = hypothesis;
  return paragraphs([
    `### ${id}: ${oneLine(description)}`,
    list([
      `Log at ${logging_point}: ${testable_condition}`,
      `Confirmed by: ${evidence_criteria.confirm}`,
      `Rejected by: ${evidence_criteria.reject}`,
      ...more,
    ]),
    lines.length > 0 ? showLines(lines) : '',
  ]);
}

export function showLines(lines: readonly LogLine[]): string {
  return fenced(lines.map(({ line, text }) => `${line}: ${text}`).join('\n'));
}

export function paragraphs(parts: readonly string[]): string {
  return parts.filter((part) => part !== '').join('\n\n');
}

export function list(items: readonly string[]): string {
  return items.map((item) => `- ${oneLine(item)}`).join('\n');
}

function describeRun({ ending, output }: Reproduction): string {
  return output === '' ? `It ${ending}, and printed nothing.` : `It ${ending}:\n\n${fenced(output)}`;
}
