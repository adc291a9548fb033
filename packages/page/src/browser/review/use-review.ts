import { useLayoutEffect, useState } from 'preact/hooks';
import type { RunHead } from '../../server/protocol.ts';
import { type Select, useShortcuts } from '../hooks.ts';

export interface Review {
  isOpen: boolean;
  /** Null when the run has no branch to review. */
  toggle: (() => void) | null;
}

/** Whether the review stands in the place of the tasks. Opening a task, from anywhere, leaves it. */
export function useReview(run: RunHead | null, selected: string | null, select: Select): Review {
  const [isWanted, setWanted] = useState(false);
  const hasBranch = typeof run?.branch === 'string';
  const toggle = (): void => {
    select(null);
    setWanted(!isWanted);
  };
  useLayoutEffect(() => {
    if (selected !== null) setWanted(false);
  }, [selected]);
  useShortcuts(hasBranch ? { r: toggle } : {});
  return { isOpen: isWanted && hasBranch, toggle: hasBranch ? toggle : null };
}
