import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import which from 'which';

export const projectRoot = resolve(import.meta.dirname, '../..');
export const binary = join(process.env.PLANFOLD_DIST ?? join(projectRoot, 'dist'), 'planfold.cjs');

const PRECOMPILED = ['--require', join(import.meta.dirname, 'compile-cache.cjs')];

// The only programs on a sandbox's PATH, so that no agent on this machine can be detected.
const TOOLS =
  `git npm npx sh bash env cat cp mv rm rmdir mkdir ln ls touch chmod sleep grep sed awk head tail tr wc sort cut
  true false test echo printf basename dirname readlink uname date seq yes setsid nohup kill ps find xargs diff cmp tee
  mktemp script`.split(/\s+/);
let toolPaths;

/**
 * A scratch folder with its own HOME, PATH and state directory. `repo` holds the given files, committed on `main`
 * unless `git` is false. `$SCRATCH` names a folder outside the repository, where tasks can leave signals.
 */
export function sandbox(files = { 'README.md': 'A project\n' }, { git = true, folder = 'repo' } = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'planfold-test-')));
  const [repo, home, bin, scratch] = [folder, 'home', 'bin', 'scratch'].map((name) => join(root, name));
  for (const path of [repo, home, bin, scratch]) fs.mkdirSync(path, { recursive: true });
  toolPaths ??= TOOLS.map((name) => [name, which.sync(name, { nothrow: true })]).filter(([, path]) => path);
  for (const [name, path] of [['node', process.execPath], ...toolPaths]) fs.symlinkSync(path, join(bin, name));
  fs.writeFileSync(
    join(home, '.gitconfig'),
    '[user]\nname = Test\nemail = test@example.com\n[init]\ndefaultBranch = main\n[gc]\nauto = 0\n[maintenance]\nauto = false\n',
  );
  const env = {
    PATH: bin,
    HOME: home,
    SCRATCH: scratch,
    XDG_STATE_HOME: join(root, 'state'),
    GIT_CONFIG_NOSYSTEM: '1',
    LANG: 'C.UTF-8',
    npm_config_update_notifier: 'false',
  };
  const children = [];

  const box = {
    root,
    repo,
    home,
    bin,
    scratch,
    env,
    /** A command that planfold is started through. */
    launcher: [],
    /** Writes files, relative to the repository. A value that is no string or buffer is written as JSON. */
    write(contents) {
      for (const [name, content] of Object.entries(contents)) {
        const path = resolve(repo, name);
        const data =
          typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 2);
        fs.mkdirSync(dirname(path), { recursive: true });
        fs.writeFileSync(path, data, { mode: String(data).startsWith('#!') ? 0o755 : 0o644 });
      }
    },
    read: (name) => fs.readFileSync(resolve(repo, name), 'utf8'),
    exists: (name) => fs.existsSync(resolve(repo, name)),
    git: (...args) => execFileSync('git', args, { cwd: repo, env, encoding: 'utf8', stdio: 'pipe' }).trimEnd(),
    commit(contents, message = 'chore: set up') {
      box.write(contents);
      box.git('add', '-A');
      box.git('commit', '-q', '--allow-empty', '--no-verify', '-m', message);
    },
    /** Writes a plan outside the repository and returns its path. Titles default to the id. */
    plan(tasks, name = 'plan.json') {
      const path = join(root, name);
      box.write({ [path]: { tasks: tasks.map((task) => ({ title: `Do ${task.id}`, ...task })) } });
      return path;
    },
    /** Starts planfold. `done` resolves when it exits; `output()` is what it has printed so far. */
    start(args, { cwd = repo, env: extra = {}, nodeArgs = [], program = binary } = {}) {
      const [command, ...words] = [...box.launcher, process.execPath, ...PRECOMPILED, ...nodeArgs, program, ...args];
      const child = spawn(command, words, {
        cwd,
        env: { ...env, ...extra },
        stdio: ['ignore', 'pipe', 'pipe'],
      });
      const printed = { stdout: '', stderr: '' };
      for (const name of ['stdout', 'stderr'])
        child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
      const output = () => printed.stdout + printed.stderr;
      const done = new Promise((finish) =>
        child.on('close', (code, signal) => {
          const json = args.includes('--json') && !signal ? parseOrUndefined(printed.stdout) : undefined;
          finish({ code, signal, ...printed, output: output(), json });
        }),
      );
      children.push({ child, done });
      return { child, done, output };
    },
    planfold: (...args) => box.start(args).done,
    /** Runs a plan of these tasks with `-y --json`. `task(id)` picks one from the result. */
    async run(tasks, ...flags) {
      return withTasks(await box.planfold('run', box.plan(tasks), '-y', '--json', ...flags));
    },
    runFolder(run) {
      const runs = join(repo, '.workflow/.execution');
      return join(runs, run ?? fs.readdirSync(runs).find((name) => name.startsWith('EXEC-')));
    },
    /** The whole lines of a run's log. The default is the only run. */
    events(run) {
      const lines = box.read(join(box.runFolder(run), 'executions.ndjson')).split('\n');
      return lines.slice(0, -1).map((line) => JSON.parse(line));
    },
    /** Lets a task that is in `waitFor(name)` go on. */
    signal: (name) => fs.writeFileSync(join(scratch, name), ''),
    signalled: (name) => until(() => fs.existsSync(join(scratch, name)), `the signal ${name}`),
  };

  onTestFinished(async () => {
    for (const { child } of children) child.kill('SIGTERM');
    await Promise.all(children.map(({ done }) => done));
    fs.rmSync(root, { recursive: true, force: true, maxRetries: 3 });
  });
  box.write(files);
  if (git) {
    box.git('init', '-q');
    if (Object.keys(files).length > 0) box.commit({});
  }
  return box;
}

export function withTasks(result) {
  const task = (id) => {
    if (!result.json?.tasks) throw new Error(`planfold printed no tasks (exit ${result.code}):\n${result.output}`);
    return result.json.tasks.find((candidate) => candidate.id === id);
  };
  return { ...result, task };
}

/** Shell text that leaves a signal, and shell text that waits for one. They order races without guessing at times. */
export const signal = (name) => `touch "$SCRATCH/${name}"`;
export const waitFor = (name) =>
  `{ n=0; until [ -e "$SCRATCH/${name}" ]; do n=$((n+1)); [ $n -lt 2000 ] || exit 99; sleep 0.03; done; }`;

/** Polls until the condition holds. A condition that throws, such as on a file yet to be written, does not hold. */
export async function until(condition, what = String(condition)) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(20)) {
    const value = await Promise.resolve()
      .then(condition)
      .catch(() => false);
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

function parseOrUndefined(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
