// Turns a job into an ordinary task, with what its agent has to know of the work around it.
import { join } from 'node:path';
import { fenced, keepEnd, keepStart, type Settings, type Task, taskSchema } from '@planfold/core';
import { unique } from '@planfold/plans';
import { resolveSettings } from '@planfold/runner';
import prompt from '../../prompts/remediate/fix.md';
import { fillPrompt } from '../flow/prompt.ts';
import { areLinked, filesOf, type Job, partIn } from './batches.ts';
import type { Complexity, Concern } from './model.ts';
import { routedAs } from './model-rules.ts';
import { modelFor } from './models.ts';
import type { Pass } from './pass.ts';
import type { OpenedRepo } from './opened-repo.ts';

/** In characters. */
const PRIOR_CHANGES_BUDGET = 12_000;
const CONTRACT_DIFF_BUDGET = 6_000;
const RULES_BUDGET = 4_000;
const PATCH = ['--patch', '--no-ext-diff', '--no-textconv', '--no-color', '--no-show-signature', '--format=Why: %s'];

export function settingsAt(pass: Pass, repo: Pick<OpenedRepo, 'config'>): Settings {
  return resolveSettings(repo.config, pass.flow.host.env);
}

/** A job has the level of its hardest concern. The highest goes to one concern a pass: the most urgent. */
export function levelOf(pass: Pass, job: Job): Complexity {
  const [critical] = pass.concerns
    .filter(({ key, complexity }) => complexity === 'research' && pass.wanted.has(key))
    .sort((a, b) => a.priority.localeCompare(b.priority));
  if (job.concerns.some(({ key }) => key === critical?.key)) return 'research';
  return job.concerns.every(({ complexity }) => complexity === 'mechanical') ? 'mechanical' : 'architectural';
}

export function routingOf(
  pass: Pass,
  job: Job,
  settings: Settings,
): Pick<Task, 'type' | 'complexity' | 'agent' | 'model'> {
  const type = job.concerns.every(({ complexity }) => complexity === 'research') ? 'research' : 'fix';
  return { type, ...modelFor(routedAs(levelOf(pass, job), pass.flow.state.rules), settings, type) };
}

export function taskIdOf({ concerns }: Job): string {
  return `${concerns[0]?.key}${concerns.length > 1 ? `+${concerns.length - 1}` : ''}`;
}

export async function taskFor(pass: Pass, opened: OpenedRepo, job: Job): Promise<Task> {
  const { concerns, repo } = job;
  const files = filesOf(job);
  const routing = routingOf(pass, job, settingsAt(pass, opened));
  // A run reads the rules of its own repository only.
  const rules = opened.root === pass.workspace ? [] : pass.flow.state.rules.map((rule) => `- ${rule}`);
  const context: [heading: string, content: string][] = [
    ['PRIOR CHANGES TO THESE FILES', await priorChanges(opened, files)],
    ['CROSS-REPO CONTRACT', await contracts(pass, job)],
    ['Rules of the workspace', keepStart(rules.join('\n'), RULES_BUDGET)],
  ];
  return taskSchema.parse({
    id: taskIdOf(job),
    title: concerns.map(({ title }) => title).join('; '),
    description: fillPrompt(prompt, {
      repo,
      concerns: concerns.map(({ file, title, text }) => `## ${title} (${file})\n\n${fenced(text)}`).join('\n\n'),
      context: context.map(([heading, content]) => content && `## ${heading}\n\n${content}\n\n`).join(''),
    }).trim(),
    ...routing,
    expect_changes: routing.type !== 'research',
    files: files.map((path) => ({ path })),
    verify: unique(concerns.flatMap((concern) => partIn(concern, repo).checks)),
    criteria: concerns.flatMap(({ criteria }) => criteria),
    // A concern's own words may speak of failing tests.
    extra: { expect: 'green' },
    origin: { file: join(pass.workspace, concerns[0]?.file ?? '') },
  });
}

async function priorChanges({ repository, head, tip }: OpenedRepo, files: readonly string[]): Promise<string> {
  if (head === tip || files.length === 0) return '';
  const log = await repository.git.run(['log', '--reverse', ...PATCH, `${head}..${tip}`, '--', ...files]);
  return log && `Earlier fixes made these changes. Keep them working.\n\n${fenced(keepEnd(log, PRIOR_CHANGES_BUDGET))}`;
}

/** What its own concerns promise, and what linked concerns in other repositories promise or have done. */
async function contracts(pass: Pass, { concerns, repo }: Job): Promise<string> {
  const isLinked = (other: Concern): boolean => concerns.some((concern) => areLinked(concern, other));
  const blocks: string[] = [];
  for (const concern of pass.concerns) {
    const elsewhere = concern.parts.map((part) => part.repo).filter((name) => name !== repo);
    const isOwn = concerns.some(({ key }) => key === concern.key);
    if (isOwn ? elsewhere.length === 0 && !concern.sideEffects : elsewhere.length === 0 || !isLinked(concern)) continue;
    blocks.push(`${concern.key} in ${concern.parts.map((part) => part.repo).join(', ')}: ${concern.title}`);
    if (concern.sideEffects) blocks.push(fenced(concern.sideEffects));
    for (const landing of concern.landed.filter((entry) => elsewhere.includes(entry.repo))) {
      const patch = await (await pass.open(landing.repo)).repository.git.find(['show', ...PATCH, landing.commit]);
      if (patch) blocks.push(`It has landed in ${landing.repo} as:`, fenced(keepStart(patch, CONTRACT_DIFF_BUDGET)));
    }
  }
  return blocks.join('\n\n');
}
