// How another terminal reaches the one writer: a line of JSON each way, on a socket that only its user can open.
import { accessSync, constants, mkdirSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { messageOf, PlanfoldError, type Steering, steeringSchema } from '@planfold/core';

/** Null when the request was taken. */
type Reply = { refusal: { message: string; hint: string } | null };

/** Socket paths hold about 100 bytes, too few for one inside the run's folder. */
export function socketPathFor(token: string): string {
  const parent = Buffer.byteLength(tmpdir()) <= 50 && isWritableFolder(tmpdir()) ? resolve(tmpdir()) : '/tmp';
  return join(parent, `planfold-${token}`, 'steer.sock');
}

function isWritableFolder(path: string): boolean {
  try {
    accessSync(`${path}/.`, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

export function removeSocket(path: string): void {
  // The path comes from a log, so it must not be able to name just any folder.
  if (/^planfold-[0-9a-f]+$/.test(basename(dirname(path)))) rmSync(dirname(path), { recursive: true, force: true });
}

/** `handle` resolves to false when the run has just finished. Returns how to stop serving. */
export async function serveSteering(
  path: string,
  handle: (request: Steering) => Promise<boolean>,
): Promise<() => void> {
  const answer = async (socket: Socket): Promise<void> => {
    let reply: Reply | undefined;
    try {
      const request = steeringSchema.parse(JSON.parse(await text(socket.iterator({ destroyOnReturn: false }))));
      if (await handle(request)) reply = { refusal: null };
    } catch (error) {
      reply = { refusal: { message: messageOf(error), hint: error instanceof PlanfoldError ? error.hint : '' } };
    }
    socket.end(reply ? JSON.stringify(reply) : '');
  };
  mkdirSync(dirname(path), { mode: 0o700 });
  const server = createServer({ allowHalfOpen: true }, (socket) => void answer(socket.on('error', () => {})));
  await new Promise<void>((listening, reject) => server.once('error', reject).listen(path, listening));
  return () => {
    server.close();
    removeSocket(path);
  };
}

/** False when no writer took the request. Throws the writer's refusal. */
export async function sendSteering(path: string, request: Steering): Promise<boolean> {
  const reply = await text(connect(path).end(JSON.stringify(request))).catch(() => '');
  if (reply === '') return false;
  const { refusal } = JSON.parse(reply) as Reply;
  if (refusal) throw new PlanfoldError(refusal.message, refusal.hint);
  return true;
}
