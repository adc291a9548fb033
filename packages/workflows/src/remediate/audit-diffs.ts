// The changes as the auditor reads them: each fix beside what it was meant to achieve.
import { fenced, fittedTo, listed, oneLine } from '@planfold/core';
import { changesBetween, patchBetween } from '@planfold/git';
import { partIn } from './batches.ts';
import type { Concern } from './model.ts';
import type { OpenedRepo } from './opened-repo.ts';
import { sectionOf } from './plans/files.ts';

const MOST_FILES = 200;

interface Stretch {
  heading: string;
  repo: OpenedRepo;
  from: string;
  to: string;
}

/** Cuts the way from `from` to the tip at each concern's commit, so that every change is in exactly one stretch. */
export async function stretchesOf(repo: OpenedRepo, from: string, concerns: readonly Concern[]): Promise<Stretch[]> {
  const listing = await repo.repository.git.run(['rev-list', '--reverse', '--first-parent', `${from}..${repo.tip}`]);
  const commits = listing.split('\n');
  const landedIn = (commit: string): Concern[] =>
    concerns.filter(({ landed }) => landed.some((landing) => landing.repo === repo.name && landing.commit === commit));
  const stretches: Stretch[] = [];
  let start = from;
  for (const [at, commit] of commits.entries()) {
    const own = landedIn(commit);
    const next = commits[at + 1];
    if (own.length === 0 && next !== undefined && landedIn(next).length === 0) continue;
    const heading = own.map((concern) => describeConcern(concern, repo)).join('\n\n') || '### Other changes';
    stretches.push({ heading, repo, from: start, to: commit || repo.tip });
    start = commit;
  }
  // Their work came in by a merge, or they found nothing to change.
  const placed = commits.flatMap(landedIn);
  const rest = concerns.filter((concern) => !placed.includes(concern));
  const apart = (concern: Concern): string =>
    `${describeConcern(concern, repo)}\n\nIt has no diff of its own here, so judge it by the folder.`;
  return [...stretches, ...rest.map((concern) => ({ heading: apart(concern), repo, from, to: from }))];
}

/** The diffs share the budget, in characters. One that is cut says so, with `remedy` and its files. */
export async function showDiffs(stretches: readonly Stretch[], budget: number, remedy: string): Promise<string> {
  const patches: string[] = [];
  for (const { repo, from, to } of stretches) patches.push(await patchBetween(repo.repository.git, from, to));
  const shown = fittedTo(patches, budget);
  const blocks: string[] = [];
  for (const [at, { heading, repo, from, to }] of stretches.entries()) {
    const patch = shown[at] ?? '';
    blocks.push(heading, patch && fenced(patch));
    if (patch === patches[at]) continue;
    const { files } = await changesBetween(repo.repository.git, from, to);
    blocks.push(`This diff is cut short. ${remedy} ${listed(files, MOST_FILES)}.`);
  }
  return blocks.filter(Boolean).join('\n\n');
}

function describeConcern(concern: Concern, { name }: OpenedRepo): string {
  const { key, title, text, criteria, sideEffects } = concern;
  const facts = [
    ['Problem', [sectionOf(text, 'Problem')]],
    ['Planned fix', [sectionOf(text, 'Fix')]],
    ['Done when', criteria],
    ['Its check, which planfold runs', partIn(concern, name).checks],
    ['In other repositories', [sideEffects]],
  ] as const;
  const lines = facts.flatMap(([label, items]) =>
    items.flatMap((item) => (item ? `- ${label}: ${oneLine(item)}` : [])),
  );
  return [`### ${key}: ${oneLine(title)}`, lines.join('\n')].filter(Boolean).join('\n\n');
}
