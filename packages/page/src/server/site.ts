// The page of the run that is followed, and below it, at runs/ID/, that of each other run of the project.
import { basename } from 'node:path';
import { absentPerson, listAllRuns } from '@planfold/app';
import { listRuns } from '@planfold/runner';
import type { Hono } from 'hono';
import { readAssets } from './assets.ts';
import type { PageOptions } from './options.ts';
import type { RunLine } from './protocol.ts';
import { routesFor } from './routes.ts';
import { Subject } from './subject.ts';

const OTHER_RUN = /^(\/[^/]+)\/runs\/([^/]+)(?=\/)/;

/** The guard has passed each request before it comes here. */
export function siteFor(followed: Subject, options: PageOptions): (request: Request) => Response | Promise<Response> {
  const { root } = options;
  const assets = readAssets();
  const routesOf = (subject: Subject, own: PageOptions): Hono =>
    routesFor(subject, own, assets, ({ url }) => new URL(url).pathname.replace(OTHER_RUN, '$1')).get(
      '/:token/api/runs',
      async (context) => {
        const { runs } = await listAllRuns({ cwd: root, env: process.env, person: absentPerson });
        return context.json<{ runs: RunLine[] }>({ runs });
      },
    );
  const main = routesOf(followed, options);
  const others = new Map<string, Hono>();

  function routesOfOther(run: string): Hono | undefined {
    const folder = others.has(run)
      ? undefined
      : listRuns(root, '').find((each) => encodeURIComponent(basename(each)) === run);
    if (folder !== undefined) {
      const subject = new Subject();
      subject.showRun(folder);
      // A watch's flags are for its own run.
      others.set(run, routesOf(subject, { ...options, flags: {} }));
    }
    return others.get(run);
  }

  return (request) => {
    const run = OTHER_RUN.exec(new URL(request.url).pathname)?.[2];
    const routes = run === undefined ? main : routesOfOther(run);
    return routes?.fetch(request) ?? new Response('This project has no such run.\n', { status: 404 });
  };
}
