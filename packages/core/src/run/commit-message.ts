import type { Task } from '../plan/model.ts';
import type { Settings } from '../settings.ts';
import { keepStart, oneLine } from '../text.ts';

// commitlint's conventional rules allow 100 characters in the header and in each trailer.
const MAX_LINE = 100;

const TYPE_WORDS: [type: string, words: RegExp][] = [
  ['test', /^(tests?|testing|tdd|qa|测试)$/],
  ['fix', /^(fix(es)?|bug(fix)?|hotfix|debug|repair|修复)$/],
  ['docs', /^(docs?|document(ation)?|文档)$/],
  ['refactor', /^(refactor(ing)?|rename|cleanup|重构)$/],
  ['perf', /^(perf(ormance)?|optimi[sz]e|优化)$/],
  ['build', /^(build|deps|dependenc(y|ies))$/],
  ['ci', /^ci$/],
  ['style', /^(style|format(ting)?)$/],
  ['chore', /^(chore|config|setup|infra(structure)?|analysis|review)$/],
];

/** Folders that say nothing about what a change is for. */
const PLAIN_FOLDERS = new Set(['src', 'lib', 'app', 'apps', 'packages', 'pkg', 'internal', 'crates', 'test', 'tests']);

/** Messages to offer the repository's hooks, best first. Plainer ones follow for projects that restrict scopes. */
export function commitMessages(
  task: Task,
  changed: readonly string[],
  plan: string,
  settings: Settings,
  reverts: readonly string[] = [],
): string[] {
  const type = reverts.length > 0 ? 'revert' : commitType(task);
  const folder = commitScope(changed);
  const scope = folder === type ? '' : folder;
  const subject = commitSubject(task.title);
  const trailers = `Task-ID: ${oneLine(task.id)}\nPlan: ${oneLine(plan, MAX_LINE - 'Plan: '.length)}`;
  const fields = new Map(Object.entries({ type, scope, subject, title: oneLine(task.title), id: task.id }));
  const { commitTemplate, commitPrefix } = settings;
  const headers = commitTemplate
    ? [
        commitTemplate
          .replace(scope ? /^$/ : '({scope})', '')
          .replace(/\{(\w+)\}/g, (all, key: string) => fields.get(key) ?? all),
      ]
    : (commitPrefix
        ? [withColon(commitPrefix)]
        : [scope ? `${type}(${scope}):` : `${type}:`, `${type}:`, 'chore:']
      ).map((start) => keepStart(`${start} ${subject}`, MAX_LINE));
  const body = reverts.map((commit) => `This reverts commit ${commit}.\n\n`).join('');
  return [...new Set(headers)].map((header) => `${header}\n\n${body}${trailers}\n`);
}

function withColon(prefix: string): string {
  return /[:\]]$/.test(prefix.trim()) ? prefix.trim() : `${prefix.trim()}:`;
}

function commitType({ type, title }: Task): string {
  const opening = /^(修复|测试|文档|重构|优化|[a-z]+)/.exec(title.trim().toLowerCase())?.[0];
  // "Build the parser" and "Review page" open with words that only mean a kind of commit in the type field.
  const words =
    type?.toLowerCase().split(/[^\p{L}]+/u) ??
    (opening && !/^(build|review|format|style)$/.test(opening) ? [opening] : []);
  return TYPE_WORDS.find(([, pattern]) => words.some((word) => pattern.test(word)))?.[0] ?? 'feat';
}

/** The folder, or failing that the file, that most of the changed files belong to. */
function commitScope(files: readonly string[]): string {
  const tally = new Map<string, number>();
  for (const file of files) {
    const name = file.split('/').find((segment) => !PLAIN_FOLDERS.has(segment)) ?? '';
    const scope = /^\.?([\w-]+)/.exec(name)?.[1]?.toLowerCase().slice(0, 24);
    if (scope) tally.set(scope, (tally.get(scope) ?? 0) + 1);
  }
  return [...tally].find(([, count]) => count * 2 > files.length)?.[0] ?? '';
}

function commitSubject(title: string): string {
  const bare = oneLine(title)
    .replace(/^(feat|fix|docs|test|chore|refactor|perf|build|ci|style)(\(.*?\))?!?: */i, '')
    .replace(/[.。\s]+$/, '');
  return bare.replace(/^\p{Lu}\p{L}*/u, (word) => word.toLowerCase()) || 'complete the task';
}
