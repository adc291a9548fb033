// What one plan leaves for later, kept in a file of the project until another plan takes it or a person dismisses it.
import { join } from 'node:path';
import { oneLine, PlanfoldError, plural, showPath } from '@planfold/core';
import { parseLenientJson, withItem, withoutItem } from '@planfold/plans';
import { readJsonFile } from '@planfold/runner';
import * as z from 'zod';
import type { Flow } from '../flow/flow.ts';
import { editFile } from '../flow/user-files.ts';
import { openQuestionsOf } from './decisions.ts';
import type { WholePlan } from './findings.ts';
import type { Request } from './request.ts';
import { writing } from './session.ts';

const FILE = '.workflow/deferred.json';
const KEY = ['deferred'];
const MOST_SHOWN = 10;

/** A person may add entries of their own, with nothing but `item`. */
const itemSchema = z.looseObject({ item: z.string(), why: z.string().optional(), request: z.string().optional() });
type Item = z.output<typeof itemSchema>;
const fileSchema = z.looseObject({ deferred: z.array(itemSchema).default([]) });

const offerSchema = z.object({ taken: z.array(itemSchema), dismissed: z.array(itemSchema) });
type Offer = z.output<typeof offerSchema>;

/** Gives the request with the items that the person adds to it. These stay in the file until there is a plan. */
export async function offerDeferred(flow: Flow, request: Request, mayAsk: boolean): Promise<Request> {
  const { taken, dismissed } = await flow.remember('deferred-offer', offerSchema, () =>
    // Steps that were begun without the offer have not seen what it would add.
    offer(flow, flow.state.graph.tasks.length > 0 ? [] : read(flow).deferred, mayAsk && !flow.person.saysYes),
  );
  await flow.remember('deferred-dismissed', z.null(), () => change(flow, dismissed, []));
  if (taken.length === 0) return request;
  // Why it was left out would read as a reason to leave it out again.
  const lines = taken.map(({ why: _why, ...item }) => `- ${describe(item)}`);
  return {
    ...request,
    text: [
      request.text,
      '',
      'Also plan what was left for later. Where that is a question, settle it and build the answer:',
      ...lines,
    ].join('\n'),
  };
}

async function offer({ person, host }: Flow, items: readonly Item[], asks: boolean): Promise<Offer> {
  const result: Offer = { taken: [], dismissed: [] };
  if (items.length === 0) return result;
  const shown = items.slice(-MOST_SHOWN).map((item) => `  ${describe(item)}`);
  if (items.length > MOST_SHOWN) shown.push(`  and ${items.length - MOST_SHOWN} older`);
  const heading = `Earlier plans left ${plural(items.length, 'item')} for later, in ${showPath(join(host.root, FILE))}:`;
  person.say([heading, ...shown, ...(asks ? [] : ['None of that is added to this plan.'])].join('\n'));
  const opening = [
    ['no', 'Not now'],
    ['yes', 'Go through them, to add or dismiss each'],
  ] as const;
  if (!asks || (await person.choose('Take any of that up?', opening, 'no')) === 'no') return result;
  const fates = [
    ['kept', 'Keep it for later'],
    ['taken', 'Add it to this plan'],
    ['dismissed', 'Dismiss it for good'],
  ] as const;
  for (const item of items) {
    const fate = await person.choose(oneLine(item.item), fates, 'kept');
    if (fate !== 'kept') result[fate].push(item);
  }
  return result;
}

export async function keepDeferred(flow: Flow, { session, requirement, decisions, split }: WholePlan): Promise<void> {
  const origin = { request: oneLine(requirement.split('\n')[0] ?? '', 100), session: session.id };
  const left = [
    ...openQuestionsOf(decisions).map((question) => ({ item: question, why: 'It was left undecided' })),
    ...(split.left_out ?? []),
  ].map((item) => ({ ...item, ...origin }));
  await flow.remember('deferred-kept', z.null(), () => {
    change(flow, flow.recall('deferred-offer', offerSchema)?.taken ?? [], left);
    const lines = left.map(({ item }) => `  ${oneLine(item)}`);
    if (left.length > 0) flow.person.say(['Left for later, and offered to the next plan:', ...lines].join('\n'));
    return null;
  });
}

function describe({ item, why, request }: Item): string {
  const notes = [request && `from the plan for "${request}"`, why].filter(Boolean);
  return oneLine(notes.length > 0 ? `${item} (${notes.join(': ')})` : item);
}

function read({ host }: Flow): z.output<typeof fileSchema> {
  const path = join(host.root, FILE);
  const { data } = fileSchema.safeParse(readJsonFile(path) ?? {});
  if (data) return data;
  throw new PlanfoldError(
    `${showPath(path)} must have the form {"deferred": [{"item": "text"}]}.`,
    'Correct the file or remove it, then: planfold plan --continue',
  );
}

/** Comments and layout stay. Doing it twice changes nothing, so a kill may come at any moment. */
function change(flow: Flow, gone: readonly Item[], added: readonly Item[]): null {
  const path = join(flow.host.root, FILE);
  if (added.length + gone.length === 0) return null;
  const keyOf = ({ item }: Item): string => oneLine(item).toLowerCase();
  const lacks = (list: readonly Item[]) => (item: Item) => !list.some((other) => keyOf(other) === keyOf(item));
  const edited = (text: string): string => {
    if (text.trim() === '' && added.length === 0) return text;
    const json = text.trim() === '' ? '{}\n' : text;
    const parsed = parseLenientJson(json);
    const { deferred } = fileSchema.parse(parsed.ok && parsed.value);
    const rest = deferred.reduceRight((all, item, at) => (lacks(gone)(item) ? all : withoutItem(all, KEY, at)), json);
    return added.filter(lacks(deferred.filter(lacks(gone)))).reduce((all, item) => withItem(all, KEY, item), rest);
  };
  // Only this says where a damaged file is wrong.
  read(flow);
  writing(path, () => editFile(path, edited));
  return null;
}
