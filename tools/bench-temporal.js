// The figures in docs/scaling.md: what a task costs on Temporal workers beside this machine alone.
//   node tools/bench-temporal.js [ROUNDS]
// The server, the remote and the workers are all on this machine, so no network is in these times.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startServer } from './temporal-server.js';

const ROUNDS = Number(process.argv[2] ?? 3);
const project = join(import.meta.dirname, '..');
const binary = join(project, '.cache/temporal/sdk/node_modules/planfold/dist/planfold.cjs');
execFileSync(process.execPath, ['tools/bootstrap.js'], { cwd: project, stdio: 'inherit' });
execFileSync('bash', ['tools/install-temporal.sh', 'sdk', 'server', 'planfold'], { cwd: project, stdio: 'inherit' });

const root = fs.mkdtempSync(join(tmpdir(), 'planfold-bench-'));
const [repo, remote, bin] = ['repo', 'shared.git', 'bin'].map((name) => join(root, name));
const env = { HOME: root, PATH: bin, GIT_CONFIG_NOSYSTEM: '1' };
const children = [];

function makeRepository() {
  fs.mkdirSync(bin);
  for (const name of ['git', 'bash', 'sh', 'touch', 'sleep', 'sed', 'basename', 'uname'])
    fs.symlinkSync(execFileSync('which', [name], { encoding: 'utf8' }).trim(), join(bin, name));
  fs.writeFileSync(join(root, '.gitconfig'), '[user]\nname = Bench\nemail = bench@example.com\n');
  for (let index = 0; index < 1000; index += 1) {
    const path = join(repo, `src/${index % 20}/${index}.txt`);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, `${index}\n`.repeat(100));
  }
  const steps = [
    'init -q -b main',
    'add -A',
    'commit -qm start',
    `clone -q --bare . ${remote}`,
    `remote add origin ${remote}`,
  ];
  for (const step of steps) execFileSync('git', step.split(' '), { cwd: repo, env });
}

function start(args) {
  const child = spawn(process.execPath, [binary, ...args], { cwd: repo, env });
  const started = { child, output: '', done: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (started.output += text));
  children.push(started);
  return started;
}

async function until(started, pattern) {
  while (!pattern.test(started.output)) {
    if (started.child.exitCode !== null) throw new Error(started.output);
    await sleep(20);
  }
  return pattern.exec(started.output);
}

async function startWorker(address, name) {
  const worker = start(['worker', '--temporal', address, '--repo', remote, '--name', name, '--dir', join(root, name)]);
  await until(worker, /is polling/);
  return worker;
}

function startRun(tasks, flags) {
  fs.writeFileSync(join(root, 'plan.json'), JSON.stringify({ tasks }));
  return start(['run', join(root, 'plan.json'), '-y', '--fresh', ...flags]);
}

async function eventsOf(run) {
  const [code] = await run.done;
  if (code !== 0) throw new Error(run.output);
  const log = join(repo, '.workflow/.execution', /Started (\S+)/.exec(run.output)[1], 'executions.ndjson');
  const lines = fs.readFileSync(log, 'utf8').trimEnd().split('\n');
  return lines.map((line) => JSON.parse(line)).map((event) => ({ ...event, at: Date.parse(event.ts) }));
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median over tasks of the time between two of a task's events. */
function span(events, from, to) {
  const at = (type, task) => events.findLast((event) => event.type === type && event.task === task).at;
  return median(events.filter(({ type }) => type === 'task.landed').map(({ task }) => at(to, task) - at(from, task)));
}

function plan(count, hasCheck) {
  return Array.from({ length: count }, (_, index) => ({
    id: `T${index}`,
    title: 'Write a file',
    run: `touch T${index}`,
    verify: hasCheck ? `test -e T${index}` : [],
  }));
}

async function measure(flags) {
  const alone = await eventsOf(startRun(plan(15, false), [...flags, '-c', '1', '--verify', 'true']));
  const perTask = async (hasCheck) => {
    const events = await eventsOf(startRun(plan(24, hasCheck), [...flags, '-c', '8']));
    return (events.findLast(({ type }) => type === 'task.landed').at - events[0].at) / 24;
  };
  return {
    'One attempt': span(alone, 'attempt.started', 'attempt.finished'),
    'One check': span(alone, 'candidate.built', 'candidate.passed'),
    'Building one candidate': span(alone, 'candidate.started', 'candidate.built'),
    'A task, from start to landing': span(alone, 'attempt.started', 'task.landed'),
    'Between landings, 8 at once, no checks': await perTask(false),
    'Between landings, 8 at once, a check each': await perTask(true),
  };
}

async function timeToMove(address, workers) {
  const task = { id: 'A', title: 'Wait', run: '[ "$PLANFOLD_ATTEMPT" != 1 ] || sleep 30' };
  const run = startRun([task], ['--temporal', address]);
  const [, name] = await until(run, /attempt 1 is on (\w+)/);
  workers[name].child.kill('SIGKILL');
  const killedAt = Date.now();
  const events = await eventsOf(run);
  // Starting again also ends what the killed one left running.
  workers[name] = await startWorker(address, name);
  return events.findLast(({ type }) => type === 'attempt.assigned').at - killedAt;
}

const server = await startServer();
try {
  const loadBefore = loadavg()[0];
  makeRepository();
  const workers = { east: await startWorker(server.address, 'east'), west: await startWorker(server.address, 'west') };
  const [local, remotely, moves] = [[], [], []];
  // These fill the worktree pools.
  for (const flags of [[], ['--temporal', server.address]])
    await eventsOf(startRun(plan(16, false), [...flags, '-c', '8']));
  for (let round = 0; round < ROUNDS; round += 1) {
    local.push(await measure([]));
    remotely.push(await measure(['--temporal', server.address]));
  }
  for (let round = 0; round < ROUNDS; round += 1) moves.push(await timeToMove(server.address, workers));

  const cell = (rounds, name) => `${Math.round(median(rounds.map((round) => round[name])))} ms`;
  console.log('| Median | One machine | On workers |\n| --- | --- | --- |');
  for (const name of Object.keys(local[0])) console.log(`| ${name} | ${cell(local, name)} | ${cell(remotely, name)} |`);
  console.log(`| From killing a worker until another has its task | | ${(median(moves) / 1000).toFixed(1)} s |`);
  const load = `${loadBefore.toFixed(1)} before and ${loadavg()[0].toFixed(1)} after`;
  console.log(`\n${cpus().length} cores (${cpus()[0].model}), Node ${process.version}, load average ${load}`);
} finally {
  for (const { child } of children) child.kill();
  await Promise.all(children.map(({ done }) => done));
  await server.stop();
  fs.rmSync(root, { recursive: true, force: true });
}
