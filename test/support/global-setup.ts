import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

// In a process of its own, which has the same V8 flags as the planfold that uses the result.
export function setup() {
  const dist = process.env.PLANFOLD_DIST ?? join(import.meta.dirname, '../../dist');
  if (existsSync(dist)) execFileSync(process.execPath, [join(import.meta.dirname, 'compile-cache.cjs'), dist]);
}
