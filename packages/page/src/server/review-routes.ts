import {
  changedFilesOf,
  exhibitsOf,
  hunksOfFile,
  markSeen,
  partsOfBranch,
  placeOfComment,
  type Reviewed,
  withLaterCommits,
} from '@planfold/app';
import { Host } from '@planfold/runner';
import { Hono } from 'hono';
import * as z from 'zod';
import { read } from './read.ts';
import type { Subject } from './subject.ts';

const whole = z.coerce.number().int();
const atEvent = z.object({ seq: whole.min(1).optional() });
const aboutTask = z.object({ task: z.string() });
const part = z.object({ task: z.string().optional(), attempt: whole.optional(), commit: z.string().optional() });
const file = part.extend({ to: z.string(), path: z.string(), movedFrom: z.string().optional() });
const line = z.object({ hunk: whole, row: whole });
const mark = z.object({ fingerprint: z.string(), isSeen: z.stringbool() });

/** What a review reads, and its marks. A comment becomes a `redo`, which goes the way of every other action. */
export function reviewRoutes(subject: Subject, root: string): Hono {
  const app = new Hono();
  const answer = (route: string, find: (run: Reviewed, query: unknown) => object | Promise<object>): void =>
    void app.get(route, async (context) => {
      const query = context.req.query();
      const { folder, history, hasWriter, ...moment } = await subject.requireMoment(read(atEvent, query).seq);
      using host = await Host.open(root, process.env);
      // A writer moves the branch before it logs that, and an earlier event counts as having one.
      const state = hasWriter ? moment.state : await withLaterCommits(host, moment.state);
      return context.json(await find({ host, folder, state, events: history.events }, query));
    });

  answer('/parts', ({ state }) => partsOfBranch(state));
  answer('/files', (run, query) => changedFilesOf(run, read(part, query)));
  answer('/hunks', (run, query) => hunksOfFile(run, read(file, query)));
  answer('/place', (run, query) => placeOfComment(run, read(file, query), read(line, query)));
  answer('/exhibits', (run, query) => exhibitsOf(run, read(aboutTask, query).task));
  app.post('/seen', async (context) => {
    const { fingerprint, isSeen } = read(mark, context.req.query());
    markSeen((await subject.requireMoment()).folder, fingerprint, isSeen);
    return context.json({ ok: true });
  });
  return app;
}
