// What a request's words alone tell, in English or Chinese. They decide only where they have one reading.
import type { RequestType } from './routes.ts';

export const COMPLEXITIES = ['simple', 'medium', 'complex'] as const;

interface Classification {
  type: RequestType;
  /** The opening words that decided the type. Null when it is only a guess. */
  order: string | null;
  complexity: (typeof COMPLEXITIES)[number];
  /** Nothing in it speaks against a plan of one task. */
  small: boolean;
}

/** A pasted stack trace may be long, and what is wanted is said first. */
const MOST_CHARACTERS = 4_000;
const LONGEST_SMALL = 200;

const COURTESIES = /^(?:[\s"'“*>-]|please\b|(?:can|could|would) you\b|let's|请|帮我|帮忙|麻烦|,)*/;

/** `…` stands for a path or code. */
const ORDERS: readonly (readonly [RequestType, RegExp])[] = [
  [
    'bugfix',
    /^(?:fix\b|debug(?= (?:the|this|why)\b)|修复)(?!.*(?:typo|spelling|readme|docs?\b|lint|错别字|拼写|文档))/,
  ],
  [
    'feature',
    /^(?:add|implement|rename)\b(?! to\b| or\b)|^(?:添加|增加|新增|实现)(?=一?个|.*(?:功能|选项|参数|支持|测试)。?$)/,
  ],
  ['refactor', /^refactor\b|^重构(?![后前了完的过])/],
  [
    'analysis',
    /^(?:explain|how does)\b|^analy[sz]e(?= (?:why|how|what|whether)\b| (?:the|our|this) (?!.* for ))|^(?:解释|分析一下)/,
  ],
  ['brainstorm', /^brainstorm\b|^头脑风暴/],
  ['discovery', /^audit(?= (?:the|our|this) )|^find(?= (?:security )?(?:bugs|issues|vulnerabilities)(?: in |\.?$))/],
  ['cleanup', /^(?:remove|delete) (?:all )?(?:dead|unused) code\b|^(?:删除|清理)无用的?代码/],
  ['batch-planning', /^(?:(?:merge|combine)\b|合并)(?= ?(?:the |plans? )*(?:…|[\w.-]+\.(?:jsonl?|csv|md)\b))/],
];

/** With one of these in its main clause, the opening word may be part of a name: "Add user is slow". */
const STATEMENT =
  /\b(?:is|are|was|has|does|did|should|must|never|not|no longer|cannot|fails|crashes|hangs|throws|returns|gives|shows)\b|n't\b|\b(?:error|bug|broken)\.?$/;
const CHINESE_STATEMENT = /[后时就不吗了]|失败|报错|崩溃/;
const NAMES_A_CONTROL =
  /^\S+(?: (?!an? |the )\S+){0,2} (?:button|form|dialog|page|command|endpoint) (?!to |for |in |on )/;
const SUBORDINATE = /\b(?:when|if|that|which|where|why|how|what|so|because)\b.*|:.*/;
const SECOND_ORDER = /(?:\b(?:and|then)|[.;?]) (?:fix|add|implement|refactor)\b|(?:并|然后|再)(?:修复|添加|实现|重构)/;

/** For a dry run, which asks no agent. The first that matches is the guess. */
const SIGNS: readonly (readonly [RequestType, RegExp])[] = [
  ['analysis', /^(?:why|how|what|which|where|is|does|should we)\b|为什么|怎么|分析|吗\??$/],
  ['discovery', /^(?:find|review|scan)\b.*\b(?:bugs|issues|problems|security)\b|找出|审查|漏洞/],
  [
    'bugfix',
    /\b(?:bugs?|crash\w*|fail\w*|broken|wrong|hangs|never|not)\b|n't\b|error\b|exception|报错|失败|崩溃|不了|无法/,
  ],
  ['cleanup', /\b(?:clean ?up|unused|dead code)\b|清理/],
  ['brainstorm', /\bideas\b|点子|创意/],
];

const REFACTORS = /^(?:refactor|重构)/;
const WEIGHTS: readonly (readonly [points: number, words: RegExp])[] = [
  [2, /\b(?:refactor(?:ing)?|migrat(?:e|ing|ions?)|(?:re-?)?architect(?:ure|ural)?|systems?)\b|重构|迁移|架构|系统/],
  [2, /\b(?:multiple|across|all|entire)\b|多个|跨|所有|整个/],
  [1, /\b(?:integrat(?:e|ing|ions?)|apis?|databases?)\b|集成|数据库/],
  [1, /\b(?:security|performance|scal(?:e|ing|ability))\b|安全|性能|扩展/],
];

export function classify(request: string): Classification {
  // Code and paths name things. `src/errors/fix.ts` says nothing of what is wanted.
  const text = request
    .slice(0, MOST_CHARACTERS)
    .normalize('NFKC')
    .toLowerCase()
    .replaceAll('’', "'")
    .replace(/`[^`]*`|(?<![!-~])[!-~]*\/[!-~]*/g, ' … ')
    .replace(/\s+/g, ' ')
    .replace(COURTESIES, '');
  const points = pointsOf(text);
  const complexity = points >= 4 ? 'complex' : points >= 2 ? 'medium' : 'simple';
  const isBrief = request.length <= LONGEST_SMALL && text.split(/\band\b|[,;、]/).length <= 2;
  const small = isBrief && pointsOf(text.replace(REFACTORS, '')) < 2;

  const [ordered, words] = ORDERS.find(([, pattern]) => pattern.test(text)) ?? [];
  const order = words?.exec(text)?.[0];
  if (ordered && order && isPlainOrder(ordered, text, order)) return { type: ordered, order, complexity, small };
  const [type = ordered ?? 'feature'] = SIGNS.find(([, signs]) => signs.test(text)) ?? [];
  return { type, order: null, complexity, small };
}

function isPlainOrder(type: RequestType, text: string, order: string): boolean {
  // A symptom is what "fix" is usually followed by.
  if (type === 'bugfix') return !/\b(?:should|must)\b/.test(text) && !SECOND_ORDER.test(text);
  const clause = text.slice(order.length).replace(SUBORDINATE, '').trimEnd();
  if (type !== 'analysis' && CHINESE_STATEMENT.test(clause)) return false;
  return !STATEMENT.test(clause) && !NAMES_A_CONTROL.test(text) && !SECOND_ORDER.test(text);
}

function pointsOf(text: string): number {
  return WEIGHTS.reduce((sum, [weight, words]) => sum + (words.test(text) ? weight : 0), 0);
}
