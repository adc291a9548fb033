import { setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../engine/ports.ts';

export const systemClock: Clock = {
  now: Date.now,
  sleep: (milliseconds, signal) => sleep(Math.max(milliseconds, 0), undefined, { signal }).catch(() => {}),
};
