// A pass's views, which lie in its run's folder. The files under plans/ are the user's, and are no views.
import { bullets, document, inline, plural, section, shortCommit, table } from '@planfold/core';
import { byDimension } from './analyze.ts';
import { PROJECT_CHECK_WORDS } from './audit-loop.ts';
import type { Dropped, Finding, Report } from './model.ts';
import { describeFinding } from './plans/write-plan.ts';
import { STANDING_WORDS } from './reconcile.ts';

export function folderOfViews(run: string): string {
  return `.workflow/.execution/${run}`;
}

export function documents(report: Report): Record<string, string> {
  const folder = folderOfViews(report.run);
  return {
    ...(report.analyses.length > 0 && { [`${folder}/analysis.md`]: analysis(report) }),
    ...(report.scores.length > 0 && { [`${folder}/scorecard.md`]: scorecard(report) }),
    ...(report.audits.length > 0 && { [`${folder}/audit.md`]: audit(report) }),
  };
}

function analysis({ analyses, standings }: Report): string {
  const all = analyses.flatMap(({ findings }) => findings);
  const standingOf = ({ id }: Finding): string => {
    const entry = standings.find(({ finding }) => finding === id);
    return entry ? `${STANDING_WORDS[entry.standing]} ${entry.concern ?? ''}` : 'not reconciled yet';
  };
  return document([
    '# Analysis',
    all.length > 0 ? `${plural(all.length, 'finding')}: ${byDimension(all)}.` : 'No findings.',
    ...analyses.flatMap(({ repo, commit, summary, findings, dropped }) => [
      `## ${inline(repo)} at ${shortCommit(commit)}`,
      inline(summary),
      ...findings.map((finding) => describe(finding, [`Standing: ${standingOf(finding)}`])),
      describeDropped(dropped),
    ]),
  ]);
}

function scorecard({ scores }: Report): string {
  const rows = scores.map(({ batch, concerns, repo, agent, model, attempts, seconds, evidence, error, run }) =>
    [batch, concerns.join(' + '), repo, model ?? agent, attempts, seconds, evidence ?? error, run].map(String),
  );
  const header = ['Batch', 'Concerns', 'Repository', 'Model', 'Attempts', 'Seconds', 'Result', 'Run'];
  return document(['# Scorecard', table(header, rows)]);
}

function audit({ audits }: Report): string {
  const rounds = audits.map(({ repos, decision }, at) => {
    const blocks = repos.flatMap(({ repo, from, to, files, projectCheck, issues, dropped }) => [
      `${inline(repo)}, ${shortCommit(from)}..${shortCommit(to)}: ${plural(files.length, 'changed file')}; ${PROJECT_CHECK_WORDS[projectCheck]}; ${plural(issues.length, 'issue')}.`,
      ...issues.map((issue) => describe(issue, [`Found by: ${issue.source}`])),
      describeDropped(dropped),
    ]);
    return section(`Audit ${at + 1}`, [...blocks, `Decision: ${decision ?? 'none yet'}`].filter(Boolean).join('\n\n'));
  });
  return document(['# Audit', ...rounds]);
}

function describe(finding: Finding, more: readonly string[]): string {
  const { id, dimension, why, question } = finding;
  const lines = [
    describeFinding(finding),
    `Why it matters: ${why}`,
    ...(question ? [`Ask: ${question}`] : []),
    ...more,
  ];
  return `### ${id}: ${dimension}\n\n${bullets(lines)}`;
}

function describeDropped(dropped: readonly Dropped[]): string {
  const lines = dropped.map(({ file, line, reason }) => `${file}:${line}: ${reason}`);
  return lines.length > 0 ? `### Dropped: ${lines.length}\n\n${bullets(lines)}` : '';
}
