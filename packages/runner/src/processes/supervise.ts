import { constants } from 'node:os';
import { STREAMS, type Output } from './output.ts';
import type { ProcessResult, ProcessSpec } from './process.ts';
import type { Started } from './start.ts';

/** Node fires a longer timer at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;
/** Only spent when something that we could not find or end still holds the pipes. */
const DRAIN_MS = 250;
export const KILLED_EXIT_CODE = 128 + constants.signals.SIGKILL;

type Ending = ProcessResult['ending'];

/** After a timer, output that arrived while we were busy is read before `action` runs. */
function afterPendingOutput(delayMs: number, action: () => void): NodeJS.Timeout {
  return setTimeout(() => setImmediate(action), Math.min(delayMs, MAX_TIMER_MS));
}

/** Follows a running child: its output, its time limits, and the first reason to end it. */
export class Supervisor {
  readonly ending: Promise<Ending>;
  private readonly closed: Promise<unknown>;
  private readonly timers: NodeJS.Timeout[] = [];
  private idleTimer?: NodeJS.Timeout;
  private lastOutputAt = performance.now();
  private failure?: { error: unknown };
  private settle: (ending: Ending) => void = () => {};
  private readonly cancel = (): void => this.settle('cancelled');

  constructor(
    private readonly started: Started,
    private readonly spec: ProcessSpec,
    output: Output,
  ) {
    this.ending = new Promise((resolve) => (this.settle = resolve));
    const parts = [started.child, started.stdout, started.stderr];
    this.closed = Promise.all(parts.map((part) => new Promise((resolve) => part.once('close', resolve))));
    started.child.once('exit', () => this.settle('exited'));
    started.child.on('error', (error) => this.fail(error));
    spec.signal.addEventListener('abort', this.cancel);
    this.timers.push(afterPendingOutput(spec.timeoutMs, () => this.settle('timeout')));
    if (spec.idleTimeoutMs !== undefined) this.watchIdleness(spec.idleTimeoutMs);

    for (const stream of STREAMS) {
      started[stream].on('error', (error) => this.fail(error));
      started[stream].on('data', (chunk: Buffer) => {
        this.lastOutputAt = performance.now();
        if (!this.failure) this.guard(() => output.write(stream, chunk));
      });
    }
  }

  /** If `step` throws, the child is ended and `finish` rejects with that error. */
  guard(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.fail(error);
    }
  }

  /** For when the tree is gone. Reads the last of the output and returns the exit code. */
  async finish(): Promise<number> {
    await Promise.race([
      this.closed,
      new Promise<void>((resolve) => this.timers.push(afterPendingOutput(DRAIN_MS, resolve))),
    ]);
    if (this.failure) throw this.failure.error;
    const { exitCode, signalCode } = this.started.child;
    return exitCode ?? (signalCode ? 128 + constants.signals[signalCode] : KILLED_EXIT_CODE);
  }

  release(): void {
    for (const timer of [...this.timers, this.idleTimer]) clearTimeout(timer);
    this.idleTimer = undefined;
    this.spec.signal.removeEventListener('abort', this.cancel);
    const { child, stdout, stderr } = this.started;
    for (const pipe of [child.stdin, stdout, stderr]) pipe?.destroy();
    child.unref();
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.cancel();
  }

  private watchIdleness(limitMs: number): void {
    const remainingMs = (): number => this.lastOutputAt + limitMs - performance.now();
    this.idleTimer = afterPendingOutput(Math.max(1, remainingMs()), () => {
      if (remainingMs() <= 0) this.settle('idle');
      else if (this.idleTimer) this.watchIdleness(limitMs);
    });
  }
}
