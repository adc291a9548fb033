// A forge's API, reached through the user's own gh or glab, so that planfold never sees their token.
// Only `api` is used: it is the same in every version of both, and it tells why a request was refused.
import { spawn } from 'node:child_process';
import type { Environment } from '@planfold/agents';
import { oneLine, PlanfoldError } from '@planfold/core';
import * as z from 'zod';
import { type Answer, answerIn, Refusal, refusalOf } from './answer.ts';

export type Program = 'gh' | 'glab';

export interface Calling {
  cwd: string;
  env: Environment;
  signal: AbortSignal;
  /** An open lock. The program inherits it, so a request that outlives a killed planfold ends before the next begins. */
  holds?: number | undefined;
}

const PATIENCE_MS = 120_000;
const PAGE_SIZE = 100;
const PLAIN_OUTPUT = { NO_COLOR: '1', CLICOLOR_FORCE: undefined, GH_FORCE_TTY: undefined, GH_PROMPT_DISABLED: '1' };
const FOR_ESCAPES = '--allow-escape-sequences';

export class Client {
  constructor(
    readonly program: Program,
    readonly host: string,
    private readonly calling: Calling,
  ) {}

  async get<Value>(path: string, schema: z.ZodType<Value>): Promise<Value> {
    return this.#parsed(await this.#request('GET', path), schema);
  }

  /** Null when it is not there, or not for this user to see. */
  find<Value>(path: string, schema: z.ZodType<Value>): Promise<Value | null> {
    return this.get(path, schema).catch(unlessAbsent);
  }

  async send<Value>(method: string, path: string, body: object, schema: z.ZodType<Value>): Promise<Value> {
    return this.#parsed(await this.#request(method, path, body), schema);
  }

  list<Item>(path: string, item: z.ZodType<Item>): Promise<Item[]> {
    return this.pages(path, z.array(item));
  }

  /** The items of every page. */
  async pages<Item>(path: string, page: z.ZodType<Item[]>): Promise<Item[]> {
    const items: Item[] = [];
    for (let number = 1; ; number++) {
      const paging = `${path.includes('?') ? '&' : '?'}per_page=${PAGE_SIZE}&page=${number}`;
      const answer = await this.#request('GET', path + paging);
      items.push(...this.#parsed(answer, page));
      if (!answer.headers.get('link')?.includes('rel="next"') && !answer.headers.get('x-next-page')) return items;
    }
  }

  /** A CI job's log, colours and all. Null when the forge has none to give. */
  log(path: string): Promise<string | null> {
    return this.#request('GET', path).then(({ body }) => body, unlessAbsent);
  }

  /** Whether its user has ever logged in to this host with it. A login that has expired counts. */
  async knowsHost(): Promise<boolean> {
    const { code, stdout, stderr } = await this.#start(['auth', 'status', '--hostname', this.host]);
    const said = oneLine(stdout + stderr);
    return code === 0 || !/not logged into any|has not been authenticated|not found among authenticated/i.test(said);
  }

  async #request(method: string, path: string, body?: object): Promise<Answer> {
    const args = ['api', '--hostname', this.host, '--include', '--method', method, path];
    if (body) args.push('--header', 'Content-Type: application/json', '--input', '-');
    let result = await this.#start(args, body && JSON.stringify(body));
    // A recent gh prints a coloured log only when asked to, with a flag that an older one does not know.
    if (method === 'GET' && result.code !== 0 && result.stderr.includes(FOR_ESCAPES))
      result = await this.#start([...args, FOR_ESCAPES]);
    const answer = answerIn(result.stdout);
    if (result.code === 0 && answer) return answer;
    throw refusalOf(this, answer, result.stderr);
  }

  #parsed<Value>({ body }: Answer, schema: z.ZodType<Value>): Value {
    try {
      return schema.parse(JSON.parse(body));
    } catch {
      throw new PlanfoldError(
        `${this.host} gave an answer that planfold cannot read: ${oneLine(body, 200)}`,
        `See whether "${this.program} api user" works, then run the command again.`,
        'unfinished',
      );
    }
  }

  #start(args: readonly string[], input = ''): Promise<{ code: number | null; stdout: string; stderr: string }> {
    const { cwd, env, signal, holds } = this.calling;
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const child = spawn(this.program, args, {
        cwd,
        env: { ...env, ...PLAIN_OUTPUT },
        stdio: ['pipe', 'pipe', 'pipe', holds ?? 'ignore'],
        signal,
        timeout: PATIENCE_MS,
      });
      const printed = { stdout: '', stderr: '' };
      for (const name of ['stdout', 'stderr'] as const)
        child[name]?.setEncoding('utf8').on('data', (text: string) => (printed[name] += text));
      child.stdin?.on('error', () => {}).end(input);
      child.on('error', (error) => reject(signal.aborted ? (signal.reason as Error) : error));
      child.on('close', (code) =>
        resolve({ code, ...printed, ...(child.killed && { stderr: `no answer in ${PATIENCE_MS / 1000} seconds` }) }),
      );
    });
  }
}

export function unlessAbsent(error: unknown): null {
  if (error instanceof Refusal && error.isAbsence) return null;
  throw error;
}
