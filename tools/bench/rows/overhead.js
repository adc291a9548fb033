// What planfold costs when the tasks cost nothing, beside other task runners.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { judge, medians, note, time } from '../figures.js';
import { layeredTasks, Scratch } from '../scratch.js';

const TASKS = layeredTasks(200);
const SLOTS = 4;
const ROOT = join(import.meta.dirname, '../../..');
const WIREIT = 'wireit@0.15.0';

const POOL = `
  const { spawn } = require('node:child_process');
  let left = ${TASKS.length};
  const next = () => left-- > 0 && spawn('sh', ['-c', 'true']).on('close', next);
  for (let slot = 0; slot < ${SLOTS}; slot++) next();`;

const byId = (valueOf) => Object.fromEntries(TASKS.map((task) => [task.id, valueOf(task)]));
const ALL = TASKS.map(({ id }) => id);

function planfold({ git }) {
  const scratch = new Scratch({ git });
  const plan = scratch.plan(TASKS);
  return () => {
    scratch.forgetRuns();
    return scratch.run(plan, '--in-place', '-c', String(SLOTS));
  };
}

function pool() {
  const scratch = new Scratch({ git: false });
  return () => scratch.node('-e', POOL);
}

function make() {
  const rules = TASKS.map(({ id, depends_on }) => `${id}: ${depends_on.join(' ')}\n\t@true\n`);
  const scratch = new Scratch({ files: { Makefile: `all: ${ALL.join(' ')}\n${rules.join('')}` }, git: false });
  return () => scratch.time('make', [`-j${SLOTS}`]);
}

function wireit() {
  const folder = join(ROOT, '.cache/bench', WIREIT);
  if (!existsSync(join(folder, 'node_modules/.bin/wireit'))) {
    mkdirSync(folder, { recursive: true });
    execFileSync('npm', ['install', '--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund', WIREIT]);
  }
  const manifest = {
    scripts: { all: 'wireit', ...byId(() => 'wireit') },
    wireit: {
      all: { dependencies: ALL },
      ...byId(({ depends_on }) => ({ command: 'true', dependencies: depends_on })),
    },
  };
  const scratch = new Scratch({ files: { 'package.json': manifest }, git: false });
  symlinkSync(join(folder, 'node_modules'), join(scratch.project, 'node_modules'));
  const env = { WIREIT_PARALLEL: String(SLOTS), npm_config_update_notifier: 'false' };
  return () => scratch.time('npm', ['run', 'all'], env);
}

function nx() {
  const all = { executor: 'nx:noop', dependsOn: ALL };
  const targets = { all, ...byId(({ depends_on }) => ({ command: 'true', dependsOn: depends_on })) };
  const files = { 'package.json': {}, 'nx.json': { analytics: false }, 'app/project.json': { name: 'app', targets } };
  const scratch = new Scratch({ files, git: false });
  symlinkSync(join(ROOT, 'node_modules'), join(scratch.project, 'node_modules'));
  const env = { NX_DAEMON: 'false', NX_NO_CLOUD: 'true', NX_TUI: 'false', CI: 'true' };
  return () => scratch.time(join(ROOT, 'node_modules/.bin/nx'), ['run', 'app:all', `--parallel=${SLOTS}`], env);
}

export async function measure() {
  const times = await medians(5, {
    planfold: planfold({ git: false }),
    'planfold, tracking changes in git': planfold({ git: true }),
    pool: pool(),
    make: make(),
    wireit: wireit(),
    nx: nx(),
  });
  for (const [name, ms] of Object.entries(times)) note(`${name} ${time(ms)}`);
  judge('over the pool', times.planfold / times.pool, { atMost: 3 });
  for (const rival of ['wireit', 'nx']) judge(`faster than ${rival}`, times[rival] / times.planfold, { atLeast: 1 });
}
