// Comments that have yet to be sent. They outlast a change of task and a reload, so that one redo can take several.
import { useSyncExternalStore } from 'preact/compat';
import type { CommentPlace } from '../../server/protocol.ts';

export interface Draft {
  task: string;
  note: Omit<CommentPlace, 'tasks'> & { text: string };
  /** The row of a diff that it was written under. */
  anchor: string;
}

const listeners = new Set<() => void>();
let key = '';
let drafts: Draft[] = [];

/** Each run has its own. */
export function openDraftsOf(run: string): void {
  if (key === `comments on ${run}`) return;
  key = `comments on ${run}`;
  drafts = JSON.parse(sessionStorage.getItem(key) ?? '[]') as Draft[];
}

export function useDrafts(): Draft[] {
  return useSyncExternalStore(subscribe, () => drafts);
}

export function addDraft(draft: Draft): void {
  keep([...drafts, draft]);
}

export function removeDrafts(gone: readonly Draft[]): void {
  keep(drafts.filter((draft) => !gone.includes(draft)));
}

function keep(next: Draft[]): void {
  drafts = next;
  sessionStorage.setItem(key, JSON.stringify(next));
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
