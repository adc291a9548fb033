// Measures the built binary beside a baseline, row by row. docs/performance.md explains the rows.
//   npm run bench [-- ROW... [OPTION...]]
import { execFileSync } from 'node:child_process';
import { cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { options } from './rows/commits.js';
import { removeScratch } from './scratch.js';

const ROWS = [
  'graph',
  'checks',
  'overhead',
  'repository',
  'replay',
  'start-up',
  'watch',
  'growth',
  'setup',
  'real-life',
  'commits',
];

function readArguments() {
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    console.error(`${error.message}\nThe options, all for the row "commits", are: ${Object.keys(options).join(', ')}.`);
    process.exit(2);
  }
}

const { positionals: asked, values } = readArguments();
const unknown = asked.find((name) => !ROWS.includes(name));
if (unknown) {
  console.error(`There is no row "${unknown}". Name any of: ${ROWS.join(', ')}.`);
  process.exit(2);
}

const git = execFileSync('git', ['version'], { encoding: 'utf8' }).trim();
console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}, ${git}`);
// That row runs a project's own checks, which can take hours, so it has to be asked for.
for (const name of asked.length > 0 ? asked : ROWS.filter((row) => row !== 'commits')) {
  console.log(`\n${name} (load average ${loadavg()[0].toFixed(1)})`);
  try {
    await (await import(`./rows/${name}.js`)).measure(values);
  } finally {
    removeScratch();
  }
}
