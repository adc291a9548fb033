// What befalls a writer while the world is not yet calm.
import { hasCode, messageOf } from '@planfold/core';
import { randomSteering, visitBranch } from './person.ts';
import { ignoreRefusal, type Session } from './session.ts';
import type { World } from './world.ts';
import type { Doom } from './writer-process.ts';

const LATEST_TROUBLE_MS = 4_000;

/** Any crash point may be the one, with extra weight on the narrow gaps of landing and on recovery. */
export function randomDoom({ random }: World): Doom | null {
  return random.pick<Doom | null>([
    null,
    null,
    { after: random.between(0, 20) },
    { after: random.between(0, 100) },
    { after: random.between(0, 300) },
    { at: 'after the branch moved', after: random.between(0, 1) },
    { at: 'while git moves the branch', after: random.between(0, 2) },
  ]);
}

/** Returns how to call off whatever has not happened yet. */
export function scheduleTrouble(session: Session): () => void {
  const { world } = session.writer;
  const { random, clock, full } = world;
  const cancels: (() => void)[] = [];
  const sometime = (action: () => void): number =>
    cancels.push(clock.after(random.between(0, LATEST_TROUBLE_MS), action));

  for (let left = random.pick([0, 1, 3, 6]); left > 0; left--) sometime(() => steerAtRandom(session));
  if (random.chance(0.25)) sometime(() => visitBranch(world));
  if (random.chance(0.2)) sometime(() => Object.assign(full, random.pick([{ log: true }, { git: true }, FULL])));
  if (random.chance(0.1)) sometime(() => world.loggedOut.add(random.pick(['first', 'second'])));
  return () => {
    for (const cancel of cancels) cancel();
    Object.assign(full, { log: false, git: false });
    world.loggedOut.clear();
  };
}

const FULL = { log: true, git: true };

function steerAtRandom(session: Session): void {
  const { writer, engine } = session;
  const { world } = writer;
  engine
    ?.steer(randomSteering(world, session.state))
    .catch(ignoreRefusal)
    .catch((error: unknown) => {
      if (!writer.isDead && !hasCode(error, 'ENOSPC')) world.violations.push(`settling: ${messageOf(error)}`);
    });
}
