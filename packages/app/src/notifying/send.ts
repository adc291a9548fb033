// One notice to one destination. A notice quotes agents, so each kind gets it in a form that can only be text.
import { isObject, keepStart, type Notice } from '@planfold/core';
import type { Host } from '@planfold/runner';
import type { Destination } from './destinations.ts';

const PATIENCE_MS = 5000;
/** At four bytes each, this is within ntfy's 4,096. */
const MOST_CHARACTERS = 1000;
const NO_ANSWER = `there was no answer within ${PATIENCE_MS / 1000} seconds`;
const APPLE_SCRIPT = ['on run argv', 'display notification (item 2 of argv) with title (item 1 of argv)', 'end run'];

/** Null once it is sent, or why it was not, in words that hold no part of the address. */
export function send(host: Host, destination: Destination, notice: Notice): Promise<string | null> {
  return destination.kind === 'desktop' ? show(host, notice) : post(destination, notice);
}

function textOf({ lines }: Notice): string {
  return keepStart(lines.join('\n'), MOST_CHARACTERS);
}

function withEntities(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

export function desktopCommand(notice: Notice, platform: string): { program: string; args: string[] } {
  if (platform === 'darwin')
    return {
      program: 'osascript',
      args: [...APPLE_SCRIPT.flatMap((line) => ['-e', line]), notice.title, textOf(notice)],
    };
  // notify-send reads backslash escapes in the body, and the desktop reads markup there.
  const body = withEntities(textOf(notice)).replaceAll('\\', '\\\\');
  return { program: 'notify-send', args: ['--app-name=planfold', '--', notice.title, body] };
}

async function show({ processes, root, env }: Host, notice: Notice): Promise<string | null> {
  const command = desktopCommand(notice, process.platform);
  const { signal } = new AbortController();
  const { ending, exitCode } = await processes.run({ command, cwd: root, env, timeoutMs: PATIENCE_MS, signal });
  if (ending === 'timeout') return NO_ANSWER;
  if (ending === 'not-started') return `there is no ${command.program} on PATH`;
  return exitCode === 0 ? null : `${command.program} failed with exit code ${exitCode}`;
}

export function bodyFor(destination: Destination, notice: Notice): object {
  const { title, needsPerson } = notice;
  if (destination.kind === 'ntfy')
    return { topic: destination.topic, title, message: textOf(notice), priority: needsPerson ? 4 : 3 };
  // Some that take Slack's format let a bare @channel call everybody. A space of no width parts it.
  const text = withEntities(`${title}\n${textOf(notice)}`).replaceAll('@', '@\u200b');
  return { text, mrkdwn: false, unfurl_links: false, unfurl_media: false };
}

async function post(destination: Exclude<Destination, { kind: 'desktop' }>, notice: Notice): Promise<string | null> {
  const { url, authorization } = destination;
  const signal = AbortSignal.timeout(PATIENCE_MS);
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(authorization && { authorization }) },
      body: JSON.stringify(bodyFor(destination, notice)),
      // The notice goes where the user said, and nowhere else.
      redirect: 'manual',
      signal,
    });
    await response.body?.cancel();
    return response.ok ? null : `it answered with status ${response.status}`;
  } catch (error) {
    if (signal.aborted) return NO_ANSWER;
    const code = error instanceof Error && isObject(error.cause) ? error.cause.code : undefined;
    return `it could not be reached${typeof code === 'string' ? ` (${code})` : ''}`;
  }
}
