// Stands in for sdk/ in the main type check, which therefore works without Temporal's packages.
import type { Sdk } from './queue.ts';

export const sdk: Sdk;
