import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../engine/ports.ts';

export const systemClock: Clock = {
  now: Date.now,
  sleep: (milliseconds, signal) =>
    milliseconds > 0 ? sleep(milliseconds, undefined, { signal }).catch(() => {}) : setImmediate(),
};
