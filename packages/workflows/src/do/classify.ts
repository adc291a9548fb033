// Tells from a request's words, in English or Chinese, what kind of work it is. No model is asked.
import { REQUEST_TYPES, type RequestType } from './routes.ts';
import { anyOf, WORDS } from './words.ts';

export const COMPLEXITIES = ['simple', 'medium', 'complex'] as const;

export interface Classification {
  type: RequestType;
  complexity: (typeof COMPLEXITIES)[number];
  /** The word that decided the type. Null when none did. */
  word: string | null;
}

/** A pasted stack trace may be long, and what is wanted is said first. */
const MOST_CHARACTERS = 4_000;

const COURTESIES =
  /^(?:[\s"'“*>-]|please\b|(?:can|could|would) you\b|help me\b|let's|(?:i|we)(?: want| need|'d like| would like) to\b|we should\b|请|帮我|帮忙|麻烦|我想要?|,)*/;
/** In "Merge button crashes", the opening word gives no order. */
const OPENS_WITH_SUBJECT =
  /^\S+(?: (?!why|how|what|the|an?\b)\S+){0,2} (?:fails|crashes|hangs|throws|freezes|is broken|is wrong|doesn't)\b|^\p{Script=Han}{2,4}(?:时|后)?(?:失败|报错|出错|崩溃)了?$/u;
/** "Generate a list of issues" makes no feature. */
const LISTS_ISSUES = /^(?:generate|生成).*(?:\bissues\b|问题)/;
/** Without these, "merge duplicate contacts" is work on the code. `…` stands for a path. */
const NAMES_PLANS = /\b(?:plans?|tasks|specs)\b|\.(?:jsonl?|csv|md)\b|…|计划|任务|方案/;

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

  const types = REQUEST_TYPES.filter((type) => type !== 'batch-planning' || NAMES_PLANS.test(text));
  const found = (
    kinds: readonly ('openers' | 'orders' | 'signs')[],
  ): { type: RequestType; word: string; at: number }[] =>
    types.flatMap((type) =>
      kinds.flatMap((kind) => {
        const words = WORDS[type][kind];
        const match = words && find(words);
        return match ? { type, word: match[0], at: match.index } : [];
      }),
    );
  const givesOrder = !OPENS_WITH_SUBJECT.test(text) && !LISTS_ISSUES.test(text);
  const openings = givesOrder ? found(['openers', 'orders']).filter(({ at }) => at === 0) : [];
  // "Find out" says more than "find".
  const [opening] = openings.sort((a, b) => b.word.length - a.word.length);
  const { type = 'feature', word = null } = opening ?? found(['orders', 'signs'])[0] ?? {};
  return { type, complexity, word };
}

/** Finds the first match that begins and ends where words do. Chinese has no spaces, so a dictionary says where. */
function wordFinder(text: string): (words: RegExp) => RegExpExecArray | undefined {
  const segments = new Intl.Segmenter('zh', { granularity: 'word' }).segment(text);
  const edges = new Set([...Array.from(segments, ({ index }) => index), text.length]);
  return (words) =>
    [...text.matchAll(words)].find((match) => edges.has(match.index) && edges.has(match.index + match[0].length));
}
