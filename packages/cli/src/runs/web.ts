import { basename } from 'node:path';
import { grantInBackground } from '@planfold/app';
import { servePage } from '@planfold/page';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { type Terminal, toned } from '../terminal.ts';
import { onInterrupt } from './signals.ts';

interface Showing {
  root: string;
  folder: string;
  port: number | undefined;
  tunnelHost: string | undefined;
}

/** Serves one run's page until Ctrl-C, which is how it is meant to end. */
export async function showOnPage({ root, folder, port, tunnelHost }: Showing, terminal: Terminal): Promise<ExitCode> {
  const run = basename(folder);
  const page = await servePage({
    root,
    port,
    tunnelHost,
    async steer(agreed, shown) {
      const { told, pid } = await grantInBackground({ cwd: root, env: process.env }, shown, agreed);
      if (pid !== undefined && !['skip', 'tell', 'stop'].includes(agreed.wish.action))
        terminal.say(
          `Process ${pid} is continuing ${basename(shown)}. It goes on without this page; "planfold stop" stops it.`,
        );
      return told;
    },
  });
  page.showRun(folder);
  let stopHandling = (): void => {};
  const interrupted = new Promise((resolve) => (stopHandling = onInterrupt(resolve)));
  terminal.json({ run, url: page.url });
  terminal.say(`${run} is at `, toned('cyan', page.url));
  sayTunnelAddress(page.url, tunnelHost, terminal);
  terminal.say(
    toned(
      'dim',
      "Whoever has this address can steer, merge and push this project's runs. Ctrl-C closes the page and leaves the run as it is.",
    ),
  );
  await interrupted;
  stopHandling();
  await page.close();
  return EXIT.done;
}

export function sayTunnelAddress(url: string, tunnelHost: string | undefined, terminal: Terminal): void {
  if (tunnelHost) terminal.say('Through your tunnel: ', toned('cyan', `https://${tunnelHost}${new URL(url).pathname}`));
}
