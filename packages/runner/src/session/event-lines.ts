import { type Logged, renderEventLine, type RunEvent } from '@planfold/core';

const CHUNK_LENGTH = 64 * 1024;

/** A view's text, or its bytes in pieces when it is too long to hold as one string. */
export type View = string | readonly Buffer[];

export function bytesOf(view: View): readonly Buffer[] {
  return typeof view === 'string' ? [Buffer.from(view)] : view;
}

/** Lines of the events view. A million of them as strings would take several times the memory of their bytes. */
export class EventLines {
  #chunks: Buffer[] = [];
  #text = '';

  /** With `passOn`, full chunks go to it and are not kept. */
  constructor(private readonly passOn?: (text: string) => void) {}

  readonly add = (event: Logged<RunEvent>): void => {
    this.#text += renderEventLine(event);
    if (this.#text.length < CHUNK_LENGTH) return;
    if (this.passOn) this.passOn(this.#text);
    else this.#chunks.push(Buffer.from(this.#text));
    this.#text = '';
  };

  /** Those added since the last call. */
  take(): View {
    const view = this.#chunks.length === 0 ? this.#text : [...this.#chunks, Buffer.from(this.#text)];
    this.#chunks = [];
    this.#text = '';
    return view;
  }
}
