import { spawn } from 'node:child_process';
import xterm from '@xterm/headless';
import { quote } from 'shell-quote';
import { onTestFinished } from 'vitest';
import which from 'which';
import { binary, until } from './sandbox.ts';

/** The pseudo-terminal comes from util-linux's `script`, whose flags differ elsewhere. */
export const hasTerminal = process.platform === 'linux' && which.sync('script', { nothrow: true }) !== null;

export const KEYS = { enter: '\r', down: '\u001b[B', interrupt: '\u0003' };

/** Starts planfold in a sandbox on a real terminal. `screen()` is what a person would see there, scrollback included. */
export function startOnTerminal(box, args, { cols = 80, rows = 24 } = {}) {
  const command = `${quote([which.sync('stty')])} cols ${cols} rows ${rows}; exec ${quote(['node', binary, ...args])}`;
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    cwd: box.repo,
    env: { ...box.env, TERM: 'xterm-256color' },
  });
  const emulator = new xterm.Terminal({ cols, rows, allowProposedApi: true });
  child.stdout.on('data', (bytes) => emulator.write(bytes));
  const done = new Promise((finish) => child.on('close', (code) => emulator.write('', () => finish(code))));
  onTestFinished(async () => {
    child.kill('SIGTERM');
    await done;
  });

  const screen = () => {
    const { active } = emulator.buffer;
    const lines = Array.from({ length: active.length }, (_, row) => active.getLine(row));
    return lines
      .map((line) => (line.isWrapped ? '' : '\n') + line.translateToString(true))
      .join('')
      .trim();
  };
  const terminal = {
    done,
    screen,
    press: (...keys) => child.stdin.write(keys.join('')),
    shows: (pattern) =>
      until(() => pattern.test(screen())).catch(() => {
        throw new Error(`The screen never showed ${pattern}:\n${screen()}`);
      }),
    /** Answers each question with the choice that many places down, or with that text. */
    async reply(...answers) {
      for (const [question, answer] of answers) {
        await terminal.shows(new RegExp(`◆ +${question}`));
        terminal.press(typeof answer === 'string' ? answer : KEYS.down.repeat(answer), KEYS.enter);
      }
    },
  };
  return terminal;
}
