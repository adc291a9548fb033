import type { Task } from '@planfold/core';

/** Each must open a clause, so that "Add a deploy script" and "Write the user manual" pass. */
const OPENING = String.raw`(?:^|[:;,.] |\b(?:and|then) )`;
const KINDS: readonly (readonly [kind: string, title: RegExp, command?: RegExp])[] = [
  [
    'a push',
    new RegExp(
      String.raw`\bgit push\b|${OPENING}(push(\.?$| (to|the|all|changes|branch|commits?|tags?)\b)|(open|create|submit|merge) (an? |the )?(pr|pull request)\b)|推送(到|至|代码|分支)`,
      'i',
    ),
    /\bgit push\b|\bgh pr (create|merge)\b/,
  ],
  [
    'a deploy',
    new RegExp(
      String.raw`${OPENING}((re)?deploy\b(?! (script|config|workflow|doc))|(publish|release|ship|roll out) (.{0,40} )?(to|on) |publish (the )?(package|release|v?\d))|(部署|发布)(到|至|上线)`,
      'i',
    ),
    /\b(npm|pnpm|yarn|cargo|poetry|uv) publish\b|\b(terraform|kubectl) apply\b|\bdocker push\b|\sdeploy(\s|$)/,
  ],
  [
    'a manual step',
    /\bmanually\b|\bmanual(:|\]|\)| (qa|test|verif|check|step|review|smoke|valid))|\bby hand\b|\bask the user\b(?! if questions)|\bsign-?off\b|手动|手工|人工(?!智能)/i,
  ],
];

/** What a task seems to ask for that cannot be done inside a worktree, if anything. */
export function outsideStepOf(task: Task): string | undefined {
  const title = task.title.slice(0, 500);
  return KINDS.find(([, inTitle, inCommand]) => (task.run ? inCommand?.test(task.run) : inTitle.test(title)))?.[0];
}
