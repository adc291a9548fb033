// plans/CALIBRATION.md: what each pass taught, and the rules that came of it.
import { bullets, inline, listed, oneLine, plural } from '@planfold/core';
import { type Concern, isOpen, type Report } from '../model.ts';
import { describeTrials } from '../model-rules.ts';
import { addToSection, createOnce, editText, sectionOf } from './files.ts';
import { unescaped } from './quoting.ts';
import { describeFinding } from './write-plan.ts';

const EMPTY = `# Calibration

\`planfold remediate calibrate\` turns the history into project rules. A rule that you list yourself is taken as it is.

## RULES

## HISTORY
`;
const RULE = /^[-*+] (.*\S)/gm;
const APPLIED = /\s*\((?:applied|baked)[^()]*\)$/i;
const LONGEST_LEARNING = 400;

/** Every line of an entry is a fact from the log. */
export function addHistory(path: string, date: string, report: Report, concerns: readonly Concern[]): void {
  const { run, analyses, standings, falseBlockers, scores, audits } = report;
  const findings = analyses.flatMap((analysis) => analysis.findings);
  const dropped = analyses.flatMap((analysis) => analysis.dropped);
  const figures = [
    analyses.length > 0 && `${plural(findings.length, 'finding')} and ${dropped.length} dropped`,
    `${plural(concerns.length, 'concern')}, ${concerns.filter(isOpen).length} left open`,
    plural(audits.length, 'audit'),
  ];
  const learnings = [
    ...describeTrials(scores),
    ...standings.flatMap(({ standing, concern }) =>
      standing === 'regression' ? `Regression: ${concern} was marked done, and its gap was found again.` : [],
    ),
    ...falseBlockers.map((key) => `False blocker: what ${key} waited for was there already.`),
    ...scores.flatMap(({ concerns: keys, commit, error, attempts, undeclared }) => [
      commit === null && `Failed: ${listed(keys)}: ${error}`,
      commit !== null && attempts > 1 && `Underestimated: ${listed(keys)} took ${attempts} attempts.`,
      undeclared.length > 0 && `Beyond TOUCHES: ${listed(keys)} also changed ${listed(undeclared)}.`,
    ]),
    ...audits.flatMap(({ repos }) =>
      repos.flatMap(({ issues }) => issues.map((issue) => `Audit of ${issue.repo}: ${describeFinding(issue)}`)),
    ),
  ].flatMap((line) => (line === false ? [] : oneLine(line, LONGEST_LEARNING)));
  const entry = [`### ${date}: ${run}`, `${figures.filter(Boolean).join('; ')}.`, bullets([...new Set(learnings)])];
  createOnce(path, EMPTY);
  addToSection(path, 'HISTORY', entry.filter(Boolean).join('\n\n'));
}

export function rulesIn(text: string): { rule: string; isApplied: boolean }[] {
  return Array.from(sectionOf(text, 'RULES').matchAll(RULE), ([, line = '']) => ({
    rule: unescaped(line.replace(APPLIED, '')),
    isApplied: APPLIED.test(line),
  }));
}

/** Marks these rules where they are listed, and lists those that are not. */
export function markApplied(path: string, rules: readonly string[], date: string): void {
  const mark = ` (applied ${date})`;
  let known: string[] = [];
  editText(path, (text) => {
    const listing = sectionOf(text, 'RULES');
    known = rulesIn(text).map(({ rule }) => rule);
    const marked = listing.replace(RULE, (line, rule: string) =>
      rules.includes(unescaped(rule)) ? line + mark : line,
    );
    return text.replace(listing, () => marked);
  });
  for (const rule of rules) if (!known.includes(rule)) addToSection(path, 'RULES', `- ${inline(rule)}${mark}`);
}
