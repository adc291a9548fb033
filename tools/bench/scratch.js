// Projects to measure in. They have a HOME and an environment of their own, so no setting of the user's has a say.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import which from 'which';

export const BINARY = join(process.env.PLANFOLD_DIST ?? join(import.meta.dirname, '../../dist'), 'planfold.cjs');
/** All that is on PATH, so no installed agent is detected. */
const TOOLS = ['git', 'sh', 'bash', 'env', 'sleep', 'true', 'make', 'npm'];
const COUNT_GIT = join(import.meta.dirname, '../../test/support/count-git.cjs');
const made = [];

export function removeScratch() {
  for (const root of made.splice(0)) fs.rmSync(root, { recursive: true, force: true, maxRetries: 3 });
}

export class Scratch {
  root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'planfold-bench-')));
  project = join(this.root, 'project');
  env = { PATH: join(this.root, 'bin'), HOME: this.root, GIT_CONFIG_NOSYSTEM: '1', LANG: 'C.UTF-8' };

  constructor({ files = { 'README.md': 'A project\n' }, git = true, tools = [] } = {}) {
    made.push(this.root);
    fs.mkdirSync(this.env.PATH);
    fs.symlinkSync(process.execPath, join(this.env.PATH, 'node'));
    for (const name of new Set([...TOOLS, ...tools])) {
      const path = which.sync(name, { nothrow: true });
      if (path && name !== 'node') fs.symlinkSync(path, join(this.env.PATH, name));
    }
    this.write({ ...files, '../.gitconfig': '[user]\nname = Bench\nemail = bench@example.com\n[gc]\nauto = 0\n' });
    if (!git) return;
    this.git('init', '-q', '-b', 'main');
    this.git('add', '-A');
    this.git('commit', '-q', '-m', 'chore: start');
  }

  /** From the project's folder. What is not a string is written as JSON. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      const path = join(this.project, name);
      fs.mkdirSync(dirname(path), { recursive: true });
      fs.writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content, null, 2));
    }
  }

  /** Writes a plan outside the project, and returns its path. */
  plan(tasks, name = 'plan') {
    this.write({ [`../plans/${name}.json`]: { tasks: tasks.map((task) => ({ title: `Do ${task.id}`, ...task })) } });
    return join(this.root, 'plans', `${name}.json`);
  }

  git(...args) {
    return execFileSync('git', args, { cwd: this.project, env: this.env, encoding: 'utf8' }).trim();
  }

  /** The milliseconds that a program takes. One that fails has not done the work, so that throws. */
  time(program, args, env = {}) {
    const options = { cwd: this.project, env: { ...this.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] };
    const began = performance.now();
    const { status, error, stdout, stderr } = spawnSync(program, args, { ...options, maxBuffer: Infinity });
    const ms = performance.now() - began;
    if (status !== 0) throw error ?? new Error(`${program} ${args.join(' ')} failed:\n${stdout}${stderr}`);
    return ms;
  }

  node(...args) {
    return this.time(process.execPath, args);
  }

  planfold(...args) {
    return this.node(BINARY, ...args);
  }

  /** A new run that leaves its plan as it is. */
  run(plan, ...flags) {
    return this.planfold(...runArgs(plan), ...flags);
  }

  /** Like `planfold`, with the peak of its resident memory. */
  weigh(...args) {
    const [preload, peak] = ['peak.cjs', 'peak'].map((name) => join(this.root, name));
    const write = `require('node:fs').writeFileSync(${JSON.stringify(peak)}, String(process.resourceUsage().maxRSS))`;
    fs.writeFileSync(preload, `process.on('exit', () => ${write});`);
    const ms = this.node('--require', preload, BINARY, ...args);
    return { ms, megabytes: (Number(fs.readFileSync(peak, 'utf8')) * 1024) / 1e6 };
  }

  /** How many git processes a new run starts, helpers included. */
  countGit(plan, ...flags) {
    const starts = join(this.root, 'git-starts');
    fs.writeFileSync(starts, '');
    this.time(process.execPath, ['--require', COUNT_GIT, BINARY, ...runArgs(plan), ...flags], { GIT_STARTS: starts });
    return fs.readFileSync(starts, 'utf8').split('\n').length - 1;
  }

  get runsFolder() {
    return join(this.project, '.workflow/.execution');
  }

  /** The log of the only run. */
  get log() {
    const run = fs.readdirSync(this.runsFolder).find((name) => name.startsWith('EXEC-'));
    return join(this.runsFolder, run, 'executions.ndjson');
  }

  events() {
    const lines = fs.readFileSync(this.log, 'utf8').split('\n');
    return lines.slice(0, -1).map((line) => JSON.parse(line));
  }

  forgetRuns() {
    fs.rmSync(this.runsFolder, { recursive: true, force: true });
  }
}

export const runArgs = (plan) => ['run', plan, '-y', '--fresh', '--no-write-back'];

/** `count` tasks in layers of 20, each after the one above it. */
export function layeredTasks(count, fieldsOf = () => ({ run: 'true' })) {
  return Array.from({ length: count }, (_, index) => ({
    id: `T${index}`,
    depends_on: index < 20 ? [] : [`T${index - 20}`],
    ...fieldsOf(index),
  }));
}
