import type { RefObject } from 'preact';
import { useCallback, useEffect, useLayoutEffect, useMemo, useState } from 'preact/hooks';

/** The time, renewed each second while `isTicking`. */
export function useNow(isTicking: boolean): number {
  const [, setTick] = useState(0);
  useEffect(() => {
    const timer = isTicking ? setInterval(() => setTick((tick) => tick + 1), 1_000) : undefined;
    return () => clearInterval(timer);
  }, [isTicking]);
  return Date.now();
}

export interface Size {
  width: number;
  height: number;
}

export function useSize(element: RefObject<HTMLElement | null>): Size {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const target = element.current;
    if (!target) return undefined;
    const measure = (): void => setSize({ width: target.offsetWidth, height: target.offsetHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(target);
    measure();
    return () => observer.disconnect();
  }, []);
  return size;
}

/** The same object for as long as its content is the same. */
export function useStable<Value>(value: Value): Value {
  const content = useMemo(() => JSON.stringify(value), [value]);
  return useMemo(() => value, [content]);
}

export type Select = (task: string | null) => void;

/** The open task. It is kept in the address, so that it survives a reload. */
export function useSelection(): [string | null, Select] {
  const [selected, setSelected] = useState(taskInAddress);
  useLayoutEffect(() => {
    const follow = ({ newURL }: HashChangeEvent): void => setSelected(taskInAddress(newURL));
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  useEffect(() => {
    const hash = selected === null ? '' : `#${new URLSearchParams({ task: selected })}`;
    // Browsers limit how often the address may change, and a held arrow key would go over that.
    const timer = setTimeout(() => history.replaceState(null, '', location.pathname + hash), 200);
    return () => clearTimeout(timer);
  }, [selected]);
  return [selected, useCallback((task) => setSelected(task), [])];
}

function taskInAddress(url = location.href): string | null {
  return new URLSearchParams(new URL(url).hash.slice(1)).get('task');
}

/** Keys that work anywhere but in a text field, a dialog or a menu. */
export function useShortcuts(shortcuts: Record<string, () => void>): void {
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const isTyping = event.target instanceof HTMLInputElement && event.target.type !== 'range';
      const action = shortcuts[event.key];
      if (!action || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
      if (document.querySelector('dialog:modal, :popover-open')) return;
      event.preventDefault();
      action();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  });
}
