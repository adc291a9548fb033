// Measures the built binary beside a baseline, row by row. docs/performance.md explains the rows.
//   npm run bench [-- ROW...]
import { execFileSync } from 'node:child_process';
import { cpus, loadavg } from 'node:os';
import { removeScratch } from './scratch.js';

const ROWS = ['graph', 'checks', 'overhead', 'repository', 'replay', 'start-up', 'watch', 'growth'];

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !ROWS.includes(name));
if (unknown) {
  console.error(`There is no row "${unknown}". Name any of: ${ROWS.join(', ')}.`);
  process.exit(2);
}

const git = execFileSync('git', ['version'], { encoding: 'utf8' }).trim();
console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}, ${git}`);
for (const name of asked.length > 0 ? asked : ROWS) {
  console.log(`\n${name} (load average ${loadavg()[0].toFixed(1)})`);
  try {
    await (await import(`./rows/${name}.js`)).measure();
  } finally {
    removeScratch();
  }
}
