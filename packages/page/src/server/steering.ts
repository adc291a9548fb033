// The routes that act on a run, and those that say what may be done.
import { digestOf, foresee, needsAgreement, offersFor, wishSchema } from '@planfold/app';
import { actionsOn, PlanfoldError, printable, spelledOut } from '@planfold/core';
import { Host } from '@planfold/runner';
import type { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import * as z from 'zod';
import type { PageOptions } from './options.ts';
import type { Offers, Question, Refusal } from './protocol.ts';
import { read } from './read.ts';
import type { Subject } from './subject.ts';

const order = z.object({
  /** The run is named, so that a click on a page that is out of date cannot steer another run. */
  run: z.string(),
  request: wishSchema,
  /** Asks for the question even where none is needed. */
  asksFirst: z.boolean().default(false),
  /** The digest of the question that the person has said yes to. */
  agreed: z.string().optional(),
});

const smallBody = bodyLimit({
  maxSize: 64 * 1024,
  onError: (context) => context.json({ error: 'The request is over 64 kB.', hint: 'Shorten the note.' }, 413),
});

export function addSteering(app: Hono, subject: Subject, { root, flags, steer }: PageOptions): void {
  app.get('/:token/api/offers', async (context) => {
    const { folder } = await subject.requireMoment();
    using host = await Host.open(root, process.env);
    return context.json<Offers>(await offersFor(host, folder));
  });

  app.get('/:token/api/actions', async (context) => {
    const { task } = read(z.object({ task: z.string() }), context.req.query());
    const { state, hasWriter } = await subject.requireMoment();
    return context.json({ actions: actionsOn(state, task, hasWriter) });
  });

  app.post('/:token/api/steer', smallBody, async (context) => {
    const { run, request: wish, asksFirst, agreed } = read(order, await context.req.json().catch(() => undefined));
    const { folder, state } = await subject.requireMoment();
    if (run !== state.run) throw new PlanfoldError(`This page now follows ${state.run}.`, 'Nothing was changed.');
    using host = await Host.open(root, process.env);
    const forecast = await foresee(host, folder, wish, flags);
    const digest = digestOf(wish, forecast);
    if (agreed === undefined ? asksFirst || needsAgreement(wish, forecast) : agreed !== digest) {
      const question: Question = {
        digest,
        lines: forecast.lines.map(printable),
        warnings: forecast.warnings.map(printable),
        commands: forecast.commands.map(([label, text]) => [printable(label), spelledOut(text)]),
        document: printable(forecast.document ?? ''),
        needsForce: forecast.needsForce ?? false,
      };
      const error = agreed === undefined ? 'This needs your agreement.' : 'This has changed since you read it.';
      return context.json<Refusal>({ error, hint: 'Nothing was changed.', question }, 400);
    }
    const told = await steer({ wish, forecast }, folder);
    return context.json({ ok: true, ...(told.length > 0 && { told: told.map(printable) }) });
  });
}
