// Ten times the tasks should cost about ten times as much.
import { judge, median, time } from '../figures.js';
import { layeredTasks, runArgs, Scratch } from '../scratch.js';

const word = (index) =>
  (Math.imul(index + 1, 2654435761) >>> 0).toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
const titleOf = (index) => `Implement ${word(index)} for ${word(index + 1e6)}`;
const ownFile = (index) => ({ title: titleOf(index), files: [`src/${index}.ts`] });
const planOf = (scratch, size) => scratch.plan(layeredTasks(size, (index) => ({ ...ownFile(index), run: 'true' })));

/** Two plans that share a fifth of their tasks. */
const merging = (shape) => (scratch, size) => {
  const half = (name, from) =>
    scratch.plan(
      layeredTasks(size / 2, (index) => shape(from + index)),
      name,
    );
  return ['merge-plans', half('a', 0), half('b', size * 0.4), '-o', 'out'];
};

const COMMANDS = {
  run: (scratch, size) => [...runArgs(planOf(scratch, size)), '--in-place', '-c', '4'],
  check: (scratch, size) => ['check', planOf(scratch, size)],
  'merge-plans': merging(ownFile),
  'merge-plans, one title for all': merging((index) => ({ ...ownFile(index), title: 'Add tests' })),
  'merge-plans, one file for all': merging((index) => ({ ...ownFile(index), files: ['package.json'] })),
};

function costOf(argsFor, size, rounds) {
  const samples = Array.from({ length: rounds }, () => {
    const scratch = new Scratch({ git: false });
    return scratch.weigh(...argsFor(scratch, size));
  });
  return { ms: median(samples.map(({ ms }) => ms)), megabytes: median(samples.map(({ megabytes }) => megabytes)) };
}

export function measure() {
  for (const [name, argsFor] of Object.entries(COMMANDS)) {
    // A run of 10,000 tasks takes minutes, which evens out the noise by itself.
    const [small, large] = [costOf(argsFor, 1000, 3), costOf(argsFor, 10_000, name === 'run' ? 1 : 3)];
    judge(`${name}, ${time(small.ms)} to ${time(large.ms)}`, large.ms / small.ms, { atMost: 12 });
    const memory = `${small.megabytes.toFixed(0)} to ${large.megabytes.toFixed(0)} MB`;
    judge(`${name}, ${memory}`, large.megabytes / small.megabytes, { atMost: 12 });
  }
}
