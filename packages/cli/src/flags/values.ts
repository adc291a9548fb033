import type { RedoNote } from '@planfold/core';
import { HOST_FORMS, isHostPattern } from '@planfold/core';
import { InvalidArgumentError } from 'commander';

export function wholeNumberFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number, ${least} or more.`);
  };
}

export function positiveNumber(text: string): number {
  const value = Number(text.replace(/^\$/, ''));
  if (value > 0 && value <= 2_000_000) return value;
  throw new InvalidArgumentError('Give a number above 0 and up to 2000000.');
}

/** The flag may be repeated as well. */
export function commaSeparated(text: string, earlier: string[] = []): string[] {
  const items = text.split(',').map((item) => item.trim());
  return [...earlier, ...items.filter((item) => item !== '')];
}

export function portNumber(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a port from 1 to 65535, or 0 for any free one.');
}

export function hostName(text: string): string {
  if (/^[a-z\d]([a-z\d.-]*[a-z\d])?(:\d{1,5})?$/i.test(text)) return text.toLowerCase().replace(/:443$/, '');
  throw new InvalidArgumentError('Give one host name, with no scheme, path or wildcard, as in laptop.example.net.');
}

export function serverAddress(text: string): string {
  if (/^(\[[\da-f:]+\]|[\w.-]+)(:\d+)?$/i.test(text.trim())) return text.trim();
  throw new InvalidArgumentError('Give a host and a port, with no scheme, as in localhost:7233.');
}

export function notBlank(text: string): string {
  if (text.trim() !== '') return text.trim();
  throw new InvalidArgumentError('It must not be empty.');
}

export function hostList(text: string, earlier?: string[]): string[] {
  const hosts = commaSeparated(text, earlier);
  const wrong = hosts.find((host) => !isHostPattern(host));
  if (wrong === undefined) return hosts;
  throw new InvalidArgumentError(`"${wrong}" is no host: ${HOST_FORMS}.`);
}

/** `src/cart.ts:40: This can throw`, as compilers and grep name a place. The flag may be given more than once. */
export function noteOnLine(value: string, earlier: RedoNote[] = []): RedoNote[] {
  const [, path, line, text] = /^(.+?):(\d+)(?::\d+)?(?::\s*|\s+)(\S.*)$/s.exec(value) ?? [];
  if (path === undefined || text === undefined)
    throw new InvalidArgumentError('It takes a file, a line and the note, as in "src/cart.ts:40: This can throw".');
  return [...earlier, { path, line: Number(line), text }];
}
