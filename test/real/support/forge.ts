// A forge for the pinned gh or glab: a bare repository, and a server on loopback that keeps the rest in memory.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { projectRoot, sandbox } from '../../support/sandbox.ts';
import { gitHubRoutes } from './forge-github.ts';
import { gitLabRoutes } from './forge-gitlab.ts';

const TOKEN = 'dummy-token-of-the-mock-forge';
/** Whatever a client asks for, so that a few items take several pages. */
const PAGE_SIZE = 2;

/** Gives a sandbox `program` (gh or glab), logged in as `me`, and the remote `origin` (o/r) with its `main` pushed. */
export async function forgeFor(box, program = 'gh') {
  const host = program === 'gh' ? 'github.localhost' : '127.0.0.1';
  const forge = modelOf(box, host, program);
  const routes = program === 'gh' ? gitHubRoutes(forge) : gitLabRoutes(forge);
  const server = createServer((request, response) => void answer(forge, routes, request, response));
  const socket = join(box.root, 'forge.sock');
  await once(program === 'gh' ? server.listen(socket) : server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());

  const config = join(box.root, 'forge-config');
  const settings =
    program === 'gh'
      ? `version: "1"\nhttp_unix_socket: ${socket}\n`
      : `check_update: false\ntelemetry: false\nhost: ${host}\nhosts:\n  ${host}:\n    api_host: ${host}:${server.address().port}\n    api_protocol: http\n    token: ${TOKEN}\n`;
  box.write({ [join(config, 'config.yml')]: settings });
  fs.chmodSync(join(config, 'config.yml'), 0o600);
  fs.symlinkSync(join(projectRoot, '.cache/forges/bin', program), join(box.bin, program));
  const quiet = { GH_TELEMETRY: 'false', GH_NO_UPDATE_NOTIFIER: '1' };
  Object.assign(
    box.env,
    program === 'gh'
      ? { ...quiet, GH_CONFIG_DIR: config, GH_HOST: host, GH_TOKEN: TOKEN }
      : { GLAB_CONFIG_DIR: config },
  );

  // In place of ssh, so that fetching and pushing work with a remote that names the forge.
  const transport = join(box.root, 'transport');
  box.write({ [transport]: `#!/bin/sh\ncd '${join(box.root, 'hosted')}' && eval "git \${2#git-}"\n` });
  Object.assign(box.env, { GIT_SSH_COMMAND: transport, GIT_SSH_VARIANT: 'simple' });
  forge.addRemote('origin', 'o');
  box.git('push', '-q', '-u', 'origin', 'main');
  return forge;
}

/** A run of these tasks that has ended, in a new sandbox with a forge. `pr` calls `planfold pr -y --json`. */
export async function runBesideForge(program, tasks) {
  const box = sandbox();
  const forge = await forgeFor(box, program);
  const { branch } = (await box.run(tasks, '--retries', '0')).json;
  const pr = (...flags) => box.planfold('pr', '-y', '--json', ...flags);
  return { box, forge, branch, pr };
}

function modelOf(box, host, program) {
  const bareOf = (owner) => join(box.root, 'hosted', owner, 'r.git');
  const gitOf =
    (owner) =>
    (...args) =>
      execFileSync('git', args, { cwd: bareOf(owner), env: box.env, encoding: 'utf8', stdio: 'pipe' }).trimEnd();
  let lastId = 1000;
  const page = `https://${host}/o/r`;
  const forge = {
    page,
    /** `{ number, url, title, body, draft, state, base, head, owner, threads, jobs }` each. */
    pulls: [],
    issues: [],
    /** Who may do what: `read`, `write` or `admin`. Anyone else is no member. */
    members: { me: 'write', maintainer: 'admin', reader: 'read' },
    /** Each as `METHOD path`. */
    requests: [],
    /** Called with each request, once it has been carried out and before it is answered. It may be async. */
    onRequest: undefined,
    /** Requests that match `when` are refused, until it is unset: `{ when, as: 'rate limit' | 'login' | 'outage' }`. */
    refusing: undefined,
    /** Runs git in the forge's own repository. */
    git: gitOf('o'),
    headOf: (branch, owner = 'o') => gitOf(owner)('for-each-ref', '--format=%(objectname)', `refs/heads/${branch}`),
    commitOf: (pull) => pull.mergedCommit ?? forge.headOf(pull.head, pull.owner),
    /** With another owner, a fork. */
    addRemote(name, owner) {
      box.git('init', '-q', '--bare', bareOf(owner));
      box.git('remote', 'add', name, `git@${host}:${owner}/r.git`);
    },
    /** Gives `origin` the name that its repository had before a rename, by which it can be read but not changed. */
    useOldName() {
      fs.symlinkSync('r.git', join(box.root, 'hosted/o/old.git'));
      box.git('remote', 'set-url', 'origin', `git@${host}:o/old.git`);
    },
    /** Refuses pushes to the branches that fit a shell pattern. */
    protect(pattern) {
      const words =
        program === 'gh'
          ? 'error: GH006: Protected branch update failed for $ref.'
          : 'GitLab: You are not allowed to push code to protected branches on this project.';
      const hook = `#!/bin/sh\nwhile read old new ref; do case $ref in refs/heads/${pattern}) echo "${words}"; exit 1;; esac; done\n`;
      box.write({ [join(bareOf('o'), 'hooks/pre-receive')]: hook });
    },
    addPull(fields) {
      const number = forge.pulls.length + 1;
      const url = `${page}/${program === 'gh' ? 'pull' : '-/merge_requests'}/${number}`;
      forge.pulls.push({ number, url, state: 'open', owner: 'o', threads: [], jobs: [], ...fields });
      return forge.pulls.at(-1);
    },
    /** `subIssues` and `blockedBy` hold numbers, and `comments` holds `{ author, body }`. */
    addIssue(fields) {
      const number = fields.number ?? Math.max(100, ...forge.issues.map((issue) => issue.number)) + 1;
      const url = `${page}${program === 'gh' ? '' : '/-'}/issues/${number}`;
      const empty = { body: '', labels: [], subIssues: [], blockedBy: [], comments: [] };
      forge.issues.push({ number, url, state: 'open', author: 'me', ...empty, ...fields });
      return forge.issues.at(-1);
    },
    /** Starts a thread on the latest pull request as it stands. With no `path` it is a review that asks for changes. */
    comment({ path, line, resolved = false, ...comment }) {
      const pull = forge.pulls.at(-1);
      const thread = { path, line, resolved, commit: forge.commitOf(pull), comments: [] };
      pull.threads.push(thread);
      return forge.reply(thread, comment);
    },
    reply(thread, { author = 'maintainer', body }) {
      thread.comments.push({ id: ++lastId, author, body });
      return thread;
    },
    /** A failed job on the head of the latest pull request. */
    failJob(name, log) {
      const pull = forge.pulls.at(-1);
      pull.jobs.push({ id: ++lastId, name, log, commit: forge.commitOf(pull) });
    },
    /** Merges the latest pull request as one commit, and closes the issues that its body says to. */
    squash() {
      const pull = forge.pulls.at(-1);
      const [base, head] = [forge.headOf(pull.base), forge.commitOf(pull)];
      const tree = forge.git('merge-tree', '--write-tree', base, head);
      const commit = forge.git('commit-tree', tree, '-p', base, '-m', `${pull.title} (#${pull.number})`);
      forge.git('update-ref', `refs/heads/${pull.base}`, commit);
      Object.assign(pull, { state: 'merged', mergedCommit: head });
      const closed = [...pull.body.matchAll(/\b(?:close[sd]?|fix(?:e[sd])?|resolve[sd]?):? +#(\d+)/gi)];
      for (const issue of forge.issues)
        if (closed.some(([, number]) => issue.number === Number(number))) issue.state = 'closed';
    },
  };
  return forge;
}

const REFUSALS = {
  login: { status: 401, json: { message: 'Bad credentials' } },
  moved: { status: 307, headers: { location: '/repositories/1' }, json: { message: 'Moved Permanently' } },
  outage: { status: 502, json: { message: 'Server Error' } },
};

/** A route is a pattern for `METHOD path` and a function that gives `{ json }`, `{ list }`, `{ text }` or nothing. */
async function answer(forge, { routes, rateLimit }, request, response) {
  const url = new URL(request.url, `http://${request.headers.host}`);
  const asked = `${request.method} ${url.pathname.replace(/^\/(api\/v4\/)?/, '')}`;
  const line = asked.replace(/(?<=\/o(\/|%2F))old\b/, 'r');
  const isMoved = line !== asked && request.method !== 'GET';
  const sent = await text(request);
  forge.requests.push(line);
  const isKnown = [request.headers.authorization, request.headers['private-token']].join().includes(TOKEN);
  const refusal = isKnown ? (isMoved && 'moved') || (forge.refusing?.when.test(line) && forge.refusing.as) : 'login';
  const [pattern, route] = routes.find(([each]) => each.test(line)) ?? [];
  const input = { body: sent ? JSON.parse(sent) : {}, query: Object.fromEntries(url.searchParams) };
  const result = refusal
    ? (REFUSALS[refusal] ?? rateLimit)
    : route?.(input, ...pattern.exec(line).slice(1).map(decodeURIComponent));
  await forge.onRequest?.(line);

  const { status = 200, headers = {}, ...content } = result ?? { status: 404, json: { message: 'Not Found' } };
  if (content.list) {
    const page = Number(url.searchParams.get('page') ?? 1);
    const items = content.list.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
    content.json = content.under ? { [content.under]: items } : items;
    url.searchParams.set('page', page + 1);
    if (content.list.length > page * PAGE_SIZE) headers.link = `<${url}>; rel="next"`;
  }
  const type = content.text === undefined ? 'application/json' : 'text/plain';
  response.writeHead(status, { 'content-type': type, ...headers }).end(content.text ?? JSON.stringify(content.json));
}
