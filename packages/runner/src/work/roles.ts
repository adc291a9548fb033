import type { Task } from '@planfold/core';

const ROLES: [names: RegExp, instruction: string][] = [
  [
    /\b(tdd|tests? first)\b/,
    'Implement this task with tests first: write a test that fails for the right reason, then the code that makes it pass.',
  ],
  [
    /\b(tests? fix|fix tests?)\b/,
    'Make the failing tests pass. Find out whether the code or the test is wrong, and mend that one. If it is the test, say why in a caveat.',
  ],
  [/\b(tests?|testing|qa)\b|测试/, 'Write and repair tests for this task. Each test must be able to fail.'],
  [/\b(docs?|document(ation)?)\b|文档/, 'Write documentation for this task. Check every statement against the code.'],
  [
    /\b(debug|bug(fix)?|fix|hotfix)\b|修复/,
    'Fix this problem at its cause. If the task does not give the cause, reproduce the problem to find it. Where the project has tests, add one that would have caught it.',
  ],
  [
    /\b(analy[sz](e|is)|review|research|explor(e|ation)|audit)\b|分析/,
    'Analyse what this task asks about. Your final message is the result, so put your findings there, with files and lines.',
  ],
];

/** How to go about the task, from its type or else from the persona that the plan names. */
export function roleFor({ type, role }: Task): string {
  const matches = [type, role].map((name) => {
    const words = name?.toLowerCase().replace(/[-_]/g, ' ') ?? '';
    return ROLES.find(([names]) => names.test(words))?.[1];
  });
  return (
    matches.find((instruction) => instruction !== undefined) ??
    'Implement this task, in the style of the code around it.'
  );
}
