// The parts that the prompts share. Each prompt stands alone, so it carries all that is known.
import { fenced, oneLine, section } from '@planfold/core';
import { type Hypothesis, type Investigation, type LogLine, type Reproduction, standings } from './model.ts';

export function describeSituation(investigation: Investigation): string {
  const { input, baseline, rounds, understanding } = investigation;
  const limits = [
    ...(input.scope.length > 0 ? [`Keep to these paths: ${input.scope.join(', ')}`] : []),
    ...(input.focus ? [`The person who reported it suspects this part: ${input.focus}`] : []),
  ];
  const verdicts = standings(investigation).flatMap(({ hypothesis, judgement }) =>
    judgement ? `${hypothesis.id} (${hypothesis.description}) is ${judgement.status}: ${judgement.reason}` : [],
  );
  const failedFixes = rounds.flatMap(({ number, fix }) =>
    fix?.commit === null ? `After round ${number}, a fix for what was confirmed did not cure it: ${fix.summary}` : [],
  );
  const latest = rounds.findLast(({ reproduction }) => reproduction)?.reproduction;
  const differs = latest && (latest.output !== baseline?.output || latest.ending !== baseline.ending);
  return paragraphs([
    section('The bug', fenced(input.bug)),
    section('What reproduces it', input.repro && baseline ? `${fenced(input.repro)}\n\n${describeRun(baseline)}` : ''),
    section('The same command, with the latest logging', differs ? describeRun(latest) : ''),
    section('Where to look', list(limits)),
    section('Known so far', list(understanding.known)),
    section('Verdicts so far', list([...verdicts, ...failedFixes])),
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
