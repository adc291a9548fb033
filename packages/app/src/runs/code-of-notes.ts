// A note on a line reaches the agent with the code around that line, as the run's branch has it.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { keepStart, PlanfoldError, plural, type RedoNote, type RunState } from '@planfold/core';
import type { Host } from '@planfold/runner';

const LINES_AROUND = 3;
const LINE_LENGTH = 300;

export async function withCode(host: Host, state: RunState, note: RedoNote): Promise<RedoNote> {
  if (note.path === undefined || note.code !== undefined) return note;
  const where = state.branch ?? 'the folder';
  // As `git diff` prints it, or else from where the person stands.
  for (const from of [host.root, host.cwd]) {
    const path = relative(host.root, resolve(from, note.path));
    const text = path.startsWith('../') ? null : await textOf(host, state, path);
    if (text === null) continue;
    if (note.line === undefined) return { ...note, path };
    const lines = text.replace(/\r?\n$/, '').split(/\r?\n/);
    if (!Number.isInteger(note.line) || note.line < 1 || note.line > lines.length)
      throw new PlanfoldError(
        `${path} has no line ${note.line}: in ${where} it has ${plural(lines.length, 'line')}.`,
        'Nothing was changed.',
      );
    return { ...note, path, code: around(lines, note.line) };
  }
  throw new PlanfoldError(
    `There is no file ${note.path} in ${where}.`,
    "Give its path from the project's root. Nothing was changed.",
  );
}

async function textOf({ root, repository }: Host, { branch, tip }: RunState, path: string): Promise<string | null> {
  const file = join(root, path);
  if (branch === null || !repository)
    return existsSync(file) && statSync(file).isFile() ? readFileSync(file, 'utf8') : null;
  const { code, stdout } = await repository.git.ask(['cat-file', 'blob', `${tip}:${path}`]);
  return code === 0 ? stdout : null;
}

function around(lines: readonly string[], line: number): string {
  const first = Math.max(line - LINES_AROUND, 1);
  const width = String(line + LINES_AROUND).length;
  return lines
    .slice(first - 1, line + LINES_AROUND)
    .map(
      (text, at) =>
        `${first + at === line ? '>' : ' '} ${String(first + at).padStart(width)} | ${keepStart(text, LINE_LENGTH)}`,
    )
    .join('\n');
}
