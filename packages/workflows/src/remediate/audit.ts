// Phase 4: looks at what has changed in one repository, with its checks, a search and an agent's review.
import { bullets, oneLine, PlanfoldError } from '@planfold/core';
import { changedLines, changesBetween } from '@planfold/git';
import { unique } from '@planfold/plans';
import { detectProject, type Probed } from '@planfold/runner';
import * as z from 'zod';
import prompt from '../../prompts/remediate/audit.md';
import { fillPrompt } from '../flow/prompt.ts';
import { showDiffs, stretchesOf } from './audit-diffs.ts';
import { partIn } from './batches.ts';
import { type Audit, type Concern, isOpen, type Issue, PLANS_FOLDER } from './model.ts';
import { allOf, answerOf, CONTINUE, fingerprint, type Pass } from './pass.ts';
import { linesOf, locate, reportedSchema } from './places.ts';
import type { OpenedRepo } from './opened-repo.ts';

const MARKER = /\b(TODO|FIXME|HACK)\b/;
/** In characters. */
const DIFF_BUDGET = 100_000;
const OTHER_DIFFS_BUDGET = 40_000;

const reviewSchema = z.object({
  issues: z.array(reportedSchema.extend({ isMechanical: z.boolean().describe('One obvious, local edit mends it.') })),
});

/** A repository's changes from one commit to its tip. */
export interface Span {
  repo: OpenedRepo;
  from: string;
  /** The done concerns that they carry out. Their checks run again, since a later batch's run knows nothing of them. */
  concerns: Concern[];
}

export async function spanOf(pass: Pass, repo: OpenedRepo, from: string): Promise<Span> {
  const commits = (await repo.repository.git.run(['rev-list', `${from}..${repo.tip}`])).split('\n');
  const concerns = pass.concerns.filter(
    ({ key, status, landed }) =>
      status === 'done' &&
      landed.some(
        (landing) => landing.repo === repo.name && (pass.wanted.has(key) || commits.includes(landing.commit)),
      ),
  );
  return { repo, from, concerns };
}

export async function auditSpan(pass: Pass, span: Span, all: readonly Span[]): Promise<Audit> {
  const { repo, from } = span;
  const { files } = await changesBetween(repo.repository.git, from, repo.tip);
  const steps = [checkProject(pass, span), checkConcerns(pass, span), review(pass, span, all)] as const;
  await Promise.allSettled(steps);
  const [project, broken, reviewed] = await Promise.all(steps);
  const issues = [...project.issues, ...broken, ...(await newMarkers(span)), ...reviewed.issues];
  const { dropped } = reviewed;
  return { repo: repo.name, from, to: repo.tip, files, projectCheck: project.outcome, issues, dropped };
}

async function run(pass: Pass, repo: OpenedRepo, commit: string, command: string): Promise<Probed> {
  const id = `check-${repo.name}-${fingerprint(commit, command)}`;
  const request = { title: `Audit ${repo.name}: ${oneLine(command, 60)}`, repository: repo.root, on: commit, command };
  const result = await pass.flow.probe(id, request);
  if (result.ok) return result.answer;
  throw new PlanfoldError(
    `The audit of ${repo.name} could not run a check: ${result.error}.`,
    `Put that right, then: ${CONTINUE}`,
    'unfinished',
  );
}

function failedCheck(repo: OpenedRepo, source: Issue['source'], what: string, check: Issue['check']): Issue {
  const why = 'The changes cannot be trusted while it fails.';
  const rest = { dimension: 'correctness', place: null, question: '', isMechanical: false } as const;
  return { id: '', repo: repo.name, source, what, why, check, ...rest };
}

async function checkProject(
  pass: Pass,
  { repo, from }: Span,
): Promise<{ outcome: Audit['projectCheck']; issues: Issue[] }> {
  const command = repo.config.verify ?? detectProject(repo.root).verify;
  if (!command) return { outcome: 'none', issues: [] };
  const { passed, output } = await run(pass, repo, repo.tip, command);
  if (passed) return { outcome: 'passed', issues: [] };
  const isCommit = (await repo.repository.resolve(from)) !== null;
  if (isCommit && !(await run(pass, repo, from, command)).passed) return { outcome: 'failed-before-too', issues: [] };
  const issue = failedCheck(repo, 'project-check', `The project check fails: ${command}`, { command, output });
  return { outcome: 'failed', issues: [issue] };
}

async function checkConcerns(pass: Pass, { repo, concerns }: Span): Promise<Issue[]> {
  const project = repo.config.verify ?? detectProject(repo.root).verify;
  const commands = unique(concerns.flatMap((concern) => partIn(concern, repo.name).checks)).filter(
    (c) => c !== project,
  );
  const results = await allOf(commands.map((command) => run(pass, repo, repo.tip, command)));
  return commands.flatMap((command, at) => {
    const { passed = true, output = '' } = results[at] ?? {};
    const regressionOf = concerns.find((concern) => partIn(concern, repo.name).checks.includes(command))?.key;
    const what = `The check of ${regressionOf} no longer passes: ${command}`;
    return passed ? [] : { ...failedCheck(repo, 'concern-check', what, { command, output }), regressionOf };
  });
}

/** A marker that only moved, within a file or between files, is not new. */
async function newMarkers({ repo, from }: Span): Promise<Issue[]> {
  const diffs = await changedLines(repo.repository.git, from, repo.tip);
  const moved = diffs.flatMap(({ removed }) => removed.filter((text) => MARKER.test(text)).map((text) => text.trim()));
  const issues: Issue[] = [];
  for (const { path, added } of diffs.filter((diff) => !diff.path.startsWith(`${PLANS_FOLDER}/`))) {
    for (const text of added.filter((line) => MARKER.test(line)).map((line) => line.trim())) {
      if (moved.includes(text)) {
        moved.splice(moved.indexOf(text), 1);
        continue;
      }
      const at = (await linesOf(repo, repo.tip, path))?.findIndex((line) => line.trim() === text) ?? 0;
      issues.push({
        id: '',
        repo: repo.name,
        source: 'marker',
        dimension: 'completeness',
        place: { file: path, line: Math.max(at, 0) + 1 },
        what: `A new ${MARKER.exec(text)?.[0]} was left: ${oneLine(text, 200)}`,
        why: 'It marks work that was put off. Do that work; deleting the marker alone mends nothing.',
        question: '',
        isMechanical: true,
      });
    }
  }
  return issues;
}

async function review(pass: Pass, span: Span, all: readonly Span[]): Promise<Pick<Audit, 'issues' | 'dropped'>> {
  const { repo } = span;
  const others = all.filter((other) => other !== span);
  const elsewhere = await showDiffs(
    others.map((other) => ({
      heading: `### ${other.repo.name}`,
      repo: other.repo,
      from: other.from,
      to: other.repo.tip,
    })),
    OTHER_DIFFS_BUDGET,
    'You cannot read that repository, so assume nothing of the rest. It changes',
  );
  const changes = await showDiffs(
    await stretchesOf(repo, span.from, span.concerns),
    DIFF_BUDGET,
    'Read the rest in the files that it changes:',
  );
  const open = pass.concerns.filter(isOpen).map(({ key, title, sideEffects }) => `${key}: ${title}. ${sideEffects}`);

  // Its verdict holds for as long as the repository stays as it is.
  const result = await pass.flow.ask(`audit-${repo.name}-${fingerprint(span.from, repo.tip)}`, {
    title: `Review the changes in ${repo.name}`,
    repository: repo.root,
    on: repo.tip,
    type: 'review',
    schema: reviewSchema,
    prompt: fillPrompt(prompt, {
      repo: repo.name,
      open: bullets(open) || 'None.',
      changes,
      elsewhere: elsewhere || 'None.',
    }),
  });
  const { kept, dropped } = await locate(repo, answerOf(result, `The review of ${repo.name}`).issues, []);
  return { issues: kept.map((issue) => ({ ...issue, id: '', source: 'review' })), dropped };
}
