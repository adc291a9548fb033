// The items of lists in YAML as tasks, and how their status is written back.
import { isList, isObject, type JsonObject } from '@planfold/core';
import { isCheck } from '../fields/fit-to-check.ts';
import { isShellLine } from '../fields/shell-line.ts';
import { Fields, plainKey, slotOf } from '../fields/slots.ts';
import { statusOf } from '../fields/status.ts';
import { flagOf, leavesOf, listOf, numberIn, proseOf, textOf } from '../fields/values.ts';
import type { Yaml } from '../input/yaml.ts';
import { quote } from '../problems.ts';
import { isEpicName, joinFamilies } from './families.ts';
import { idOf } from './json-tasks.ts';
import { awaitReview, heedMarks, isInReview, setAside } from './not-for-agents.ts';
import type { Draft } from './reader.ts';
import type { List } from './yaml-lists.ts';

export interface StatusWords {
  done: string;
  open: string;
}

const TITLES = ['content', 'text', 'summary', 'description', 'desc', 'prompt', 'instruction'];
/** A longer text gives its first sentence. */
const LONGEST_TITLE = 200;
const FLAGS = /^(true|false|yes|no)$/i;
/** Keys that such lists have, and the spelling of fields/slots.ts that each stands for. */
const OTHER_SPELLINGS = [
  [/^(owns|filepaths|filestotouch|writefiles)$/, 'affected_files'],
  [/^(dod|donewhen|donecriteria)$/, 'success_criteria'],
  [/^(checks?|validation|validate|testcommands)$/, 'test_strategy'],
] as const;

/** Drafts for the items of some lists. Unless they state an order, they go in turn. */
export function yamlDrafts(yaml: Yaml, lists: readonly List[], words: StatusWords): Draft[] {
  const { source } = yaml;
  const items = lists.flatMap((context) => {
    const list = context.items;
    return Object.entries(list).map(([key, item]) => ({
      item,
      key: isList(list) ? undefined : key,
      line: (isList(list) ? yaml.lineOf(list, Number(key)) : undefined) ?? yaml.lineOf(item) ?? yaml.lineOf(list),
      context,
    }));
  });
  const objects = items.map(({ item }) => item).filter(isObject);
  // In some lists "done" says when a task is, and then "done: Verified by a test" is no status either.
  const saysWhenDone = objects.some(({ done }) => /\p{L}+ \S+ \p{L}/u.test(textOf(done) ?? '') && !statusOf(done));
  const statusKeysOf = (object: JsonObject): string[] =>
    Object.keys(object).filter(
      (key) => key === 'passes' || (slotOf(key) === 'status' && !(key === 'done' && saysWhenDone)),
    );
  const [usualKey] = objects.flatMap(statusKeysOf);
  const isRalphy = objects.some((object) => 'parallel_group' in object) || /[/\\]\.ralphy[/\\]/.test(source.path);
  const drafts = items.map(({ item, key, line, context }, index): Draft => {
    const own = isObject(item)
      ? respelled(withTitle(item), saysWhenDone)
      : { title: isList(item) ? undefined : textOf(item) };
    const id = idOf(own) ?? key ?? textOf(own.key);
    const { passes, ...fields } = own;
    const draft: Draft = {
      fields: { ...fields, id: id ?? String(index + 1), ...(flagOf(passes) && { status: 'completed' }) },
      source,
      line,
      numbered: id === undefined,
      aliases: [
        ...leavesOf(own.name),
        ...leavesOf(/^(?:[A-Z]+-?\d+|\d+(?:\.\d+)+)(?=:)/.exec(textOf(own.title) ?? '')?.[0]),
      ],
      record: isObject(item)
        ? recorderOf(yaml, item, statusKeysOf(item), usualKey ?? (isRalphy ? 'completed' : 'status'), words)
        : undefined,
    };
    // A map's key says enough, and a finished task needs no title.
    if (new Fields(own).peek('title').length === 0 && (key !== undefined || statusOf(own.status) === 'completed'))
      draft.fields.title = id;
    inherit(draft, context);
    heedMarks(draft, leavesOf(own.labels ?? own.tags), usualKey !== undefined);
    if (isInReview(draft.fields.status)) awaitReview(draft);
    return draft;
  });

  const members = drafts.map((draft) => {
    const { parent, parent_id, epic, type } = draft.fields;
    return { draft, parent: textOf(parent ?? parent_id ?? epic), isEpic: isEpicName(textOf(type) ?? '') };
  });
  joinFamilies(members);
  addOrder(
    drafts,
    items.map(({ context }) => context.groups.at(-1)),
  );
  return drafts;
}

/** Many lists give a task only a sentence, under one of several keys. */
function withTitle(item: JsonObject): JsonObject {
  const { instruction, instructions, detail, body, ...rest } = item;
  const details = [item.details, instruction, instructions, detail, body].filter((text) => proseOf(text));
  const fields = { ...rest, ...(details.length > 0 && { details: details.map(proseOf).join('\n\n') }) };
  if (new Fields(item).peek('title').length > 0) return fields;
  const key = TITLES.find((name) => textOf(item[name]));
  const text = textOf(item[key ?? '']);
  if (key === undefined || text === undefined) {
    // "- Fix: the header" is a sentence that YAML took for a key and its value.
    const [only, ...others] = Object.entries(item);
    return only && others.length === 0 && !slotOf(only[0])
      ? { title: textOf(only[1]) ? proseOf(item) : only[0], ...(!textOf(only[1]) && { steps: only[1] }) }
      : fields;
  }
  const [opening = ''] = text
    .replace(/^#+ /, '')
    .split(text.length > LONGEST_TITLE ? /\n|(?<=\w\w)\. (?=[A-Z])/ : '\n', 1);
  return { ...fields, ...(opening === text && { [key]: undefined }), title: opening };
}

function respelled({ verify, ...item }: JsonObject, saysWhenDone: boolean): JsonObject {
  const entries = Object.entries(item).map(([key, value]): [string, unknown] => {
    if (key === 'done' && saysWhenDone) return ['definition_of_done', value];
    const usual = OTHER_SPELLINGS.find(([pattern]) => pattern.test(plainKey(key)))?.[1];
    return [usual === undefined || usual in item ? key : usual, value];
  });
  const fields = Object.fromEntries(entries);
  // Written for other runners, a "verify" is as often a sentence, or a command with what it should print.
  const isBare = (check: unknown): boolean => typeof check === 'string' && isShellLine(check) && isCheck(check);
  const described = [...listOf(verify).filter((check) => !isBare(check)), ...listOf(fields.verification)];
  return { ...fields, verify: listOf(verify).filter(isBare), verification: described.map(withExpectation) };
}

/** As one sentence, from which only a command that should succeed is taken. */
function withExpectation(check: unknown): unknown {
  if (!isObject(check)) return check;
  const { command, cmd, run, ...expected } = check;
  const code = textOf(command ?? cmd ?? run);
  if (code === undefined || /[`\n]/.test(code)) return check;
  return `\`${code}\` ${proseOf(expected).replaceAll('\n', '; ')}`;
}

/** A task with no status of its own has that of the list or the phase that it is in. */
function inherit(draft: Draft, { groups, status }: List): void {
  const about = groups.map((group) =>
    Object.entries(group).filter(([key]) => /^(title|description)$/.test(slotOf(key) ?? '')),
  );
  const partOf = about
    .map((entries) => entries.map(([, text]) => proseOf(text)).join(': '))
    .filter(Boolean)
    .join('\n');
  if (partOf) draft.fields.part_of = partOf;
  const word = status ?? groups.map((group) => textOf(group.status)).findLast(Boolean);
  if (statusOf(word) === 'skipped') setAside(draft, `it stands under ${quote(word ?? '')}`);
  else if (statusOf(word) === 'completed' && new Fields(draft.fields).peek('status').length === 0)
    draft.fields.status = 'completed';
}

function addOrder(drafts: readonly Draft[], groups: readonly (JsonObject | undefined)[]): void {
  const states = (slot: 'dependencies' | 'blocks' | 'wave'): boolean =>
    drafts.some(({ fields }) => new Fields(fields).peek(slot).length > 0);
  if (states('wave')) return;
  const statesEdges = states('dependencies') || states('blocks');
  // Equal numbers run together, the lowest first. Group 0, or none, means alone, after the group above.
  const parallel = drafts.map(({ fields }) => numberIn(fields.parallel_group) ?? 0);
  const hasGroups = parallel.some((group) => group > 0);
  const members = new Map<string | undefined, string[]>();
  for (const [index, { fields }] of drafts.entries()) {
    const name = groups[index] && idOf(groups[index]);
    if (!members.has(name)) members.set(name, []);
    members.get(name)?.push(idOf(fields) ?? '');
  }
  let latest = 0;
  for (const [index, draft] of drafts.entries()) {
    const group = parallel[index] ?? 0;
    const earlier = new Fields(groups[index] ?? {}).peek('dependencies').flatMap(({ value }) => leavesOf(value));
    draft.after = [...(draft.after ?? []), ...earlier.flatMap((name) => members.get(name) ?? [])];
    latest = group || latest;
    if (hasGroups) draft.stage = group || latest + (index + 1) / (drafts.length + 1);
    else if (!statesEdges) draft.stage = index;
  }
}

/** Only a status changes, in the words that the file uses. */
function recorderOf(
  yaml: Yaml,
  item: JsonObject,
  statusKeys: readonly string[],
  usualKey: string,
  words: StatusWords,
): Draft['record'] {
  const own = statusKeys.filter((key) => !/\d\d/.test(textOf(item[key]) ?? ''));
  if (yaml.isShared(item, own)) return undefined;
  return ({ status }) => {
    if (status !== 'completed' && status !== 'reopened') return [];
    const isDone = status === 'completed';
    return (own.length > 0 ? own : [usualKey]).flatMap((key) => {
      const old = proseOf(item[key]);
      if (old && (statusOf(old) === 'completed') === isDone) return [];
      const isFlag = FLAGS.test(old) || !/^(status|state|状态)$/i.test(key);
      const flag = /^(yes|no)$/i.test(old) ? (isDone ? 'yes' : 'no') : String(isDone);
      return yaml.set(item, key, isFlag ? flag : isDone ? words.done : words.open);
    });
  };
}
