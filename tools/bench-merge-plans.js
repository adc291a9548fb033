// How the CPU time of `merge-plans` grows with the number of tasks. Build first: node tools/build.js
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const BINARY = join(import.meta.dirname, '../dist/planfold.js');
const REPORT_CPU = `data:text/javascript,process.on('exit', () => console.log(JSON.stringify(process.cpuUsage())))`;
const SIZES = [2, 1000, 10_000];
const ROUNDS = 3;

const word = (index) =>
  (Math.imul(index + 1, 2654435761) >>> 0).toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
const titleOf = (index) => `Implement ${word(index)} for ${word(index + 1e6)}`;
const SHAPES = {
  'A file for each task': (index) => ({ title: titleOf(index), files: [`src/${index}.ts`] }),
  'One title for every task': (index) => ({ title: 'Add tests', files: [`src/${index}.ts`] }),
  'One file for every task': (index) => ({ title: titleOf(index), files: ['package.json'] }),
};

const folder = mkdtempSync(join(tmpdir(), 'planfold-bench-'));

/** Two plans that share a fifth of their tasks. */
function secondsFor(shape, size) {
  const half = size / 2;
  for (const [name, from] of Object.entries({ 'a.json': 0, 'b.json': Math.round(half * 0.8) })) {
    const tasks = Array.from({ length: half }, (_, index) => ({
      id: `T${index}`,
      depends_on: index % 10 === 0 ? [] : [`T${index - 1}`],
      ...shape(from + index),
    }));
    writeFileSync(join(folder, name), JSON.stringify({ tasks }));
  }
  const args = ['--import', REPORT_CPU, BINARY, 'merge-plans', 'a.json', 'b.json', '-o', 'out'];
  const times = Array.from({ length: ROUNDS }, () => {
    const output = execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8', stdio: 'pipe' });
    const { user, system } = JSON.parse(output.trimEnd().split('\n').at(-1));
    return (user + system) / 1e6;
  });
  return Math.min(...times);
}

try {
  for (const [name, shape] of Object.entries(SHAPES)) {
    const [startUp, small, large] = SIZES.map((size) => secondsFor(shape, size));
    const growth = (large - startUp) / (small - startUp);
    console.log(`${name}: ${small.toFixed(2)} s, ${large.toFixed(2)} s, ${growth.toFixed(1)}x without start-up`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
