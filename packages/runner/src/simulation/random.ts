import { createHash } from 'node:crypto';

const BLOCK_BYTES = 2048;

/** Every choice in a simulation comes from here, so its seed alone replays it. */
export class Random {
  #block = Buffer.alloc(0);
  #offset = 0;
  #blocks = 0;

  constructor(private readonly seed: number) {}

  chance(probability: number): boolean {
    return this.#fraction() < probability;
  }

  /** Both ends are included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.#fraction() * (most - least + 1));
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }

  #fraction(): number {
    if (this.#offset === this.#block.length) {
      const hash = createHash('shake256', { outputLength: BLOCK_BYTES });
      this.#block = hash.update(`${this.seed} ${this.#blocks++}`).digest();
      this.#offset = 0;
    }
    this.#offset += 4;
    return this.#block.readUInt32LE(this.#offset - 4) / 2 ** 32;
  }
}
