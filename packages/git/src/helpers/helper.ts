// One git process that answers request after request.
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';

export interface Reply {
  output: Buffer;
  /** False when the process ended before it had finished. */
  isWhole: boolean;
}

/** It ends when its input closes, so it never outlives us, and it keeps Node alive only while it owes a reply. */
export class Helper {
  #isOpen = true;
  #listener: { read(chunk: Buffer): void; end(): void } | null = null;

  constructor(private readonly child: ChildProcess) {
    const ended = (): void => {
      this.#isOpen = false;
      this.#listener?.end();
    };
    child.on('error', ended).on('close', ended);
    child.stdin?.on('error', () => {});
    child.stdout?.on('data', (chunk: Buffer) => this.#listener?.read(chunk));
    // What goes wrong is asked again of a command of its own, which then gives the reason.
    child.stderr?.resume();
    this.#holdNode(false);
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** One at a time. The reply is what git prints before `ending`, of which about `maxBytes` are kept. */
  ask(input: string, ending: string, maxBytes = Infinity): Promise<Reply> {
    const mark = Buffer.from(ending);
    const chunks: Buffer[] = [];
    let [bytes, tail] = [0, Buffer.alloc(0)];
    return new Promise((resolve) => {
      const finish = (isWhole: boolean): void => {
        this.#listener = null;
        this.#holdNode(false);
        resolve({ output: Buffer.concat(chunks).subarray(0, isWhole ? bytes - mark.length : bytes), isWhole });
      };
      this.#listener = {
        read(chunk) {
          if (bytes < maxBytes) chunks.push(chunk);
          bytes += chunk.length;
          tail = Buffer.concat([tail, chunk.subarray(-mark.length)]).subarray(-mark.length);
          if (tail.equals(mark)) finish(true);
        },
        end: () => finish(false),
      };
      this.#holdNode(true);
      this.child.stdin?.write(input);
    });
  }

  /** A request that is under way still gets its reply. */
  close(): void {
    this.#isOpen = false;
    this.child.stdin?.end();
  }

  #holdNode(isHeld: boolean): void {
    const { child } = this;
    for (const part of [child, ...([child.stdin, child.stdout, child.stderr] as (Socket | null)[])])
      part?.[isHeld ? 'ref' : 'unref']();
  }
}
