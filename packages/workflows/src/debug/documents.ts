import { bullets, document, fenced, inline, jsonText, plural, section, shortCommit } from '@planfold/core';
import { paragraphs, showLines } from './briefing.ts';
import { type Fix, type Investigation, type Round, sessionFolder, standings } from './model.ts';

export function debugDocuments(found: Investigation): Record<string, string> {
  const folder = sessionFolder(found.session);
  return {
    [`${folder}/.gitignore`]: '*\n',
    [`${folder}/understanding.md`]: renderUnderstanding(found),
    [`${folder}/hypotheses.json`]: jsonText(hypothesesFile(found)),
  };
}

export function hypothesesFile(found: Investigation): Record<string, unknown> {
  const { session, rounds } = found;
  return {
    session,
    iteration: rounds.length,
    timestamp: rounds.at(-1)?.at ?? null,
    hypotheses: standings(found).map(({ hypothesis, judgement }) => ({
      ...hypothesis,
      status: judgement?.status ?? 'pending',
      verdict_reason: judgement?.reason ?? null,
      evidence: judgement?.evidence ?? [],
    })),
    corrections: rounds.flatMap(({ corrections }) => corrections),
  };
}

function renderUnderstanding(found: Investigation): string {
  const { session, input, baseline, rounds } = found;
  return document([
    `# ${inline(session)}`,
    fenced(input.bug),
    input.repro !== undefined && `Reproduced by this command, which ${baseline?.ending}:\n\n${fenced(input.repro)}`,
    section('Current understanding', renderCurrent(found)),
    section('Timeline', paragraphs(rounds.map(renderRound))),
  ]);
}

function renderCurrent(found: Investigation): string {
  const { known, questions } = found.understanding;
  const withStatus = (...statuses: string[]): string[] =>
    standings(found)
      .filter(({ judgement }) => statuses.includes(judgement?.status ?? 'pending'))
      .map(({ hypothesis }) => `${hypothesis.id}: ${hypothesis.description}`);
  const disproven = withStatus('rejected').map((text) => `- ${struck(text)}`);
  const parts = [
    ['Confirmed', bullets(withStatus('confirmed'))],
    ['Known', bullets(known)],
    ['Disproven', disproven.join('\n')],
    ['Still open', bullets([...withStatus('pending', 'inconclusive'), ...questions])],
  ];
  return paragraphs(parts.map(([heading, content]) => (content ? `### ${heading}\n\n${content}` : '')));
}

function renderRound({
  number,
  at,
  tested,
  instrumented,
  reproduction,
  log,
  judgements,
  corrections,
  fix,
}: Round): string {
  const facts = [
    instrumented && `The logging is in commit ${shortCommit(instrumented)}.`,
    reproduction && `With it, the command ${reproduction.ending}.`,
    log && `The log had ${plural(log.lines, 'line')} for these hypotheses, and ${plural(log.ignored, 'other')}.`,
  ];
  const verdicts = tested.map(({ id, description, logging_point, testable_condition }) => {
    const { status = 'pending', reason = '', evidence = [] } = judgements.find((other) => other.id === id) ?? {};
    return paragraphs([
      `**${id}, ${status}:** ${inline(description)}`,
      bullets([`Logged at ${logging_point}: ${testable_condition}`, reason].filter(Boolean)),
      evidence.length > 0 ? showLines(evidence) : '',
    ]);
  });
  const corrected = corrections.map(
    ({ wrong_assumption, corrected_to, reason }) =>
      `- ${struck(wrong_assumption)} → ${inline(corrected_to)} (${inline(reason)})`,
  );
  return paragraphs([
    `### Round ${number}, ${at.slice(0, 16).replace('T', ' ')} UTC`,
    facts.filter(Boolean).join(' '),
    ...verdicts,
    corrected.length > 0 ? `#### Corrections\n\n${corrected.join('\n')}` : '',
    fix ? renderFix(fix) : '',
  ]);
}

function renderFix({ run, branch, commit, evidence, files, summary }: Fix): string {
  const outcome =
    commit === null
      ? [`The fix in ${run} did not cure the bug, and did not land.`]
      : [`Landed on ${branch} as ${shortCommit(commit)}, with evidence ${evidence}.`, `Files: ${files.join(', ')}`];
  return paragraphs(['#### Fix', bullets(outcome), summary && fenced(summary)]);
}

function struck(text: string): string {
  return `~~${inline(text) || 'nothing'}~~`;
}
