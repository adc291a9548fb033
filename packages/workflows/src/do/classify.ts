// Tells from a request's words, in English or Chinese, what kind of work it is. No model is asked.
import { REQUEST_TYPES, type RequestType } from './routes.ts';

export const COMPLEXITIES = ['simple', 'medium', 'complex'] as const;

export interface Classification {
  type: RequestType;
  complexity: (typeof COMPLEXITIES)[number];
  /** The word that decided the type. Null when none did. */
  word: string | null;
}

/** A pasted stack trace may be long, and what is wanted is said first. */
const MOST_CHARACTERS = 4_000;

/** Patterns parted by spaces. Within one, `_` stands for a space, a dash or nothing. */
function anyOf(...lists: string[]): RegExp {
  return new RegExp(lists.join(' ').replaceAll(' ', '|').replaceAll('_', '[ -]?'), 'g');
}

/** `orders` decide when the request opens with one. `signs` and `orders` count anywhere else, in the types' order. */
const WORDS: Record<RequestType, { orders: RegExp; signs: RegExp }> = {
  bugfix: {
    orders: anyOf(
      'fix(?:es|ing)? hotfix bug_fix debug(?:ging)? diagnos(?:e|ing|is) repair',
      '修复 修正 调试 排查 诊断',
    ),
    signs: anyOf(
      'bugs? buggy errors? crash(?:es|ed|ing)? fail(?:s|ed|ing|ures?)? broken regression hangs throws exceptions?',
      "(?:does_n[o']t|do_n[o']t|not)_work(?:ing)? 错误 报错 出错 崩溃 闪退 失败 故障 异常",
    ),
  },
  discovery: {
    orders: anyOf('discover(?:y|ing)? find audit scan', '找出 查找 审计 审查 扫描'),
    signs: anyOf('issues? problems vulnerabilities', '问题 隐患'),
  },
  analysis: {
    orders: anyOf('analy[sz](?:e|ing|is) explain investigate evaluate assess design plan', '分析 解释 评估 设计 规划'),
    signs: anyOf('planning', '调研'),
  },
  cleanup: {
    orders: anyOf('clean_up clean(?:ing)? refactor(?:ing)? tidy simplify', '清理 重构 整理 简化'),
    signs: anyOf('dead_code unused', '冗余'),
  },
  brainstorm: {
    orders: anyOf('brainstorm(?:ing)? ideate', '头脑风暴 脑暴'),
    signs: anyOf('ideas ideation', '创意 点子'),
  },
  'batch-planning': { orders: anyOf('merge combine', '合并'), signs: anyOf('batch', '批量') },
  feature: {
    orders: anyOf(
      'add implement create build write make support generate introduce allow',
      '添加 增加 新增 实现 创建 支持 编写 开发 生成',
    ),
    signs: anyOf('feature', '功能'),
  },
};

const COURTESIES =
  /^(?:[\s"'“*>-]|please\b|(?:can|could|would) you\b|help me\b|let's|i (?:want|need) to\b|请|帮我|帮忙|麻烦|我想要?|,)*/;
/** In "Merge button crashes", the opening word gives no order. */
const OPENS_WITH_SUBJECT =
  /^\S+(?: (?!why|how|what|the|an?\b)\S+){0,2} (?:fails|crashes|hangs|throws|is broken|doesn't)\b/;
/** "Generate a list of issues" makes no feature. */
const LISTS_ISSUES = /^(?:generate|生成).*(?:\bissues\b|问题)/;

const WEIGHTS: readonly (readonly [points: number, words: RegExp])[] = [
  [2, anyOf('refactor(?:ing)? migrat(?:e|ing|ions?) (?:re_)?architect(?:ure|ural)? systems?', '重构 迁移 架构 系统')],
  [2, anyOf('multiple across all entire', '多个 跨越 跨 所有 整个')],
  [1, anyOf('integrat(?:e|ing|ions?) apis? databases?', '集成 数据库')],
  [1, anyOf('security performance scal(?:e|ing|ability)', '安全性? 性能 扩展性?')],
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
  const find = wordFinder(text);
  const points = WEIGHTS.reduce((sum, [weight, words]) => sum + (find(words) ? weight : 0), 0);
  const complexity = points >= 4 ? 'complex' : points >= 2 ? 'medium' : 'simple';

  const matches = REQUEST_TYPES.map((type) => ({
    type,
    order: find(WORDS[type].orders),
    sign: find(WORDS[type].signs),
  }));
  const givesOrder = !OPENS_WITH_SUBJECT.test(text) && !LISTS_ISSUES.test(text);
  const opening = givesOrder ? matches.find(({ order }) => order?.index === 0) : undefined;
  const { type = 'feature', order, sign } = opening ?? matches.find((match) => match.order ?? match.sign) ?? {};
  return { type, complexity, word: (order ?? sign)?.[0] ?? null };
}

/** Finds the first match that begins and ends where words do. Chinese has no spaces, so a dictionary says where. */
function wordFinder(text: string): (words: RegExp) => RegExpExecArray | undefined {
  const segments = new Intl.Segmenter('zh', { granularity: 'word' }).segment(text);
  const edges = new Set([...Array.from(segments, ({ index }) => index), text.length]);
  return (words) =>
    [...text.matchAll(words)].find((match) => edges.has(match.index) && edges.has(match.index + match[0].length));
}
