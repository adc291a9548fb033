// Builds what a merge would put on the target. It writes objects, and moves nothing.
import type { Move, Repository, Signing } from '@planfold/git';
import { combineSince } from './combine.ts';
import { isCutOff, type Source, type Standing } from './standing.ts';

export interface Prepared extends Pick<Move, 'to' | 'how'> {
  /** Whether this very tree has already passed the project check. */
  isChecked: boolean;
}

export interface Conflict {
  /** Holds the conflict markers. */
  tree: string;
  messages: string;
  /** For each file, who changed it on the target and on the run branch: task ids, or else commits. */
  files: { path: string; ours: string[]; theirs: string[] }[];
}

export interface Style extends Signing {
  squash: boolean;
}

export async function prepareMerge(
  repository: Repository,
  source: Source,
  from: string | null,
  { since, last }: Standing,
  style: Style,
): Promise<Prepared | { conflict: Conflict }> {
  const { head, isChecked } = source;
  if (from === null || ((since ?? from) === from && (await repository.contains(head, from)))) {
    return style.squash || (await isCutOff(repository, source, from))
      ? { ...(await commitMerge(repository, source, from, `${head}^{tree}`, style)), isChecked }
      : { to: head, how: 'fast-forward', isChecked };
  }
  const { tree, conflict } = await combineSince(repository, since, from, head);
  if (!conflict) {
    return {
      ...(await commitMerge(repository, source, from, tree, style)),
      isChecked: isChecked && tree === (await repository.treeOf(head)),
    };
  }
  const fork = since ?? (await repository.mergeBase(from, head)) ?? source.base;
  const files = await sidesOf(repository, conflict.files, { ours: [last?.to ?? fork, from], theirs: [fork, head] });
  return { conflict: { tree, messages: conflict.messages, files } };
}

export async function sidesOf(
  repository: Repository,
  paths: readonly string[],
  { ours, theirs }: Record<'ours' | 'theirs', [since: string, commit: string]>,
): Promise<Conflict['files']> {
  const files: Conflict['files'] = [];
  for (const path of paths)
    files.push({
      path,
      ours: await authorsOf(repository, path, ...ours),
      theirs: await authorsOf(repository, path, ...theirs),
    });
  return files;
}

export async function commitMerge(
  repository: Repository,
  source: Source,
  from: string | null,
  tree: string,
  style: Style,
): Promise<Pick<Move, 'to' | 'how'>> {
  const squash = style.squash || (await isCutOff(repository, source, from));
  const parents = [...(from === null ? [] : [from]), ...(squash ? [] : [source.head])];
  const message = squash ? source.summary : `Merge branch '${source.branch}'\n`;
  return {
    to: await repository.commitTree(tree, parents, message, style),
    how: squash ? 'squash' : 'merge-commit',
  };
}

async function authorsOf({ git }: Repository, path: string, since: string, commit: string): Promise<string[]> {
  const format = '--format=%(trailers:key=Task-ID,valueonly,separator=%x1f)%x1e%h %s';
  const entries = await git.list([
    'log',
    '-z',
    '--no-merges',
    '--no-show-signature',
    format,
    `${since}..${commit}`,
    '--',
    `:(literal)${path}`,
  ]);
  const names = entries.reverse().flatMap((entry) => {
    const [tasks = '', subject = ''] = entry.split('\x1e');
    return tasks === '' ? `commit ${subject}` : tasks.split('\x1f');
  });
  return [...new Set(names)];
}
