// A request that may come to drive a run gets a process of its own: the run belongs to the project, and outlives
// the page or the server that asked for it.
import { fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { keepEnd, messageOf, PlanfoldError } from '@planfold/core';
import { Host } from '@planfold/runner';
import { type FeedbackRequest, takeFeedback } from '../delivering/feedback.ts';
import { type Status, statusOf } from '../looking/status.ts';
import { absentPerson, type Asker, type Context, type Person } from '../person.ts';
import { errorOfPlan } from '../plans/choose-plan.ts';
import { grant } from '../wishes/grant.ts';
import type { AgreedWish } from '../wishes/wish.ts';
import type { Ended } from './drive.ts';
import type { Revised } from './errands.ts';
import { drop, type DropRequest, revise, type ReviseRequest, tell, type TellRequest } from './revising.ts';
import { type PlanRunRequest, runOrContinue } from './run-plan.ts';
import { type OfRun, retry, type RetryRequest, skip, stop } from './steering.ts';
import { sync, type SyncRequest } from './sync.ts';

/** tools/build.js writes it beside chunks/, where this code is. */
const ENTRY = new URL('../background.cjs', import.meta.url);

export type BackgroundRequest =
  | ({ action: 'run' } & PlanRunRequest)
  | ({ action: 'retry' } & RetryRequest)
  | ({ action: 'skip'; task: string } & OfRun)
  | ({ action: 'drop' } & DropRequest)
  | ({ action: 'redo' } & ReviseRequest)
  | ({ action: 'tell' } & TellRequest)
  | ({ action: 'feedback' } & FeedbackRequest)
  | ({ action: 'sync' } & SyncRequest)
  | ({ action: 'stop' } & OfRun)
  | ({ action: 'wish'; folder: string } & AgreedWish);

type Accepted =
  /** The request is dealt with, and this is how its run stands. */
  | { summary: Status & Pick<Revised, 'would'> }
  /** The process drives the run in this folder, and goes on by itself. */
  | { driving: string; pid: number };

type Reply = Accepted | { told: string[] } | { error: string; hint: string };

type Place = Pick<Asker, 'cwd' | 'env'>;

/** A refusal is thrown. */
export function inBackground(place: Place, request: BackgroundRequest): Promise<Accepted> {
  return ask(place, request) as Promise<Accepted>;
}

/** Like `grant`, but it resolves as soon as a run is under way. `pid` is the process that then drives it. */
export async function grantInBackground(
  place: Place,
  folder: string,
  agreed: AgreedWish,
): Promise<{ told: string[]; pid?: number }> {
  const reply = await ask(place, { action: 'wish', folder, ...agreed });
  return { told: 'told' in reply ? reply.told : [], ...('pid' in reply && { pid: reply.pid }) };
}

function ask({ cwd, env }: Place, request: BackgroundRequest): Promise<Accepted | { told: string[] }> {
  const child = fork(ENTRY, { cwd, env, execArgv: [], detached: true, stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
  let printed = '';
  child.stderr?.setEncoding('utf8').on('data', (text: string) => (printed = keepEnd(printed + text, 2_000)));
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', () => reject(new PlanfoldError(`planfold ${request.action} gave no answer.`, printed)));
    child.once('message', (reply: Reply) => {
      (child.stderr as Socket).unref();
      child.unref();
      if (child.connected) child.disconnect();
      if ('error' in reply) reject(new PlanfoldError(reply.error, reply.hint));
      else resolve(reply);
    });
    child.send(request);
  });
}

/** The other end of `inBackground`, which takes the first reply. */
export async function answerInBackground(
  { cwd, env }: Place,
  request: BackgroundRequest,
  { reply, onInterrupt }: { reply(this: void, reply: Reply): void } & Pick<Person, 'onInterrupt'>,
): Promise<void> {
  try {
    using host = await Host.open(cwd, env);
    const follow: Person['follow'] = (run) => {
      reply({ driving: run.folder, pid: host.writer.pid });
      return absentPerson.follow(run);
    };
    // Steering approves nothing: a command that is new since the run began has to be shown to a person first.
    const person = { ...absentPerson, saysYes: request.action === 'run', follow, onInterrupt };
    if (request.action === 'wish') return reply({ told: await grant({ host, person }, request.folder, request) });
    const { state, would } = await carryOut({ host, person }, request);
    reply({ summary: { ...(await statusOf({ cwd, env, person }, state)), would } });
  } catch (error) {
    reply({ error: messageOf(error), hint: error instanceof PlanfoldError ? error.hint : '' });
  }
}

async function carryOut(
  context: Context,
  request: Exclude<BackgroundRequest, { action: 'wish' }>,
): Promise<Ended & Pick<Revised, 'would'>> {
  if (request.action === 'retry') return retry(context, request);
  if (request.action === 'skip') return skip(context, request);
  if (request.action === 'drop') return drop(context, request);
  if (request.action === 'redo') return revise(context, request);
  if (request.action === 'tell') return tell(context, request);
  if (request.action === 'feedback') return takeFeedback(context, { ...request, isAgreed: true });
  if (request.action === 'sync') return sync(context, request);
  if (request.action === 'stop') return stop(context, request);
  const result = await runOrContinue(context, request);
  if ('state' in result) return result;
  throw errorOfPlan(result.chosen, 'Nothing was started.');
}
