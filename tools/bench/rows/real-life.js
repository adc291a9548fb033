// A run on this repository, with its real install and type check, beside the last release.
import { join } from 'node:path';
import { judge, note, time } from '../figures.js';
import { BINARY, runArgs } from '../scratch.js';
import { checkoutOf, install } from '../this-repository.js';
import { whereTimeGoes } from '../where-time-goes.js';

const LAST_RELEASE = 'b7cee61';
const [TASKS, SLOTS, SECONDS] = [12, 4, 20];
/** The critical path, and also the work divided by the slots. */
const BOUND = (TASKS / SLOTS) * SECONDS * 1000;

const AGENT = `cat > /dev/null; sleep ${SECONDS}; id=$PLANFOLD_TASK_ID; file=packages/core/src/$id
  echo "export const $id = (): number => 1;" > $file.ts
  case $id in tested*)
    echo "import { expect, test } from 'vitest'; import { $id } from './$id.ts';
      test('$id', () => { expect($id()).toBe(1); });" > $file.test.ts
  esac`;

/** Four chains of three, in each of which every other task adds a test. */
function tasks() {
  const idOf = (index) => `${(index + Math.floor(index / SLOTS)) % 2 === 0 ? 'tested' : 'plain'}${index}`;
  return Array.from({ length: TASKS }, (_, index) => ({
    id: idOf(index),
    depends_on: index < SLOTS ? [] : [idOf(index - SLOTS)],
  }));
}

function runWith(name, binary) {
  const scratch = checkoutOf('HEAD');
  const flags = ['-c', String(SLOTS), '--verify', 'npx tsc', '--agent-cmd', AGENT, '--retries', '0'];
  const whole = scratch.node(binary, ...runArgs(scratch.plan(tasks())), ...flags);
  const events = scratch.events();
  note(`${name}: ${time(whole)}, ${(whole / BOUND).toFixed(2)}x the bound of ${time(BOUND)}. The rest:`);
  for (const [what, ms] of whereTimeGoes(events, { whole, slots: SLOTS, agentMs: SECONDS * 1000 }))
    note(`  ${what}: ${time(ms)}`);
  const checks = events.filter(({ type }) => type === 'check.finished');
  for (const stage of new Set(checks.map((check) => check.stage))) {
    const own = checks.filter((check) => check.stage === stage);
    const sum = own.reduce((ms, { durationMs }) => ms + durationMs, 0);
    const passes = own.filter(({ result }) => result === 'passed').length;
    note(`  (${stage} checks: ${own.length} ran for ${time(sum)} in all, and ${passes} passed)`);
  }
  return whole;
}

export function measure() {
  // Its `prepare` script builds it. The second install fills npm's cache, so that neither run pays for downloads.
  const release = checkoutOf(LAST_RELEASE);
  install(release);
  install(checkoutOf('HEAD'));
  const before = runWith('the last release', join(release.project, 'dist/planfold.cjs'));
  judge('over the last release', runWith('this version', BINARY) / before, { atMost: 1 });
}
