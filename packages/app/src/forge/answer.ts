// What `gh api` and `glab api` print, and what a person can do about a refusal.
import { isList, isObject, oneLine, PlanfoldError } from '@planfold/core';

export interface Answer {
  status: number;
  /** By their names in lower case. */
  headers: Map<string, string>;
  body: string;
}

export class Refusal extends PlanfoldError {
  constructor(
    message: string,
    hint: string,
    /** What was asked for is not there, or is hidden from this user. Asking again would not help. */
    readonly isAbsence = false,
  ) {
    super(message, hint, 'unfinished');
  }
}

/** Null when the forge was not reached. */
export function answerIn(stdout: string): Answer | null {
  const [opening, status, lines = ''] = /^HTTP\/\S+ (\d{3}).*\r?\n((?:.+\r?\n)*)\r?\n/.exec(stdout) ?? [];
  if (opening === undefined) return null;
  const headers = [...lines.matchAll(/^([^:\n]+): *(.*)/gm)].map(
    ([, name = '', value = '']) => [name.toLowerCase(), value] as const,
  );
  return { status: Number(status), headers: new Map(headers), body: stdout.slice(opening.length) };
}

interface Caller {
  program: string;
  host: string;
}

export function notLoggedIn({ program, host }: Caller): Refusal {
  return new Refusal(
    `${program} is not logged in to ${host}, or its login has expired.`,
    `Log in with "${program} auth login --hostname ${host}", then run the command again.`,
  );
}

export function refusalOf(caller: Caller, answer: Answer | null, stderr: string, now = Date.now()): Refusal {
  const { program, host } = caller;
  if (answer ? answer.status === 401 : /auth login|unauthenticated/i.test(stderr)) return notLoggedIn(caller);
  if (!answer) {
    const message = `${program} could not reach ${host}: ${oneLine(stderr, 300)}`;
    return new Refusal(message, 'Put that right, then run the command again.');
  }
  const { status, headers } = answer;
  const said = oneLine(messagesIn(answer.body) || stderr, 400);
  if (status === 429 || /rate limit/i.test(said)) {
    const reset = headers.get('x-ratelimit-remaining') === '0' ? headers.get('x-ratelimit-reset') : undefined;
    const at =
      now + Number(headers.get('retry-after')) * 1000 || Number(reset ?? headers.get('ratelimit-reset')) * 1000;
    const when = at ? `after ${new Date(at).toISOString().slice(11, 19)} UTC` : 'in a few minutes';
    return new Refusal(`The rate limit of ${host} is used up.`, `Run the command again ${when}.`);
  }
  const isAbsence = [403, 404, 410].includes(status);
  const hint = /draft/i.test(said)
    ? 'Pass --ready to open it as no draft.'
    : isAbsence
      ? `See whether the account in "${program} auth status" may do that in this repository.`
      : status >= 500
        ? 'Run the command again in a few minutes.'
        : 'Put that right, then run the command again.';
  return new Refusal(`${host} refused (HTTP ${status}): ${said}`, hint, isAbsence);
}

/** Each forge has several shapes for an error. */
function messagesIn(body: string): string {
  const textsOf = (value: unknown): string[] => {
    if (isList(value)) return value.flatMap(textsOf);
    if (isObject(value)) return [value.message, value.error, value.errors].flatMap(textsOf);
    return typeof value === 'string' ? [value] : [];
  };
  try {
    return textsOf(JSON.parse(body)).join(': ');
  } catch {
    return '';
  }
}
