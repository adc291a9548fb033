// Promise 5: folding the log's bytes gives the state that the writer held.
import { isDeepStrictEqual } from 'node:util';
import type { RunState } from '@planfold/core';
import type { Session } from '../session.ts';

export function checkReplay({ states, journal, writer }: Session, replayed: RunState | undefined): void {
  const { violations } = writer.world;
  // A writer that died may have held more or less than the disk kept.
  const held = writer.isDead ? states.get(replayed?.seq ?? 0) : journal?.state;
  if (held && !isDeepStrictEqual(asJson(held), asJson(replayed)))
    violations.push(`replay: the log does not give the state that the writer held at event ${held.seq}`);
}

/** In JSON, as in the log, a field that is undefined and one that is absent are the same. */
function asJson(state: RunState | undefined): unknown {
  return JSON.parse(JSON.stringify({ ...state, graph: state?.graph.tasks, written: state?.written.tasks }));
}
