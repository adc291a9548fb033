#!/usr/bin/env node
import { loadBundle } from './load-bundle.ts';
import type * as Program from './program.ts';

/** program.ts with all that it imports, from this file's folder. */
declare const PROGRAM_BUNDLE: string;

// What Node gives a module whose top-level await never settles. Without it, a run that stalled would exit with 0.
process.exitCode = 13;

// A reader that goes away, as `head` does, must not take a run down with it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

const command = /^[a-z-]{1,20}$/.exec(process.argv[2] ?? '')?.[0] ?? 'help';
const bundle = loadBundle<typeof Program>(new URL(PROGRAM_BUNDLE, import.meta.url), command);
void bundle.exports.runProgram(process.argv).then((exitCode) => {
  process.exitCode = exitCode;
  if (exitCode === 0) bundle.keepBytecode();
});
