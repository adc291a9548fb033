// The fault model. A writer passes a crash point before and after all that it does to the world, and may die at any
// of them: killed, which leaves its children running, or by a power cut. A dead writer's calls never return.
import type { Disk } from '@planfold/core';
import type { World } from './world.ts';

export const noSpace = (): Error => Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });

/** Where a writer is to die. */
export interface Doom {
  /** Only crash points with this name count. */
  at?: string;
  after: number;
}

export class WriterProcess {
  isDead = false;

  constructor(
    readonly world: World,
    readonly token: string,
    private readonly doom: Doom | null,
  ) {}

  /** False once the process has died, here or earlier. */
  survives(point: string): boolean {
    const { doom, world } = this;
    if (this.isDead) return false;
    if (!doom || (doom.at ?? point) !== point || doom.after-- > 0) return true;
    this.isDead = true;
    world.reached.add(`crash ${point}`);
    if (world.random.chance(0.5)) world.cutPower();
    return false;
  }

  /** Something that takes a while and then happens at once. */
  async act<Result>(name: string, action: () => Result, longest = 30): Promise<Result> {
    const { clock, random } = this.world;
    await new Promise<void>((resolve) => clock.after(random.between(0, longest), resolve));
    if (!this.survives(`before ${name}`)) return never();
    return this.hear(name, action());
  }

  /** Like `act`, for what needs room on the repository's disk. */
  write<Result>(name: string, action: () => Result): Promise<Result> {
    return this.act(name, () => {
      if (this.world.full.git) throw noSpace();
      return action();
    });
  }

  /** What has already happened may never be heard of. */
  hear<Result>(name: string, result: Result): Promise<Result> {
    return this.survives(`after ${name}`) ? Promise.resolve(result) : never();
  }

  readonly disk: Disk = {
    append: (line) => {
      const { world } = this;
      this.#dieUnlessSurvives('before append');
      const cut = world.random.between(0, line.length - 1);
      const put = (bytes: Buffer): Buffer => (world.log.bytes = Buffer.concat([world.log.bytes, bytes]));
      put(line.subarray(0, cut));
      if (world.full.log) throw noSpace();
      this.#dieUnlessSurvives('during append');
      put(line.subarray(cut));
      this.#dieUnlessSurvives('after append');
    },
    sync: () => {
      this.#dieUnlessSurvives('before sync');
      this.world.log.synced = this.world.log.bytes.length;
      this.#dieUnlessSurvives('after sync');
    },
  };

  /** A synchronous call cannot hang, so it throws. Whatever the dead writer tries next has no effect. */
  #dieUnlessSurvives(point: string): void {
    if (!this.survives(point)) throw new Error('the writer is dead');
  }
}

function never(): Promise<never> {
  return new Promise(() => {});
}
