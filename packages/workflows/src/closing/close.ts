// An agent draws lessons from a run that has ended, and a person decides which of them later prompts carry.
import type { Context } from '@planfold/app';
import { fenced, listed, oneLine, plural } from '@planfold/core';
import { unique } from '@planfold/plans';
import { maskFor, rulesBeyondPrompts, secretsIn } from '@planfold/runner';
import * as z from 'zod';
import template from '../../prompts/close/lessons.md';
import { carryOutWorkflow, type Driven, type WorkflowRequest } from '../flow/drive-workflow.ts';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import { diffOf, isFitToKeep } from '../flow/user-files.ts';
import type { Workflow } from '../flow/workflow.ts';
import { prose, requireAnswer } from '../planning/answers.ts';
import { accountOf } from './account.ts';
import { addEntries, fileFor, isAmong, withEntries } from './rule-files.ts';

const MOST_ENTRIES = 8;

const inputSchema = z.object({ run: z.string(), account: z.string(), tip: z.string().optional() });
type Input = z.output<typeof inputSchema>;

const entrySchema = z.object({
  kind: z.enum(['lesson', 'convention', 'constraint', 'tech']),
  text: prose.min(10).max(300),
  because: prose,
});
type Entry = z.output<typeof entrySchema>;
const answerSchema = z.object({
  entries: z.array(entrySchema).max(MOST_ENTRIES),
  outdated: z.array(z.object({ rule: prose, why: prose })),
});
type Answer = z.output<typeof answerSchema>;

interface Closed {
  closed: string;
  proposed: Entry[];
  added: Entry[];
  outdated: Answer['outdated'];
}

export function closeRun(context: Context, request: WorkflowRequest & { dryRun?: boolean }): Promise<Driven<Closed>> {
  const workflow: Workflow<Input, null, Closed> = {
    name: 'close',
    input: inputSchema,
    findings: z.null(),
    documents: () => ({}),
    // A dry run is no part of the input, so that what it has shown can be accepted by continuing it.
    script: (flow, input) => close(flow, input, request.dryRun === true),
  };
  return carryOutWorkflow(context, workflow, request, async () => {
    const { host } = context;
    const { run, text, tip } = await accountOf(host, request.words[0]);
    // A damaged file is found before an agent is paid.
    withEntries(host.root, []);
    const account = maskFor(await secretsIn('record.md', text))(text);
    // Its commits may be gone.
    const commit = tip === '' ? undefined : await host.repository?.resolve(tip);
    return { input: { run, account, tip: commit ?? undefined }, subject: run.replace(/^[A-Z]+-|-[\d-]{11}\w+$/g, '') };
  });
}

async function close(flow: Flow, { run, account, tip }: Input, isDryRun: boolean): Promise<Closed> {
  const { person, host } = flow;
  const answer = await requireAnswer(flow, 'lessons', {
    title: 'Draw lessons',
    on: tip,
    prompt: fillPrompt(template, {
      subject: run.startsWith('DEBUG-') ? 'A debugging session' : 'A run of coding agents',
      folder:
        tip === undefined ? "the project's last commit, which may lack this work" : 'the code as that work left it',
      account: fenced(account),
      most: MOST_ENTRIES,
    }),
    schema: answerSchema,
    validate: ({ outdated }) =>
      outdated
        .filter(({ rule }) => !isAmong(flow.state.rules, rule))
        .map(({ rule }) => `No project rule says "${rule}". Quote one exactly, or leave it out.`),
  });
  const { entries: proposed, outdated } = await flow.remember('proposal', answerSchema, () => sift(flow, answer));
  const result = { closed: run, proposed, added: [], outdated };
  for (const { rule, why } of outdated) person.warn(oneLine(`This rule may need your edit: "${rule}". ${why}`));
  if (proposed.length === 0) {
    person.say(`${run} taught nothing that the project's rules lack.`);
    return result;
  }

  let added = flow.recall('accepted', z.array(entrySchema));
  if (!added) {
    show(flow, run, proposed);
    added = isDryRun ? [] : await choose(flow, proposed);
    if (added.length === 0) {
      person.say(`Nothing was written. To decide on this again: planfold close --continue ${flow.state.run}`);
      return result;
    }
    flow.note('accepted', added);
  }
  // Once only, so that an entry which the person deletes stays deleted.
  if (!flow.recall('written', z.boolean())) {
    if (isDryRun) return result;
    addEntries(host.root, added);
    flow.note('written', true);
  }
  const names = listed(unique(added.map(fileFor)));
  person.say(`Added ${plural(added.length, 'rule')} to ${names}, for every later prompt. Commit that to share it.`);
  return { ...result, added };
}

/** Without what is known already, and without anything that holds a secret. */
async function sift(flow: Flow, answer: Answer): Promise<Answer> {
  const { rules } = withEntries(flow.host.root, []);
  const sifted: Answer = { entries: [], outdated: [] };
  for (const { kind, text, because } of answer.entries) {
    if (isAmong(rules, text) || !(await isFitToKeep(flow, text, because))) continue;
    rules.push(text);
    sifted.entries.push({ kind, text: oneLine(text), because: oneLine(because) });
  }
  for (const each of answer.outdated) if (await isFitToKeep(flow, each.rule, each.why)) sifted.outdated.push(each);
  return sifted;
}

function show({ person, host }: Flow, run: string, entries: readonly Entry[]): void {
  const { files, rules } = withEntries(host.root, entries);
  const reasons = entries.map(({ kind, text, because }) => `  ${kind}: ${text}\n    because: ${because}`);
  const diffs = files
    .filter(({ before, after }) => before !== after)
    .map(({ name, before, after }) => diffOf(name, before, after));
  person.say([`From ${run}:`, ...reasons, '', ...diffs].join('\n'));
  const [first, ...more] = rulesBeyondPrompts(rules);
  if (first === undefined) return;
  const cut = `${plural(more.length + 1, 'rule')} would not fit in a prompt, from "${oneLine(first, 60)}" on.`;
  person.warn(`${cut} Shorten or delete earlier ones to make room.`);
}

async function choose({ person }: Flow, entries: readonly Entry[]): Promise<Entry[]> {
  const choices = [
    ['all', 'Yes'],
    ...(entries.length > 1 ? [['some', 'Let me pick'] as const] : []),
    ['none', 'No'],
  ] as const;
  const choice = await person.choose(`Add ${plural(entries.length, 'rule')}?`, choices, 'all');
  const chosen: Entry[] = [];
  for (const entry of choice === 'none' ? [] : entries)
    if (choice === 'all' || (await person.confirm(entry.text))) chosen.push(entry);
  return chosen;
}
