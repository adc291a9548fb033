// Notices leave in the background, in order. The queues are the process's, since its runs may share a webhook.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Notice } from '@planfold/core';
import type { Host } from '@planfold/runner';
import type { Destination } from './destinations.ts';
import { send } from './send.ts';

/** Slack takes one message a second. */
const WEBHOOK_GAP_MS = 1000;

interface Queue {
  waiting: Notice[];
  /** Settles when all that has been handed in is dealt with. */
  done: Promise<unknown>;
  notBefore: number;
}

const queues = new Map<string, Queue>();

/** Resolves as `send` does, and never rejects. Notices that pile up go as one, so a server that hangs costs little. */
export function dispatch(host: Host, destination: Destination, notice: Notice): Promise<string | null> {
  const key = JSON.stringify(destination);
  const queue = queues.get(key) ?? { waiting: [], done: Promise.resolve(), notBefore: 0 };
  queues.set(key, queue);
  queue.waiting.push(notice);
  const turn = queue.done.then(async () => {
    if (queue.waiting.length === 0) return null;
    await sleep(Math.max(queue.notBefore - performance.now(), 0));
    const failure = await send(host, destination, joined(queue.waiting.splice(0))).catch(
      () => 'it could not be started',
    );
    if (destination.kind === 'webhook') queue.notBefore = performance.now() + WEBHOOK_GAP_MS;
    return failure;
  });
  queue.done = turn;
  return turn;
}

/** For a caller whose program may end without waiting for what is pending. */
export async function noticesSent(): Promise<void> {
  await Promise.all([...queues.values()].map(({ done }) => done));
}

/** The latest leads. */
function joined(notices: readonly Notice[]): Notice {
  return notices.reduce((earlier, later) => ({
    title: later.title,
    lines: [...later.lines, '', earlier.title, ...earlier.lines],
    needsPerson: earlier.needsPerson || later.needsPerson,
  }));
}
