import { readFileSync } from 'node:fs';
import { splitWords } from './words.js';

const [file] = process.argv.slice(2);
if (file === undefined) {
  console.error('Usage: node src/cli.js FILE');
  process.exit(2);
}

const text = readFileSync(file, 'utf8');
console.log(`Words: ${splitWords(text).length}`);
