// Where notices go. A topic or a webhook's address is a secret, so no message here repeats what it was given.
import { isObject, PlanfoldError } from '@planfold/core';
import type { Environment } from '@planfold/agents';
import { ownSettingsFile, readJsonFile } from '@planfold/runner';

const PUBLIC_NTFY = 'https://ntfy.sh/';
const TOPIC = /^[\w-]{1,64}$/;
const FORMS = 'Give desktop, ntfy:TOPIC, ntfy:https://SERVER/TOPIC, the https:// address of a webhook, or none.';

interface Address {
  url: string;
  authorization: string | undefined;
  /** What no output may show. */
  secrets: string[];
}

export type Destination =
  { kind: 'desktop' } | ({ kind: 'webhook' } & Address) | ({ kind: 'ntfy'; topic: string } & Address);

/** `place` says where they were written. */
export function destinationsFrom(given: unknown, place: string): Destination[] {
  const texts = [...new Set([given].flat())];
  return texts.flatMap((text, index) => {
    const trimmed = typeof text === 'string' ? text.trim() : '';
    if (trimmed === 'none') return [];
    const destination = parse(trimmed);
    if (destination) return destination;
    const which = texts.length > 1 ? `value ${index + 1}` : 'the value';
    throw new PlanfoldError(
      `${place}: ${which} is no place to send a notice to. It is not shown, as it may be a secret.`,
      FORMS,
    );
  });
}

export function ownDestinations(env: Environment): Destination[] {
  const path = ownSettingsFile(env, 'notify.json');
  const refusal = new PlanfoldError(`${path} cannot be read as {"notify": ["desktop"]}.`, FORMS);
  let settings: unknown;
  try {
    settings = readJsonFile(path) ?? {};
  } catch {
    // A syntax error quotes the text around it.
    throw refusal;
  }
  if (!isObject(settings) || Object.keys(settings).some((key) => key !== 'notify')) throw refusal;
  return destinationsFrom(settings.notify ?? [], path);
}

function parse(text: string): Destination | null {
  if (text === 'desktop') return { kind: 'desktop' };
  const named = /^ntfy:(.*)/s.exec(text)?.[1];
  const address = named !== undefined && TOPIC.test(named) ? PUBLIC_NTFY + named : (named ?? text);
  if (!/^https?:\/\/\S+$/i.test(address) || !URL.canParse(address)) return null;
  const url = new URL(address);
  const [user, password] = [decoded(url.username), decoded(url.password)];
  const authorization = user || password ? `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` : undefined;
  // fetch refuses an address that holds a login.
  url.username = url.password = '';
  const secrets = [address, url.href, password];
  if (named === undefined && !url.href.startsWith(PUBLIC_NTFY))
    return { kind: 'webhook', url: url.href, authorization, secrets: [...secrets, url.pathname + url.search] };

  const [, folder = '', topic = ''] = /^(.*\/)([^/]+)\/?$/.exec(url.pathname) ?? [];
  if (!TOPIC.test(topic)) return null;
  url.pathname = folder;
  return { kind: 'ntfy', url: url.href, topic, authorization, secrets: [...secrets, topic] };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
