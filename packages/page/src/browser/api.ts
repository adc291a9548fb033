// Addresses are relative, so each carries the token in the page's own.
import { useEffect, useRef, useState } from 'preact/hooks';
import type { ListPatch, PageRequest, Patch, Refusal, View } from '../server/protocol.ts';

export type Connection = 'open' | 'retrying' | 'refused';

export function address(route: string, query: Record<string, string | number | boolean | null | undefined>): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value === null || value === undefined ? [] : [[name, String(value)]],
  );
  return `api/${route}?${new URLSearchParams(pairs)}`;
}

/** The browser reconnects by itself, and the first patch of every connection holds the whole view. */
export function useLiveView(): { view: View | undefined; connection: Connection } {
  const [view, setView] = useState<View>();
  const [connection, setConnection] = useState<Connection>('open');
  useEffect(() => {
    const source = new EventSource('api/events');
    source.onopen = () => setConnection('open');
    source.onerror = () => setConnection(source.readyState === EventSource.CLOSED ? 'refused' : 'retrying');
    source.onmessage = ({ data }: MessageEvent<string>) => {
      const { parts, tasks, spans } = JSON.parse(data) as Patch;
      setView(
        (old) => ({ ...old, ...parts, tasks: patched(old?.tasks, tasks), spans: patched(old?.spans, spans) }) as View,
      );
    };
    return () => source.close();
  }, []);
  return { view, connection };
}

function patched<Item>(items: Item[] = [], { length, changed }: ListPatch<Item>): Item[] {
  if (length === items.length && changed.length === 0) return items;
  const next = items.slice(0, length);
  for (const [index, item] of changed) next[index] = item;
  return next;
}

export interface Answer<Value> {
  value?: Value;
  refusal?: Refusal;
}

/**
 * Asks again whenever `url` or `version` changes, and keeps the last answer meanwhile. One request is out at a time,
 * so dragging the slider asks only for the places that the server has time for.
 */
export function useAnswer<Value>(url: string | null, version?: unknown): Answer<Value> {
  const [answer, setAnswer] = useState<Answer<Value>>({});
  const queue = useRef({ next: url, isBusy: false, isWanted: true }).current;
  useEffect(() => {
    Object.assign(queue, { next: url, isWanted: url !== null });
    if (url === null) setAnswer({});
    if (!queue.isBusy) void drain();

    async function drain(): Promise<void> {
      queue.isBusy = true;
      for (let next = queue.next; next !== null; next = queue.next) {
        queue.next = null;
        const latest = await ask<Value>(next);
        if (queue.isWanted) setAnswer(latest);
      }
      queue.isBusy = false;
    }
  }, [url, version]);
  return answer;
}

export interface Agreement {
  asksFirst?: boolean;
  /** The digest of the question that was answered with yes. */
  agreed?: string;
}

export function steer(run: string, request: PageRequest, agreement: Agreement): Promise<Answer<{ told?: string[] }>> {
  const headers = { 'Content-Type': 'application/json' };
  return ask('api/steer', { method: 'POST', headers, body: JSON.stringify({ run, request, ...agreement }) });
}

export async function post(url: string): Promise<Refusal | undefined> {
  return (await ask(url, { method: 'POST' })).refusal;
}

export async function ask<Value>(url: string, init?: RequestInit): Promise<Answer<Value>> {
  try {
    const response = await fetch(url, init);
    const body: unknown = await response.json();
    return response.ok ? { value: body as Value } : { refusal: body as Refusal };
  } catch {
    return { refusal: { error: 'planfold did not answer.', hint: 'Is it still running?' } };
  }
}
