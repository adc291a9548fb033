// What the title of a section or a label says about the lines under it.
import { plain } from './document.ts';

export type Role =
  /** It holds the work. */
  | 'work'
  /** It may hold the work, if nothing else does: an approach, an order of work, a list of files. */
  | 'approach'
  /** It says when work is done, and how to find that out. */
  | 'criteria'
  | 'verification'
  /** Tests and deliverables are work in a checklist, and otherwise say when work is done. */
  | 'testing'
  /** It is never work. */
  | 'aside'
  /** It is no work where the plan has its work elsewhere. In a bare checklist, "Design" is a topic like any other. */
  | 'background';

/** A title is one of `phrases` as a whole, or is short and ends with one of `endings`. */
function titles(phrases: string, endings = ''): RegExp {
  const any = (list: string): string => list.trim().split(/,\s+/).join('|');
  return new RegExp(`^(?:${any(phrases)}${endings && `|(?:\\S+ ){0,3}(?:${any(endings)})`})$`, 'u');
}

const QUALIFIED =
  '(?:(?:final|automated|automatic|manual|overall|full|local|end to end|e2e|build|success|post \\w+|phase|plan) )?';
const ROLES: readonly (readonly [Role, RegExp])[] = [
  [
    'criteria',
    titles(
      `acceptance(?: .*)?, accept, (?:done|complete|success) (?:when|means|if|looks like), dod, ac, definition of (?:done|success|ready).*,
       success, exit, gate, (?:expected|desired) (?:outcomes?|results?|behaviou?r|end state|impact), must haves, checkpoint,
       .{0,6}验收.{0,4}, .{0,4}(?:完成|成功)(?:标准|指标|定义|条件), 受け入れ.*, 完了条件, 완료 (?:조건|기준), crit[eé]rios? de .*,
       critères? d.*, \\w*kriterien, критерии .*`,
      `criteria(?: \\w+)?, criterion, success (?:metrics|indicators|measures), (?:quality|exit|release|phase|validation) gates?,
       (?:exit|completion|done) (?:conditions?|checklist|checks?), acceptance tests?, definition of done, kpis`,
    ),
  ],
  [
    'verification',
    titles(
      `${QUALIFIED}(?:verification|validation|verify|validate)(?: (?:plan|steps?|checklist|commands?|strategy|approach|loop|gates?|summary))?,
       (?:verification|validation) (?:after|before|for|per) .*, (?:test(?:ing)?|qa|verification|validation) (?:results?|log|report|evidence),
       how to (?:test|verify|validate).*, independent test.*, test commands?, run (?:the |all )?(?:tests|checks|test suite),
       (?:final|automated|manual|quality) checks?, checks? (?:before|after) .*, manual (?:qa|test(?:s|ing)?)(?: \\w+)?, .{0,4}(?:验证|検証)(?:方式|方法|步骤|计[划画]|方案|清单|命令)?, 검증.{0,4}, .* 검증,
       verificaci[oó]n.*, verificação.*, vérification.*, verifi(?:kation|zierung), проверка, верификация`,
    ),
  ],
  [
    'aside',
    titles(
      `risks?(?: .*)?, mitigations?, roll ?back(?: .*)?, references?, resources, sources, (?:related|see also)(?: \\w+)?, appendix.*, glossary,
       (?:table of )?contents, (?:status )?legend, change ?log, (?:revision|version) history, assumptions, alternatives(?: .*)?,
       dev notes, dev agent record, qa results, senior developer review.*, self review.*, constitution check, decision log,
       troubleshooting, faq, lessons learned, surprises, sign ?offs?, approvals?, (?:steps to reproduce|reproduction steps|repro steps),
       what (?:we're|we are|i'm|is|this) not .*, what's not .*, what (?:stays|does not|doesn't|won't|will not) .*, non goals?, not changing,
       no changes?(?: .*)?, (?:files )?(?:not|un) ?(?:changed|modified|touched), post completion, execution handoff, how to (?:read|use|update) this.*, (?:daily|work|progress|session|activity) log, contributing, how to contribute, licen[sc]e, 注意事项, (?:更新|变更)(?:日志|记录), .{0,4}风险.{0,6}, 回滚.*, (?:不|无)需要?(?:修改|改动).*, (?:保持)?不(?:变|改动?|修改)的?(?:部分|内容|文件)?, 체크포인트, .{0,4}检查点, 参考.{0,4}, 非目标`,
      `risks, questions, (?:review|pr|merge|commit) checklist, review required`,
    ),
  ],
  [
    'testing',
    titles(
      `${QUALIFIED}(?:unit |integration )?(?:tests?|testing|qa)(?: (?:plan|strategy|checklist|approach|cases|scenarios|requirements|coverage))?,
       (?:key )?deliverables?, outputs?, 测试(?:计划|策略|方案|建议)?, 交付物, テスト, pruebas, testes`,
    ),
  ],
  [
    'approach',
    titles(
      `(?:proposed |recommended |the |technical )?(?:solution|approach|strategy|design|proposal)(?: \\w+)?, timeline, schedule, rollout(?: plan)?,
       (?:critical |key |new |modified |affected |changed )?files?(?: (?:to|that) .*| changed| modified| affected| touched| created| summary| list| inventory)?,
       (?:summary|overview) of changes, (?:\\w+ )?order of \\w+, orden de \\S+, ordem de \\S+, next steps?, 下一步.{0,2}, 后续(?:优先级|计划|路线), sequencing, (?:技术|解决|设计|推荐)?方案, .{0,4}(?:顺序|순서), kolejność(?: \\S+)?, \\w*reihenfolge, порядок \\S+, .{0,4}(?:文件|档案)(?:清单|列表)?`,
      `(?:implementation|execution|build|suggested|recommended|commit|priority) (?:order|sequence|strategy|approach|timeline|priority)`,
    ),
  ],
  [
    'work',
    titles(
      `(?:the |detailed |proposed )?(?:plan|work|fix|implementation)(?: (?:details|outline|breakdown|items|packages|units|sequence))?, plan of work,
       (?:changes|tasks|steps)(?: (?:required|needed|to \\w+|by \\w+|per \\w+|in order|in detail|overview))?, step by step(?: \\w+)?, what (?:to do|to build|changes|needs .*),
       to ?do(?: list)?, task (?:list|breakdown|checklist|board), checklist, progress, backlog, in progress, remaining(?: \\w+)?, (?:current|active) (?:sprint|iteration|work|focus|priorities|task), next task, open items, up next, coming (?:next|soon), (?:top|high|medium|low) priority, [高中低]优先级, 待(?:完成|实现|开发|处理|修复).{0,4}, planned, upcoming, pending, delivery, execution, subtasks,
       (?:implementation|development|execution|work|progress|migration) (?:checklist|tracking|tracker),
       (?:(?:the|proposed|suggested|recommended|detailed|revised|updated|high level|step by step) )?(?:implementation|execution|action|work|development|migration|refactoring|fix|build|project|delivery|phased?) plan,
       (?:changes|modifications|edits|updates) (?:to|in) (?:the )?(?:existing|other) \\w+,
       .{0,4}(?:步骤|任务|改动|变更|修改|修正)(?:清单|列表|内容|计划|方案|分解|点)?, (?:实施|实现|实作|执行|开发)(?:计划|方案|阶段|细节|内容)?, .{0,4}(?:里程碑|路线图).{0,2}, 待办.{0,2}, 実装.{0,4}, 変更.{0,2}, 구현.{0,4}, 변경.{0,4},
       (?:cambios|pasos|tareas|fases|mudanças|alterações|passos|tarefas|etapas|étapes|tâches|modifications|änderungen|schritte|aufgaben|изменения|шаги|задачи|этапы)(?: .*)?,
       (?:etapy|kroki|zadania|fazy|úkoly|кроки|завдання|етапи|fasi|passaggi|stappen|uppgifter|adımlar|görevler|tahapan)(?: .*)?, .{0,4}手顺, 수정 (?:대상|사항|내용|계획),
       (?:proposed|planned|required) (?:improvements|enhancements|refactorings?),
       implementaci[oó]n, implementação, implémentation, umsetzung, реализация, план(?: \\S+)?`,
      `changes, steps, tasks, phases, stages, milestones, todos, fixes, action items, work items, work breakdown, roadmap`,
    ),
  ],
  [
    'background',
    titles(
      `(?:current|existing|target|estimated|benefits of) .*, vision, mission, reminder, philosophy, .{0,4}工作量.{0,2}, 总结, .{0,4}备注, 快速(?:上手|开始), why(?: .*)?, problems?(?: statement)?, root causes?(?: \\w+)?, motivation, introduction, purpose, description, (?:in )?scope,
       (?:user )?story, pre ?(?:requisites?|conditions|flight.*), tech(?:nology)? stack, edge cases, results?, status, conclusion, getting started, usage,
       how it works, (?:file|project|directory) (?:structure|map|layout), 背景, 概述, 目标, .{0,4}(?:原则|决策|架构|分析), 现状.{0,4}, 概要, 目的, 배경, 목표, contexto?e?, objetivos?, resumen, контекст, цель`,
      `context, overview, background, summary, goals?, objectives?, notes?, decisions, requirements, constraints, dependencies, architecture,
       analysis, findings, considerations, rules, invariants, principles, conventions, guidelines, metrics, discoveries, estimates?, effort, checklist, flow, examples?, benefits`,
    ),
  ],
];

/** The words here are in simplified Chinese, and Taiwan writes some of their characters otherwise. */
const SIMPLIFIED = new Map(
  '實实 計计 劃划 畫划 內内 變变 務务 驟骤 驗验 證证 測测 試试 風风 險险 來来 擴扩 單单 標标 準准 開开 發发 執执 階阶 項项 辦办 現现 狀状 參参 復复 優优 級级 術术 構构 順顺 總总 結结 決决 範范 圍围 後后 續续 規规 檔档'
    .split(' ')
    .map(([from = '', to = '']) => [from, to]),
);

/** A title without its marks, number and remarks, in lower case. */
export function wordsOf(title: string): string {
  return plain(title.slice(0, 200))
    .replace(/\([^()]*\)|（[^（）]*）|\[[^[\]]*\]/g, '')
    .replace(/^[^\p{L}]+|[^\p{L}\p{N}`]+$/gu, '')
    .replace(/^(?:[IVX]+\.|[A-Z][.)]|[一二三四五六七八九十]+、)\s*/, '')
    .replace(/’/g, "'")
    .replace(/\p{Script=Han}/gu, (character) => SIMPLIFIED.get(character) ?? character)
    .replace(/[\s_-]+/g, ' ')
    .toLowerCase();
}

export function roleOf(title: string): Role | undefined {
  const words = wordsOf(title);
  const find = (text: string): Role | undefined => ROLES.find(([, pattern]) => pattern.test(text))?.[0];
  const [opening = ''] = words.split(/ ?[:：—–] ?/);
  // "Testing & Verification" has a role because both halves have one. "Validation and storage" has none.
  const halves = opening.split(/ (?:and|&|\+) | ?[/,与和] ?/).map(find);
  if (halves.length > 1 && halves.every(Boolean)) return ROLES.find(([role]) => halves.includes(role))?.[0];
  return find(words) ?? find(opening);
}

/** Whether what stands under it says when work is done, or is no work at all. */
export function isNeverWork(role: Role | undefined): boolean {
  return role === 'criteria' || role === 'verification' || role === 'aside';
}

const SAYS_WHY =
  /goal|objective|summary|overview|scope|purpose|rule|principle|convention|guideline|decision|constraint|note|pre-?req|started|usage|目标|概述|原则|决策/i;

/** Whether background is of a kind that is worded as instructions, as goals and rules are. */
export function saysWhy(title: string): boolean {
  return SAYS_WHY.test(title);
}

const VERBS = `add adjust allow apply audit build bump call change check clean configure connect convert cover create define delete
  deploy disable document drop edit enable ensure expose extend extract fix generate handle implement import improve init initiali[sz]e
  install integrate introduce make merge migrate modify move pass port refactor register remove rename replace rewrite run scaffold
  set setup show simplify split store support swap switch test update upgrade use verify wire wrap write
  automate consolidate decide deprecate develop eliminate enforce enhance finish harden hide investigate optimi[sz]e persist polish
  prevent provide publish reduce reorgani[sz]e restore restructure revert standardi[sz]e unify`;
const ASKS = new RegExp(
  `^(?:(?:${VERBS.split(/\s+/).join('|')}) \\S|新增|添加|修改|创建|实现|删除|更新|重构|增加|新建|修复|移除|优化|改造|编写|引入|接入|迁移|拆分|替换|支持|完善|补充)`,
);

/** Whether a title begins with an instruction, and is not just a topic. */
export function isInstruction(title: string): boolean {
  return ASKS.test(wordsOf(title));
}

/** Work that may rightly leave every file as it was. */
const ONLY_LOOKS =
  /^((final )?checkpoint|verify|validate|confirm|check|ensure|run|review|audit|test|search|manual(ly)?)\b|^(验证|检查|确认|运行|测试|审查|手动)/i;
/** "Run the linter and fix what it finds" asks for a change, and silence does not show that none was needed. */
const ALSO_CHANGES =
  /(\b(and|then)|[,;&])\s+(fix|correct|resolve|repair|address|update|add|remove|delete|replace|write|implement|apply|clean)\b|(并|然后)(修复|修改|更新)/i;

export function onlyLooks(title: string): boolean {
  return ONLY_LOOKS.test(title) && !ALSO_CHANGES.test(title);
}

export function asksForChange(title: string): boolean {
  return isInstruction(title) && !onlyLooks(title) && !/^(build|pass)\b/.test(wordsOf(title));
}
