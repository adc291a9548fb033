// What helpers are asked, in git's own protocols. Each function returns null or false when the caller has to ask git.
import { randomUUID } from 'node:crypto';
import { type Git, isObjectId } from '../git.ts';
import { helpersOf, type Service } from './helpers.ts';

export const CAT_FILE = { args: ['cat-file', '--batch-command'] };
const UPDATE_REF = { args: ['update-ref', '-m', 'planfold', '-z', '--stdin'] };
/** A branch has a reflog, and git reads the clock only for a process's first entry. */
const UPDATE_BRANCH = { ...UPDATE_REF, lifeMs: 2000 };
/** What these name can never change, as it can for a ref. */
const FIXED_REQUEST = /^\w+ [0-9a-f]{40,64}(\^\{tree\}|:[^.].*|:\.\w.*)?$/;

/** No file holds this line, so it shows where a reply ends. */
function newMark(): string {
  return `mark-${randomUUID()}`;
}

/** Each request is `info NAME` or `contents NAME`. */
export async function catObjects(git: Git, requests: readonly string[]): Promise<Buffer | null> {
  if (!requests.every((request) => FIXED_REQUEST.test(request))) return null;
  const mark = newMark();
  const input = [...requests, `info ${mark}`, ''].join('\n');
  const reply = await helpersOf(git)?.ask(CAT_FILE, input, `${mark} missing\n`);
  return reply?.isWhole ? reply.output : null;
}

export async function treesOf(git: Git, names: readonly string[]): Promise<string[] | null> {
  const output = await catObjects(
    git,
    names.map((name) => `info ${name}^{tree}`),
  );
  const trees = output?.toString().match(/^\w+(?= tree \d+$)/gm);
  return trees?.length === names.length ? trees : null;
}

/** `service` is a `diff-tree --stdin`. */
export async function diffTrees(
  git: Git,
  service: Service,
  ends: [from: string, to: string],
  maxBytes?: number,
): Promise<Buffer | null> {
  const trees = await treesOf(git, ends);
  if (!trees) return null;
  // Git repeats both lines, but the first only if it can read the trees.
  const [request, mark] = [`${trees.join(' ')}\n`, `${newMark()}\n`];
  const reply = await helpersOf(git)?.ask(service, request + mark, mark, maxBytes && maxBytes + request.length);
  const isAnswered = reply?.isWhole && reply.output.toString('latin1', 0, request.length) === request;
  return isAnswered ? reply.output.subarray(request.length) : null;
}

/** Compare-and-swap, synced as any other. Whether the ref has been moved. */
export async function swapRef(git: Git, ref: string, to: string, from: string | null): Promise<boolean> {
  if (![to, from ?? to].every(isObjectId) || ref.includes('\0')) return false;
  const change = from === null ? [`create ${ref}`, to] : [`update ${ref}`, to, from];
  const input = ['start', ...change, 'prepare', 'commit', ''].join('\0');
  const service = ref.startsWith('refs/heads/') ? UPDATE_BRANCH : UPDATE_REF;
  const reply = await helpersOf(git)?.ask(service, input, 'commit: ok\n');
  if (!reply?.output.includes('prepare: ok\n')) return false;
  // It had the ref locked at `from`, and may have died between moving it and saying so.
  return reply.isWhole || (await git.find(['rev-parse', '--verify', '--quiet', '--end-of-options', ref])) === to;
}
