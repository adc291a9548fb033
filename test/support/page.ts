import { request } from 'node:http';
import { onTestFinished } from 'vitest';
import { until } from './sandbox.ts';

/** Starts `status --web`, and resolves once it has printed its address. */
export async function servedPage(box, ...args) {
  const server = box.start(['status', '--web', ...args]);
  const url = await until(() => /http:\S+/.exec(server.output())?.[0], 'the address of the page');
  return { ...server, url };
}

/** Unlike fetch, it sends the path and any header as given. It always connects to the server at `url`. */
export function ask(url, path, { method = 'GET', headers = {}, body } = {}) {
  const { hostname, port, pathname } = new URL(url);
  return new Promise((resolve, reject) => {
    const options = { hostname, port, path: path.startsWith('/') ? path : pathname + path, method, headers };
    const sent = request({ ...options, agent: false }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      const json = response.headers['content-type']?.includes('json') ? JSON.parse(text) : undefined;
      resolve({ status: response.statusCode, headers: response.headers, text, json });
    });
    sent.on('error', reject).end(typeof body === 'object' ? JSON.stringify(body) : body);
  });
}

/** The server-sent events of a route so far. The list grows as more arrive. */
export function listen(url, path) {
  const messages = [];
  let unread = '';
  const sent = request(url + path, { agent: false }, (response) =>
    response
      .setEncoding('utf8')
      .on('error', () => {})
      .on('data', (text) => {
        const whole = (unread + text).split('\n\n');
        unread = whole.pop();
        messages.push(...whole.map((message) => JSON.parse(/^data: (.*)$/m.exec(message)[1])));
      }),
  );
  sent.on('error', () => {}).end();
  onTestFinished(() => void sent.destroy());
  return messages;
}
