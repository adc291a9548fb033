// What `planfold pr --feedback` does: turn a pull request's review and failed CI into work for its run.
import {
  allTasks,
  type Config,
  isFromReview,
  keepEnd,
  keepStart,
  listed,
  oneLine,
  PlanfoldError,
  plural,
  type RedoNote,
  type RunState,
} from '@planfold/core';
import { requireBranch } from '@planfold/merge';
import { type Host, isLive, secretMask } from '@planfold/runner';
import type { Author, Comment, Place } from '../forge/forge.ts';
import { CAUTION, quoted } from '../forge/quoting.ts';
import type { Context, Person } from '../person.ts';
import { withCode } from '../runs/code-of-notes.ts';
import { type Revised, runToRevise } from '../runs/errands.ts';
import { revise, type ReviseRequest } from '../runs/revising.ts';
import { agreeOrRefuse, branchesOf, onOuting, type Outing, type OutingRequest, requireForge } from './outing.ts';
import { ownerOf } from './owners.ts';
import { describeRemark, excerptOf, placesIn, plainLogin, type Remark, sift } from './remarks.ts';

const MOST_PLACES = 20;
const SHOWN_OF_LOG = 1_200;
const NEW_TASKS = { ci: { id: 'ci', type: 'fix' }, comment: { id: 'review', type: 'chore' } };

export interface FeedbackRequest extends OutingRequest {
  /** Logins whose comments are taken although they have no write access. */
  from?: string[] | undefined;
  /** Takes everybody's. */
  anyone?: boolean | undefined;
  /** They have agreed to take all of it. Unlike `-y`, that approves no new command. */
  isAgreed?: boolean;
  flags?: Config;
}

/** `task` is to be redone for it. With null it becomes a new task. */
type Assigned = Remark & { task: string | null };

export interface Feedback extends Revised {
  found: {
    url: string;
    feedback: (Pick<Assigned, 'kind' | 'author' | 'text' | 'url' | 'task'> & {
      path: string | null;
      line: number | null;
    })[];
    /** Comments of people without write access. */
    left_out: { author: string; url: string }[];
  };
}

export async function takeFeedback(context: Context, request: FeedbackRequest): Promise<Feedback> {
  const { host, person } = context;
  const run = runToRevise(host, request);
  const { folder, state } = run;
  requireBranch(state);
  const { url, remarks, untrusted } = await onOuting(context, run, request, (outing) => gather(outing, request));
  for (const remark of remarks) show(person, remark);
  if (untrusted.length > 0) {
    const logins = [...new Set(untrusted.map(({ author }) => author.login))];
    const text = `Left out ${plural(untrusted.length, 'comment')} by ${listed(logins)}, not known to have write access. Read them, and to take them pass --from ${logins[0]}.`;
    person.tell({ kind: 'warning', text });
  }
  const isCutShort = remarks.length === 0 && !(await isLive(folder, state)) && hasFeedbackUnderWay(state);
  if (remarks.length === 0 && !isCutShort) person.tell({ kind: 'note', text: `${url} has no new feedback to take.` });
  if (isCutShort) person.tell({ kind: 'note', text: 'The work on earlier feedback was cut short.' });

  const chosen = request.dryRun || request.isAgreed || remarks.length === 0 ? remarks : await choose(person, remarks);
  const found = {
    url,
    feedback: chosen.map(({ kind, author, text, url: at, task, places: [place] }) => {
      return { kind, author, text, url: at, task, path: place?.path ?? null, line: place?.line ?? null };
    }),
    left_out: untrusted.map((comment) => ({ author: comment.author.login, url: comment.url })),
  };
  if (request.dryRun || (chosen.length === 0 && !isCutShort))
    return { ending: 'done', state, takenBy: 'nobody', found };
  if (isCutShort && !request.isAgreed) await agreeOrRefuse(person, 'Finish it?');
  const work = await workFor(host, state, chosen);
  return { ...(await revise(context, { ...work, run: folder, flags: request.flags })), found };
}

async function gather(
  outing: Outing,
  { from = [], anyone = false }: FeedbackRequest,
): Promise<{ url: string; remarks: Assigned[]; untrusted: Comment[] }> {
  const { host, repository, state } = outing;
  const forge = requireForge(outing, 'Reading feedback');
  const branches = branchesOf(outing);
  const pull = branches && (await forge.pullRequestsOf(branches)).find((each) => each.state === 'open');
  if (!pull) throw new PlanfoldError(`${state.branch} has no open pull request.`, `Open one: planfold pr ${state.run}`);

  const named = new Set(from.map(plainLogin));
  const isTrusted = async (author: Author): Promise<boolean> =>
    anyone || named.has(plainLogin(author.login)) || forge.mayWrite(author);
  const taken = new Set(state.feedbackTaken);
  const [remarks, untrusted]: [Remark[], Comment[]] = [[], []];
  for (const thread of await forge.threadsOf(pull)) {
    const sifted = await sift(thread, { isTrusted, taken, opener: pull.opener });
    if (sifted.remark) remarks.push(sifted.remark);
    untrusted.push(...sifted.untrusted);
  }
  const files = [...new Set(allTasks(state).flatMap(({ changed }) => changed))];
  for (const { id, name, url, log } of await forge.failedJobsOf(pull)) {
    if (taken.has(`ci:${id}`)) continue;
    const text = excerptOf(await log()) || 'It failed, and the forge has no log of it.';
    const places = placesIn(text, files, pull.commit).slice(0, MOST_PLACES);
    remarks.push({ kind: 'ci', sources: [`ci:${id}`], author: name, text, url, places });
  }

  const mask = await secretMask(host, state);
  const assigned: Assigned[] = [];
  for (const remark of remarks)
    assigned.push({
      ...remark,
      text: mask(remark.text),
      task: await ownerOf(repository, state, remark.places),
    });
  return { url: pull.url, remarks: assigned, untrusted };
}

function hasFeedbackUnderWay(state: RunState): boolean {
  const isUnderWay = allTasks(state).some(
    ({ id, status, unmet, waitingOn }) =>
      isFromReview(state, id) &&
      (status === 'running' ||
        (status === 'pending' && unmet === 0) ||
        waitingOn === 'agent' ||
        waitingOn === 'budget'),
  );
  // After the last landing, only the closing checks are left.
  const lacksOnlyEnd = state.status === 'running' && state.counts.pending + state.counts.running === 0;
  return state.feedbackTaken.length > 0 && (isUnderWay || lacksOnlyEnd);
}

function show(person: Person, remark: Assigned): void {
  const { kind, task, text, url } = remark;
  const lines = (kind === 'ci' ? keepEnd(text, SHOWN_OF_LOG) : text).replace(/^/gm, '  | ');
  const heading = `${task === null ? 'A new task' : `Redo ${task}`}, for ${describeRemark(remark)}`;
  person.tell({ kind: 'note', text: `${heading}\n${lines}\n  ${oneLine(url)}\n` });
}

/** What is passed over is shown again next time, until it is resolved. */
async function choose(person: Person, remarks: Assigned[]): Promise<Assigned[]> {
  const question = `Have agents work on ${remarks.length === 1 ? 'this' : `these ${remarks.length}`}?`;
  if (remarks.length === 1 || person.saysYes || !person.isPresent) {
    await agreeOrRefuse(person, question);
    return remarks;
  }
  const answer = await person.choose(question, [
    ['all', 'On all'],
    ['some', 'Ask me about each'],
    ['none', 'On none'],
  ] as const);
  if (answer !== 'some') return answer === 'all' ? remarks : [];
  const chosen: Assigned[] = [];
  for (const remark of remarks)
    if (await person.confirm(`Take ${describeRemark(remark)}: "${oneLine(remark.text, 50)}"?`)) chosen.push(remark);
  return chosen;
}

/** The failed jobs that nobody owns are one task, since they mostly share a cause. So are the comments on one file. */
async function workFor(host: Host, state: RunState, remarks: readonly Assigned[]): Promise<ReviseRequest> {
  const redos = new Map<string, RedoNote[]>();
  const added = new Map<string, { id: string; type: string; parts: string[] }>();
  for (const remark of remarks) {
    const { kind, task, text, places } = remark;
    const place = places[0] && (await withCodeSeen(host, state, places[0]));
    if (task !== null) {
      redos.set(task, [...(redos.get(task) ?? []), { ...place, text, author: describeRemark(remark) }]);
      continue;
    }
    // A title heads the prompt and the commit, so it holds none of their words.
    const title =
      kind === 'ci'
        ? 'Make the failed CI jobs pass'
        : `Address the review${place ? ` of ${keepStart(oneLine(place.path), 80)}` : ''}`;
    const entry = added.get(title) ?? { ...NEW_TASKS[kind], parts: [CAUTION] };
    entry.parts.push(quoted(describeRemark(remark), text));
    if (place?.code) entry.parts.push(quoted('the code there', place.code));
    added.set(title, entry);
  }
  return {
    redos: [...redos].map(([task, notes]) => ({ task, notes })),
    added: [...added].map(([title, { parts, ...task }]) => ({ ...task, title, description: parts.join('\n\n') })),
    sources: remarks.flatMap(({ sources }) => sources),
  };
}

/** The code as it stood when the remark was made. There is none when this repository lacks that commit. */
async function withCodeSeen(
  host: Host,
  state: RunState,
  { path, line, commit }: Place,
): Promise<Place & { code: string }> {
  const tip = commit ? await host.requireRepository().resolve(commit) : null;
  try {
    const { code = '' } = tip === null ? {} : await withCode(host, { ...state, tip }, { text: '', path, line });
    return { path, line, code };
  } catch (error) {
    if (error instanceof PlanfoldError) return { path, line, code: '' };
    throw error;
  }
}
