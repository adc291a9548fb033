#!/usr/bin/env node
import { runProgram } from './program.ts';

// A reader that goes away, as `head` does, must not take a run down with it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

process.exitCode = await runProgram(process.argv);
