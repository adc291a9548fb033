import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

let browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ['--disable-gpu', '--disable-quic'] });
});
afterAll(() => browser?.close());

/** Opens a tab. The test fails if the page throws, breaks its own policy or asks another host for anything. */
export async function openPage(url) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 860 } });
  page.setDefaultTimeout(60_000);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(`a script ran: ${dialog.message()}`) && dialog.dismiss());
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => request.url().startsWith(url) || faults.push(`it asked for ${request.url()}`));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return {
    page,
    panel: page.getByRole('complementary', { name: 'Task' }),
    button: (name) => page.getByRole('button', { name, exact: true }),
    /** Waits until the task's node in the graph has this status. */
    nodeIs: (id, status) => page.locator(`.node.${status}[title^="${id}: "]`).waitFor(),
    runIs: (status) => page.getByRole('status').getByText(status, { exact: true }).waitFor(),
  };
}

/** Another loopback port that leads to the page at `url`, and that can be cut and mended. */
export async function breakableLink(url) {
  const target = new URL(url);
  const sockets = new Set();
  let isCut = false;
  const server = createServer((near) => {
    if (isCut) return near.destroy();
    const far = connect(target.port, target.hostname);
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => {
    isCut = true;
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    cut();
    server.close();
  });
  return { url: `http://127.0.0.1:${server.address().port}${target.pathname}`, cut, mend: () => (isCut = false) };
}
