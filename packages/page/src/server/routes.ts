import { join } from 'node:path';
import { activityReader } from '@planfold/agents';
import { findTask, PlanfoldError, printable } from '@planfold/core';
import { diffOfTask, Host } from '@planfold/runner';
import { type Context, Hono } from 'hono';
import { streamSSE } from 'hono/streaming';
import * as z from 'zod';
import type { Assets } from './assets.ts';
import type { PageOptions } from './options.ts';
import { followOutput } from './output.ts';
import { Patches } from './patches.ts';
import type { Patch } from './protocol.ts';
import { read } from './read.ts';
import { refusalFrom } from './refusal.ts';
import { reviewRoutes } from './review-routes.ts';
import { addSteering } from './steering.ts';
import type { Moment, Subject } from './subject.ts';
import { folderOf, numberOf, plannedDetail, READABLE_NAME, taskDetail } from './task-detail.ts';

const RECONNECT_MS = 1_000;

const atEvent = z.object({ seq: z.coerce.number().int().min(1).optional() });
const aboutTask = atEvent.extend({ task: z.string() });
const aboutFile = z.object({
  task: z.string(),
  attempt: z.coerce.number().int(),
  file: z.string().regex(READABLE_NAME),
  raw: z.stringbool().default(false),
});

/** Everything below the token. `getPath` gives a request's path as if this were the only page. */
export function routesFor(
  subject: Subject,
  options: PageOptions,
  assets: Assets,
  getPath: (request: Request) => string,
): Hono {
  const { root } = options;
  const app = new Hono({ getPath });
  app.onError((error, context) => context.json(refusalFrom(error), error instanceof PlanfoldError ? 400 : 500));
  app.use('/:token/api/*', async (_context, next) => {
    using _held = subject.hold();
    await next();
  });

  app.get('/:token/api/events', (context) => sendEach(context, (signal) => patchesOf(subject, signal)));

  app.get('/:token/api/view', async (context) =>
    context.json(await subject.view(read(atEvent, context.req.query()).seq)),
  );

  app.get('/:token/api/task', async (context) => {
    const { task, seq } = read(aboutTask, context.req.query());
    const planned = (await subject.moment()) ? undefined : subject.saved?.plan.tasks.find(({ id }) => id === task);
    return context.json(planned ? plannedDetail(planned) : taskDetail(await subject.requireMoment(seq), task));
  });

  app.get('/:token/api/diff', async (context) => {
    const { task, seq } = read(aboutTask, context.req.query());
    const { state } = await subject.requireMoment(seq);
    using host = await Host.open(root, process.env);
    const diff = await diffOfTask(host, state, findTask(state, task));
    if (diff === null) throw new PlanfoldError("The task's commit is not in this repository.", '');
    return context.json({ diff: printable(diff) });
  });

  app.route('/:token/api/review', reviewRoutes(subject, root));

  app.get('/:token/api/output', async (context) => {
    const { task, attempt, file, raw } = read(aboutFile, context.req.query());
    const moment = await subject.requireMoment();
    const folder = join(moment.folder, folderOf(task, attempt));
    findTask(moment.state, task);
    const agent = raw ? null : authorOf(moment, task, attempt, file);
    const readLine = agent === null ? undefined : activityReader(agent, moment.state.settings);
    return sendEach(context, (signal) => followOutput(join(folder, file), { signal, readLine }));
  });

  addSteering(app, subject, options);

  app.get('/:token', (context) => context.redirect(`/${context.req.param('token')}/`));
  app.on('GET', ['/:token/', '/:token/:name'], (context) => {
    const asset = assets.get(context.req.param('name') ?? 'index.html');
    return asset ? context.body(asset.text, 200, { 'Content-Type': asset.type }) : context.notFound();
  });
  return app;
}

/** Sends each value as a server-sent event, until the page goes away. */
function sendEach(context: Context, values: (signal: AbortSignal) => AsyncIterable<unknown>): Response {
  return streamSSE(context, async (stream) => {
    const gone = new AbortController();
    stream.onAbort(() => gone.abort());
    for await (const value of values(gone.signal))
      await stream.writeSSE({ data: JSON.stringify(value), retry: RECONNECT_MS });
  });
}

async function* patchesOf(subject: Subject, signal: AbortSignal): AsyncGenerator<Patch> {
  using _held = subject.hold();
  const patches = new Patches();
  for await (const _change of subject.changes.follow(signal)) {
    const patch = patches.next(await subject.view());
    if (patch) yield patch;
  }
}

/** The agent whose transcript the file is, if it is one. */
function authorOf({ history }: Moment, task: string, attempt: number, file: string): string | null {
  let current = 0;
  let agent: string | null = null;
  for (const event of history.events) {
    const isStart = event.type === 'attempt.started' || event.type === 'tests.started';
    if ((!isStart && event.type !== 'review.started') || event.task !== task) continue;
    if (isStart) current = numberOf(event);
    const transcript = isStart ? 'transcript.log' : 'review-transcript.log';
    if (current === attempt && file === transcript) agent = event.agent;
  }
  return agent;
}
