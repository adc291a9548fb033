import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { hasCode, messageOf, PlanfoldError } from '@planfold/core';
import { reasonToRefuse, SAFETY_HEADERS } from './guard.ts';
import type { Page, PageOptions } from './options.ts';
import { siteFor } from './site.ts';
import { Subject } from './subject.ts';

const LOOPBACK = '127.0.0.1';

export async function servePage(options: PageOptions): Promise<Page> {
  const token = randomBytes(16).toString('hex');
  const subject = new Subject();
  const answer = getRequestListener(siteFor(subject, options), { overrideGlobalObjects: false });
  // Node's check for slow requests is a timer that would wake an idle daemon every half minute.
  const server = createServer({ connectionsCheckingInterval: 2 ** 31 - 1 }, (request, response) => {
    for (const [name, value] of Object.entries(SAFETY_HEADERS)) response.setHeader(name, value);
    const reason = reasonToRefuse(request, token, options.tunnelHost);
    if (reason === null) void answer(request, response);
    else response.writeHead(403, { 'Content-Type': 'text/plain' }).end(`${reason}\n`);
  });
  await once(server.listen(options.port ?? 0, LOOPBACK), 'listening').catch((error: unknown) => {
    const cause = hasCode(error, 'EADDRINUSE') ? 'another program is using it' : messageOf(error);
    throw new PlanfoldError(
      `The page cannot be served on port ${options.port ?? 0}: ${cause}.`,
      'Choose another with --port, or leave that out to take any free one.',
    );
  });

  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${token}/`,
    showRun: (folder) => subject.showRun(folder),
    showPlan: (saved) => subject.showPlan(saved),
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
