// Reading a log of a million events: all of it, and through its snapshot.
import { appendFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { judge, medians, note, time } from '../figures.js';
import { layeredTasks, Scratch } from '../scratch.js';

const TASKS = 10_000;
const ATTEMPTS = 13;

const READ_SPLIT_PARSE = `
  for (const line of require('node:fs').readFileSync(process.argv[1], 'utf8').split('\\n')) line && JSON.parse(line);`;

/** Runs one task that needs many attempts, and repeats its events for every task. Returns how many events that makes. */
function growLog(scratch) {
  const task = { id: 'T0', run: 'echo done > T0.txt', verify: `test $PLANFOLD_ATTEMPT = ${ATTEMPTS}` };
  scratch.run(scratch.plan([task]), '--retries', String(ATTEMPTS));
  const events = scratch.events();
  const [from, to] = [events.findIndex(({ task }) => task), events.findIndex(({ type }) => type === 'final.started')];
  const renamed = (value, id) => JSON.parse(JSON.stringify(value).replaceAll(/\bT0\b/g, id));
  const tasks = layeredTasks(TASKS, () => ({})).map((place) => ({
    ...renamed(events[0].tasks[0], place.id),
    ...place,
  }));

  const { log } = scratch;
  let seq = 0;
  const linesOf = (some) => some.map((event) => `${JSON.stringify({ ...event, seq: ++seq })}\n`).join('');
  writeFileSync(log, linesOf([{ ...events[0], tasks }, ...events.slice(1, from)]));
  for (const { id } of tasks) appendFileSync(log, linesOf(renamed(events.slice(from, to), id)));
  appendFileSync(log, linesOf(events.slice(to)));
  return seq;
}

export async function measure() {
  const scratch = new Scratch();
  note(`${growLog(scratch)} events, ${(statSync(scratch.log).size / 1e6).toFixed(0)} MB`);
  const peaks = { fold: 0, replay: 0 };
  const weigh = (name, command) => {
    const { ms, megabytes } = scratch.weigh(command);
    peaks[name] = Math.max(peaks[name], megabytes);
    return ms;
  };
  const { floor, fold, replay } = await medians(3, {
    floor: () => scratch.node('-e', READ_SPLIT_PARSE, scratch.log),
    fold() {
      rmSync(join(dirname(scratch.log), '.snapshot'), { force: true });
      return weigh('fold', 'status');
    },
    replay: () => weigh('replay', 'replay'),
  });
  note(`read, split and parse ${time(floor)}, status with no snapshot ${time(fold)}, replay ${time(replay)}`);
  for (const [name, what, ms] of [
    ['fold', 'status with no snapshot', fold],
    ['replay', 'replay', replay],
  ]) {
    judge(`${what}, over the floor`, ms / floor);
    judge(`${what}, peak memory`, peaks[name], { unit: ' MB' });
  }

  const { node, status } = await medians(11, {
    node: () => scratch.node('-e', '0'),
    status: () => scratch.planfold('status'),
  });
  judge(`status ${time(status)}, over node -e 0 (${time(node)})`, status / node);
}
