import { basename, join } from 'node:path';
import { isObject, type JsonObject, type LeftOut, LIMITS } from '@planfold/core';
import { statusOf } from '../fields/status.ts';
import { leavesOf, numberIn, onOneLine, saysNone, textOf, withoutRemarks } from '../fields/values.ts';
import { namesIn, type Source, statOf } from '../input/source.ts';
import { attributeOf, tagsIn } from '../input/tags.ts';
import { lineFinder } from '../input/text.ts';
import { splitFrontMatter, Yaml } from '../input/yaml.ts';
import { quote, tooManyTasks } from '../problems.ts';
import { checkerFor, readGsdTask } from './gsd-task.ts';
import type { Draft, FileReader, FolderReader, Reading } from './reader.ts';
import { unreadFolders } from './unread-folders.ts';

interface GsdPlan extends Required<Pick<Reading, 'drafts' | 'documents' | 'leftOut'>> {
  source: Source;
  /** As in `02-01`. */
  name: string;
  front: JsonObject;
}

const PLAN_FILE = /^(?:(.+)-)?PLAN(?:-(.+))?\.md$/;
const OPENING = /^[ \t]*<task((?:[ \t][^<>\n]{0,400})?)>/gm;
const UNFIT = 'it changes data, serves, or leaves the worktree (as by "cd /..."), so it is only told to the agent';
const USER_SETUP = /^user_setup:\s*(#.*\s+)?(- |\[\s*[^\s\]])/m;
const STATUS = /\s+status=["'][^"']*["']/;

/** One GSD `PLAN.md`. A summary beside it means that it is done. */
export const readGsdPlan: FileReader = (source) => {
  const plan = isGsd(source) ? planOf(source, false) : undefined;
  if (!plan) return undefined;
  for (const [stage, draft] of plan.drafts.entries()) draft.stage = stage;
  const siblings = namesIn(source.folder, PLAN_FILE).filter((file) => file !== basename(source.path));
  for (const wanted of isOpen(plan) ? dependenciesOf(plan) : []) {
    const file = siblings.find((name) => isCalled(nameOf(name), wanted));
    if (file && hasSummary(join(source.folder, file))) continue;
    const message = `It depends on the plan ${quote(wanted)}, which has no summary here and will not run. To run both, name their folder.`;
    source.problems.warn('dependency_left_out', { file: source.path, line: 1 }, message);
  }
  const { drafts, documents, leftOut } = plan;
  return { format: 'gsd', drafts, documents, documentFiles: notesBeside(plan), leftOut };
};

/** A phase's plans by their waves and dependencies, or all phases in turn. */
export const readGsdFolder: FolderReader = (given, { sources, problems }) => {
  const folder = basename(given) === '.planning' ? join(given, 'phases') : given;
  const homes = basename(folder) === 'phases' ? namesIn(folder).map((name) => join(folder, name)) : [folder];
  const paths = homes.map((home) => namesIn(home, PLAN_FILE).map((name) => join(home, name)));
  if (paths.flat().length > LIMITS.tasks) throw tooManyTasks(folder);
  const files = paths.map((list) => list.flatMap((path) => problems.attempt(() => sources.open(path)) ?? []));
  if (!files.flat().some((source) => isGsd(source) || hasGsdFront(source))) return undefined;

  const isPlan = (source: Source): boolean => isGsd(source) || hasGsdFront(source) || /\d-PLAN\.md$/.test(source.path);
  const phases = files.map((list) =>
    list.filter(isPlan).flatMap((source) => problems.attempt(() => planOf(source, true)) ?? []),
  );
  const plans = phases.flat();
  if (new Set(plans.map(({ name }) => name)).size < plans.length) {
    for (const { source, drafts } of plans)
      for (const { fields } of drafts) fields.id = `${basename(source.folder)}-${textOf(fields.id)}`;
  }
  let before: GsdPlan[] = [];
  for (const phase of phases.filter((list) => list.length > 0)) {
    for (const plan of phase) follow(plan, [...before, ...awaitedBy(plan, phase)]);
    before = [...before.filter(() => !phase.some(isOpen)).filter(isOpen), ...phase];
  }
  const open = plans.filter(isOpen);
  return {
    format: 'gsd',
    source: folder,
    drafts: plans.flatMap(({ drafts }) => drafts),
    documents: open.flatMap(({ documents }) => documents),
    documentFiles: open.flatMap(notesBeside),
    leftOut: [
      ...open.flatMap(({ leftOut }) => leftOut),
      ...unreadFolders(folder, PLAN_FILE, homes),
      ...files
        .flat()
        .filter((source) => !isPlan(source))
        .map(({ path }) => ({ what: basename(path), why: 'it is not a plan', file: path })),
    ],
  };
};

function notesBeside({ source }: GsdPlan): string[] {
  return namesIn(source.folder, /(CONTEXT|RESEARCH)\.md$/).map((name) => join(source.folder, name));
}

function hasGsdFront(source: Source): boolean {
  const front = splitFrontMatter(source)?.text ?? '';
  return /^(phase|wave):/m.test(front) && /^(plan|depends_on|files_modified):/m.test(front);
}

/** A plan without `<task>` tags has its work in Markdown, unless it is one feature or is done. */
function isGsd(source: Source): boolean {
  if (source.syntax !== 'text') return false;
  const { text } = source;
  const first = text.search(OPENING);
  if (first < 0) return hasGsdFront(source) && (/^<feature>/m.test(text) || hasSummary(source.path));
  const isQuoted = (text.slice(0, first).match(/^[ \t]*```/gm)?.length ?? 0) % 2 === 1;
  return hasGsdFront(source) || (/<\/task>/.test(text) && (!isQuoted || PLAN_FILE.test(basename(source.path))));
}

function hasSummary(path: string): boolean {
  const name = basename(path);
  return PLAN_FILE.test(name) && statOf(path.slice(0, -name.length) + name.replace('PLAN', 'SUMMARY')) !== undefined;
}

function nameOf(file: string): string {
  return PLAN_FILE.exec(file)?.slice(1).filter(Boolean).join('-') || file.replace(/\.\w+$/, '');
}

function isOpen({ drafts }: GsdPlan): boolean {
  return drafts.some(({ fields }) => statusOf(fields.status) === 'pending');
}

function dependenciesOf({ front }: GsdPlan): string[] {
  return leavesOf(front.depends_on)
    .flatMap((text) => withoutRemarks(text).split(','))
    .map((text) => text.trim())
    .filter((text) => !saysNone(text));
}

/** `02-01`, `01`, `1`, `Plan 1` and `02-01-PLAN.md` all name the plan `02-01`. */
function isCalled(name: string, written: string): boolean {
  const partsOf = (text: string): string =>
    `-${text
      .toLowerCase()
      .replace(/\.md$|\bplan\b/g, '')
      .split(/[\s/._-]+/)
      .filter(Boolean)
      .map((part) => part.replace(/^0+(?=\d)/, ''))
      .join('-')}-`;
  const [own, wanted] = [partsOf(name), partsOf(written)];
  const numbers = (text: string): string => text.replace(/-[a-z]{3,}[^-]*(?=-)/g, '');
  return (
    own.endsWith(wanted) ||
    (numbers(wanted) !== '-' &&
      (numbers(own).endsWith(numbers(wanted)) ||
        (/^-\d+-$/.test(numbers(own)) && numbers(wanted).endsWith(numbers(own)))))
  );
}

/** What it names, and every earlier wave. Plans that state neither go in turn. */
function awaitedBy(plan: GsdPlan, phase: readonly GsdPlan[]): GsdPlan[] {
  const others = phase.filter((other) => other !== plan);
  if (!('wave' in plan.front) && !('depends_on' in plan.front)) return phase.slice(0, phase.indexOf(plan));
  const named = dependenciesOf(plan).flatMap((wanted) => others.find(({ name }) => isCalled(name, wanted)) ?? []);
  const wave = numberIn(plan.front.wave) ?? -1;
  return [...named, ...others.filter(({ front }) => (numberIn(front.wave) ?? Infinity) < wave)];
}

function follow({ drafts }: GsdPlan, earlier: readonly GsdPlan[]): void {
  const isPending = ({ fields }: Draft): boolean => statusOf(fields.status) === 'pending';
  let before = earlier.flatMap((plan) => plan.drafts.findLast(isPending) ?? plan.drafts.at(-1) ?? []);
  for (const draft of drafts) {
    draft.after = before.flatMap(({ fields }) => textOf(fields.id) ?? []);
    before = isPending(draft) ? [draft] : [...before.filter(isPending), draft];
  }
}

function planOf(source: Source, isOneOfSeveral: boolean): GsdPlan {
  const { text, path } = source;
  const value = Yaml.frontMatterOf(source, /^(wave|depends_on):/)?.value;
  const name = nameOf(basename(path));
  const lineAt = lineFinder(text);
  const openings = [...text.matchAll(OPENING)];
  const blocks = openings.map((opening, index) => {
    const start = opening.index + opening[0].length;
    const next = text.slice(start, openings[index + 1]?.index);
    const close = next.includes('</task>') ? next.lastIndexOf('</task>') : next.search(/<\/tasks>|$/);
    return { opening, start, inner: next.slice(0, close), end: start + close };
  });
  const closing = text.slice(blocks.at(-1)?.end ?? 0);
  const background =
    blocks.length > 0
      ? text.slice(0, openings[0]?.index).replace(/<tasks>\s*$/, '') + closing.replace(/^<\/task>\s*(<\/tasks>)?/, '')
      : text;
  const asCheck = checkerFor(source);
  const leftOut: LeftOut[] = [];
  const drafts = blocks.map(({ opening: [, attributes = ''], start, inner }, index): Draft => {
    const { fields, unfit } = readGsdTask(inner, attributes, asCheck);
    const line = lineAt(start + Math.max(0, inner.search(/<(automated|verify)>/)));
    if (statusOf(attributeOf(attributes, 'status')) === 'pending' && !hasSummary(path))
      leftOut.push(...unfit.map((command) => ({ what: `the check ${quote(command)}`, why: UNFIT, file: path, line })));
    const stated = attributeOf(attributes, 'status');
    return {
      fields: {
        ...fields,
        id: isOneOfSeveral ? `${name}.${index + 1}` : String(index + 1),
        status: stated,
      },
      source,
      line: lineAt(start),
      numbered: true,
      // GSD keeps no status for a task, and passes over an attribute that it does not know.
      record: ({ status }) => {
        if (status !== (statusOf(stated) === 'completed' ? 'reopened' : 'completed')) return [];
        const done = ' status="done"';
        const changed =
          status === 'reopened'
            ? attributes.replace(STATUS, '')
            : stated === undefined
              ? attributes + done
              : attributes.replace(STATUS, done);
        return [{ start: start - 1 - attributes.length, end: start - 1, text: changed }];
      },
    };
  });
  const whole = tagsIn(splitFrontMatter(source)?.body ?? text).tags;
  if (drafts.length === 0) {
    const objective =
      whole.find((tag) => tag.name === 'objective')?.text ?? /^# (.+)/m.exec(text)?.[1] ?? `Plan ${name}`;
    drafts.push({ fields: { id: name, title: onOneLine(objective.split('\n\n', 1)[0] ?? '') }, source, line: 1 });
  }
  for (const { fields } of drafts) {
    if (hasSummary(path)) fields.status = 'completed';
    if (isOneOfSeveral) fields.plan = basename(path);
  }

  const verification = tagsIn(closing).tags.find((tag) => tag.name === 'verification')?.text;
  const last = drafts.findLast(({ fields }) => !fields.manual);
  if (last && verification) last.fields.verification = [...leavesOf(last.fields.verification), asCheck(verification)];
  const boxes = [...closing.matchAll(/^[ \t]*[-*] \[ \]/gm)].map(({ index }) =>
    lineAt(text.length - closing.length + index),
  );
  if (boxes.length > 0) {
    const what = `${boxes.length} ${boxes.length === 1 ? 'box' : 'boxes'} after the tasks`;
    leftOut.push({
      what,
      why: 'they are criteria for the whole plan',
      file: path,
      line: boxes[0],
      endLine: boxes.at(-1),
    });
  }
  const setUp = text.search(USER_SETUP);
  if (setUp >= 0 && !hasSummary(path)) {
    const message = 'Its "user_setup" lists what only a person can do, and is no task. Do that before the run.';
    source.problems.warn('outside_step', { file: path, line: lineAt(setUp) }, message);
  }
  return {
    source,
    name,
    front: isObject(value) ? value : {},
    drafts,
    // What it says of GSD's own workflow and summary is not for these agents.
    documents: [
      {
        name: basename(path),
        text: background.replace(/^<(execution_context|output)>[^]*?<\/\1>\s*/gm, '').replace(/\r\n?/g, '\n'),
      },
    ],
    leftOut,
  };
}
