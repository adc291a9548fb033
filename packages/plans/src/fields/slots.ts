import { isList, isObject, type JsonObject } from '@planfold/core';
import { setOwn } from '../input/json.ts';

/** Every spelling of each field, the preferred first. Case, spaces, `_` and `-` do not matter. */
const SPELLINGS = {
  id: 'id task_id 编号 任务编号 任务id 序号',
  title: 'title name task_name task 标题 名称 任务 任务名称',
  description:
    'description summary goal purpose objective what why details requirements prompt 描述 说明 目标 任务描述',
  type: 'type task_type issue_type 类型',
  status: 'status state done completed complete is_done is_completed 状态',
  execution: '_execution',
  dependencies: `depends_on dependencies dependency depends deps dep blocked_by requires needs after prerequisites
    predecessors depends_on_tasks depends_on_ids depends_upon dependency_ids blocked_by_ids blockers
    依赖 依赖项 依赖任务 前置 前置任务 前置依赖`,
  blocks: 'blocks',
  contextFrom: 'context_from',
  files: `files file target_files target_file modification_points touches files_to_modify files_to_create affected_files files_affected
    files_to_change files_created files_to_delete
    文件 修改点 涉及文件`,
  scope: 'scope scope_glob focus_paths 范围',
  steps: 'pre_analysis steps implementation implementation_approach implementation_steps subtasks next_steps 步骤',
  criteria: `criteria acceptance acceptance_criteria convergence_criteria success_criteria convergence expected_output
    验收 验收标准 验收条件`,
  definitionOfDone: 'definition_of_done',
  verify: 'verify',
  verification: 'verification test_strategy execution_directives test 验证 验证方式',
  testCommands: 'test_command verify_command verification_command verification_commands',
  run: 'run',
  manual: 'manual',
  milestone: 'milestone',
  barrier: 'barrier',
  expectChanges: 'expect_changes',
  parallelSafe: 'parallel_safe',
  agent: 'agent',
  model: 'model',
  role: 'role agent_type',
  executionConfig: 'execution_config',
  complexity: 'complexity effort 复杂度',
  domain: 'domain',
  executionGroup: 'execution_group 执行组',
  wave: 'wave wave_n 波次',
  phase: 'phase 阶段',
  extra: 'extra',
} as const;

export type Slot = keyof typeof SPELLINGS;

/** Objects that only group fields, with the fields that count inside each. */
const GROUPS = new Map<string, readonly Slot[]>([
  [
    'meta',
    [
      'type',
      'status',
      'dependencies',
      'agent',
      'executionConfig',
      'executionGroup',
      'complexity',
      'domain',
      'wave',
      'phase',
      'parallelSafe',
    ],
  ],
  ['context', ['description', 'dependencies', 'scope', 'files', 'criteria', 'steps', 'verification']],
  ['metadata', ['dependencies']],
  ['execution', ['dependencies', 'wave', 'status']],
  ['flowcontrol', ['dependencies', 'blocks', 'files', 'steps']],
  ['convergence', ['criteria', 'verification', 'definitionOfDone']],
  ['test', ['testCommands']],
]);

const NONE: readonly Field[] = [];

export function plainKey(key: string): string {
  return key.toLowerCase().replace(/(?!^_)[\s_-]/g, '');
}

const BY_SPELLING = new Map(
  Object.entries(SPELLINGS).flatMap(([slot, spellings]) =>
    spellings.split(/\s+/).map((spelling, rank) => [plainKey(spelling), { slot: slot as Slot, rank }] as const),
  ),
);

export function slotOf(key: string): Slot | undefined {
  return BY_SPELLING.get(plainKey(key.trim()))?.slot;
}

/** Lower for the more usual spellings of a field. */
export function rankOf(key: string): number {
  return BY_SPELLING.get(plainKey(key.trim()))?.rank ?? 0;
}

interface Field {
  key: string;
  value: unknown;
  /** The grouping object that held it, such as `meta`. */
  group: string | undefined;
  rank: number;
}

/** A task's raw fields, sorted by meaning. What nobody takes is left over, so nothing that the plan says is lost. */
export class Fields {
  readonly #slots = new Map<Slot, Field[]>();
  readonly #left = new Set<Field>();

  constructor(record: JsonObject) {
    for (const [key, value] of Object.entries(record)) {
      const allowed = isObject(value) && GROUPS.get(plainKey(key));
      if (!allowed) this.#add(key, value);
      else for (const [innerKey, inner] of Object.entries(value)) this.#add(innerKey, inner, key, allowed);
    }
  }

  /** Looks without taking. */
  peek(slot: Slot): readonly Field[] {
    return this.#slots.get(slot) ?? NONE;
  }

  /** Takes every spelling that is present. */
  all(slot: Slot): readonly Field[] {
    const fields = this.peek(slot);
    for (const field of fields) this.#left.delete(field);
    return fields;
  }

  /** Takes the first spelling whose value `read` understands. */
  first<Value>(slot: Slot, read: (value: unknown, field: Field) => Value | undefined): Value | undefined {
    if (!this.#slots.has(slot)) return undefined;
    for (const field of this.peek(slot)) {
      const value = read(field.value, field);
      if (value === undefined) continue;
      this.#left.delete(field);
      return value;
    }
    return undefined;
  }

  /** Leaves a field over after all, because it says more than was understood. */
  keep(field: Field): void {
    this.#left.add(field);
  }

  leftOver(): JsonObject {
    const rest: JsonObject = {};
    for (const { key, value, group } of this.#left) {
      const holder = group === undefined ? rest : (rest[group] ??= {});
      if (isObject(holder)) setOwn(holder, key, value);
    }
    return rest;
  }

  #add(key: string, value: unknown, group?: string, allowed?: readonly Slot[]): void {
    const name = plainKey(key.trim());
    const known = BY_SPELLING.get(allowed && /^commands?$/.test(name) ? 'testcommand' : name);
    const slot = known && (!allowed || allowed.includes(known.slot)) ? known.slot : undefined;
    if (slot && (value === null || value === '' || (isList(value) && value.length === 0))) return;
    if (value === undefined || key === '$schema') return;
    const field = { key, value, group, rank: (known?.rank ?? 0) + (group ? 100 : 0) };
    this.#left.add(field);
    if (!slot) return;
    const others = this.#slots.get(slot);
    this.#slots.set(slot, others ? [...others, field].sort((first, second) => first.rank - second.rank) : [field]);
  }
}
