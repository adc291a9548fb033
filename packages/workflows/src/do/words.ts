// The words by which a request is told, in English and Chinese.
import type { RequestType } from './routes.ts';

/** Patterns parted by spaces. Within one, `_` stands for a space, a dash or nothing. It matches at `lastIndex` alone. */
export function anyOf(...lists: string[]): RegExp {
  return new RegExp(lists.join(' ').replaceAll(' ', '|').replaceAll('_', '[ -]?'), 'y');
}

/** `openers` decide only at the start, `signs` only when no opening word has, and `orders` in both ways. */
export const WORDS: Record<RequestType, { orders: RegExp; signs: RegExp; openers?: RegExp }> = {
  bugfix: {
    orders: anyOf(
      'fix(?:es|ing)? hotfix bug_fix debug(?:ging)? diagnos(?:e|ing|is) repair',
      '修复 修正 调试 排查 诊断',
    ),
    openers: anyOf('troubleshoot find_and_fix make.{0,40}tests?_pass', '解决 修一下'),
    signs: anyOf(
      'bugs? buggy errors? crash(?:es|ed|ing)? fail(?:s|ed|ing|ures?)? broken regression hangs throws',
      '(?<![a-z])(?!terror)[a-z]*(?:error|exception)s? traceback segfault deadlocks? freezes flaky memory_leaks? wrong incorrect(?:ly)?',
      "(?:does_n[o']t|do_n[o']t|not)_work(?:ing)? can(?:'t|not) won't times_out",
      '错误 出错 崩溃 闪退 失败 故障 异常 打不开 无法 死锁 内存泄[漏露]',
      // The dictionary joins these to a neighbour: in 启动时报错 it finds 时报, a newspaper.
      '[一-鿿]?(?:报错|没有?反应|卡死了?|不生效|不正确|(?<!没)有问题)',
    ),
  },
  discovery: {
    orders: anyOf('discover(?:y|ing)? find audit scan', '找出 查找 审计 审查 扫描'),
    openers: anyOf('review check_for look_for', '检查'),
    signs: anyOf('issues? problems vulnerabilities', '问题 隐患 漏洞'),
  },
  analysis: {
    orders: anyOf('analy[sz](?:e|ing|is) explain investigate evaluate assess design plan', '分析 解释 评估 设计 规划'),
    openers: anyOf(
      'why where how_(?:does|do|is|are) what_(?:does|is|are|happens) find_out compare',
      'describe summari[sz]e tell_me',
      '为什么 为何 介绍 总结',
    ),
    signs: anyOf('planning', '调研 为什么 (?:怎么|如何)(?:工作|实现)的'),
  },
  cleanup: {
    orders: anyOf('clean_up clean(?:ing)? refactor(?:ing)? tidy simplify', '清理 重构 整理 简化'),
    openers: anyOf('(?:remove|delete|drop).{0,30}?(?:dead_code|unused)'),
    signs: anyOf('dead_code unused', '冗余 无用'),
  },
  brainstorm: {
    orders: anyOf('brainstorm(?:ing)? ideate', '头脑风暴 脑暴'),
    signs: anyOf('ideas ideation', '创意 点子 有什么办法'),
  },
  'batch-planning': { orders: anyOf('merge combine', '合并'), signs: anyOf('batch', '批量') },
  feature: {
    orders: anyOf(
      'add implement create build write make support generate introduce allow',
      '添加 增加 新增 实现 创建 支持 编写 开发 生成',
    ),
    openers: anyOf(
      'feat update change improve show display retry rename replace migrate upgrade enable handle log',
      'remove translate convert let (?:docs|chore|test)(?=[:(]) [a-z]+_should_be_able_to',
      // These may also name what is broken, as in "Delete button error".
      '(?:delete|drop|move|send|return|throw|validate|document|test|hide)(?=_(?:the|an?|all)\\b)',
      'find_a_way (?:design|plan)_and_(?:implement|build|add)',
      '做一?个 优化 修改 更新 升级 迁移 设计并实现 (?:给|为(?!什么|何)|在)[^,。]{1,20}?(?:添加|增加|新增) 把[^,。]{1,20}?改成',
    ),
    signs: anyOf('feature', '功能'),
  },
};
