#!/usr/bin/env node
import { loadBundle } from './load-bundle.ts';
import type * as Program from './program.ts';

/** program.ts with all that it imports, from this file's folder. */
declare const PROGRAM_BUNDLE: string;

// A reader that goes away, as `head` does, must not take a run down with it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

const command = /^[a-z-]{1,20}$/.exec(process.argv[2] ?? '')?.[0] ?? 'help';
const bundle = loadBundle<typeof Program>(new URL(PROGRAM_BUNDLE, import.meta.url), command);
process.exitCode = await bundle.exports.runProgram(process.argv);
if (process.exitCode === 0) bundle.keepBytecode();
