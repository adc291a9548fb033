import { LOG_VERSION, type Logged } from './lines.ts';

/** Where a log's bytes go. Appended bytes may be lost in a power cut until `sync` returns. */
export interface Disk {
  append(bytes: Buffer): void;
  sync(): void;
}

/** Numbers and stamps events. Whoever holds one must hold the log's lock. */
export class LogWriter<Event extends object> {
  #unsynced = false;
  #fault: Error | undefined;

  constructor(
    private readonly disk: Disk,
    private seq: number,
    private readonly now: () => number,
  ) {}

  /** The event as it would next be appended. A caller can try it on its state before it becomes a fact. */
  stamp<Given extends Event>(event: Given): Logged<Given> {
    return { v: LOG_VERSION, seq: this.seq + 1, ts: new Date(this.now()).toISOString(), ...event };
  }

  append(event: Logged<Event>): void {
    this.#guarded(() => this.disk.append(Buffer.from(`${JSON.stringify(event)}\n`)));
    this.seq = event.seq;
    this.#unsynced = true;
  }

  sync(): void {
    if (this.#unsynced) this.#guarded(() => this.disk.sync());
    this.#unsynced = false;
  }

  /** After a failed write the file may end in half a line. Another line would turn that torn tail into damage. */
  #guarded(write: () => void): void {
    if (this.#fault) throw this.#fault;
    try {
      write();
    } catch (error) {
      this.#fault = error as Error;
      throw error;
    }
  }
}
